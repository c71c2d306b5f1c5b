"""What a scene may not reach, and each of its limits."""

import base64
import struct
import zlib

import pytest
from PIL import Image

from performer.scene import layout, painter
from performer.scene.model import Time
from tests.performer.scene.bench import RED, Bench, box, mask


@pytest.fixture
def secret(tmp_path):
    """A red picture beside the scene's folder."""
    Image.new("RGB", (50, 50), RED).save(tmp_path / "secret.png")
    return tmp_path / "secret.png"


@pytest.mark.parametrize(
    "statement",
    [
        "./o set img '{}'",
        "./o set txtf '{}'",
        "./o set svgf '{}'",
        "./o set musicxmlf '{}'",
        "./o mapf '{}'",
        "/ITL load '{}'",
        "/ITL rootPath '{}/..'",
        "/ITL/scene save '{}.inscore'",
    ],
)
def test_no_file_is_used_from_outside_the_folders(bench, secret, statement):
    bench.say("./o set rect 1 1")
    for path in ("../secret.png", r"..\\secret.png", secret.as_posix()):
        assert "outside the scene's folders" in bench.refusal(statement.format(path))


def test_a_link_does_not_lead_out_of_the_folders(bench, folder, secret):
    try:
        (folder / "link.png").symlink_to(secret)
    except OSError:
        pytest.skip("this user may not make links")
    assert "outside" in bench.refusal("./o set img link.png")


def test_a_folder_that_the_user_names_is_open_and_otherwise_none_is(folder, secret):
    assert Bench(folder, secret.parent).say("./o set img secret.png").box()
    assert "--files" in Bench().refusal(f"./o set img '{secret.as_posix()}'")


def test_a_url_is_refused(bench):
    assert "URLs are not supported" in bench.refusal("./o set img 'file:///page.png'")


def test_an_svg_reaches_no_other_file(bench, secret):
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="50" height="50">{}</svg>'
    linking = svg.format(f'<image href="{secret.as_posix()}" width="50" height="50"/>')
    assert "embed the image" in bench.refusal(f"./o set svg '{linking}'")
    inner = base64.b64encode(linking.encode()).decode()
    nested = f'<image href="data:image/svg+xml;base64,{inner}" width="50" height="50"/>'
    assert bench.say(f"./o set svg '{svg.format(nested)}'").box() is None
    entity = f'<!DOCTYPE svg [<!ENTITY e SYSTEM "{secret.as_uri()}">]>' + svg.format("&e;")
    assert "not well formed" in bench.refusal(f"./o set svg '{entity}'")


def test_save_never_writes_over_what_it_did_not_write(bench, folder):
    (folder / "mine.inscore").write_text("# a week's work")
    assert "choose another name" in bench.refusal("/ITL/scene save mine.inscore")
    assert "ends in .inscore" in bench.refusal("/ITL/scene save run.sh")
    assert [path.read_text() for path in folder.iterdir()] == ["# a week's work"]


def test_a_script_that_loads_itself_stops(bench, folder):
    (folder / "a.inscore").write_text("/ITL load a.inscore; /ITL/scene/o set rect 1 1")
    (error,) = bench.attempt("/ITL load a.inscore")
    assert "loads itself" in error and list(bench.scene.root.children) == ["o"]


def test_scripts_that_multiply_each_other_stop(bench, folder, monkeypatch):
    monkeypatch.setattr("performer.scene.interpreter.MOST_STATEMENTS", 300)
    for n in range(7):
        (folder / f"{n}.inscore").write_text(f"/ITL load {n + 1}.inscore;" * 30)
    (folder / "7.inscore").write_text("")
    (error,) = bench.attempt("/ITL load 0.inscore")
    assert "at most 300 statements" in error


@pytest.mark.parametrize("side", [7000, 100_000])
def test_an_image_is_refused_by_its_header_before_it_is_decoded(bench, folder, side):
    def chunk(kind, body):
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0))
    (folder / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", b""))
    assert "more than 40 million pixels" in bench.refusal("./o set img huge.png")


def test_pictures_have_a_limit_together(bench, folder, monkeypatch):
    monkeypatch.setattr("performer.scene.objects.MOST_PIXELS", 250)
    Image.new("RGB", (10, 10)).save(folder / "a.png")
    bench.say("./a set img a.png; ./b set img a.png; ./b set img a.png")
    assert "250 pixels in all" in bench.refusal("./c set img a.png")


@pytest.mark.parametrize(("kind", "megabytes"), [("img", 64), ("txtf", 4)])
def test_a_file_has_a_largest_size(bench, folder, kind, megabytes):
    with (folder / "big").open("wb") as file:
        file.truncate((megabytes << 20) + 1)
    assert f"larger than {megabytes} MB" in bench.refusal(f"./o set {kind} big")


def objects(count):
    return "".join(f"./o{i} set rect 1 1;" for i in range(count))


def pairs(count):
    return "'" + "([0,1[[0,1[)([0,1[)" * count + "'"


LIMITS = {  # a script that reaches a limit, and a statement that would pass it
    "2000 objects": (objects(2000), "./more set rect 1 1"),
    "8 deep": ("".join(f".{'/o' * n} set rect 1 1;" for n in range(1, 9)), f".{'/o' * 9} set txt"),
    "20,000 letters": (f"./t set txt {'a' * 20_000}", f"./t set txt {'a' * 20_001}"),
    "4096 points": (f"./p set polygon{' 1' * 8192}", f"./p set polygon{' 1' * 8194}"),
    "512 signals": ("".join(f"./signal/s{i} 0.;" for i in range(512)), "./signal/more 0."),
    "1 to 65536": ("./signal/s size 65536", "./signal/s size 65537"),
    "65,536 samples": ("n = 0 0 0 0 0 0 0 0", f"n = 0 0 0 0 0 0 0 0; ./signal/s 0{' $n' * 8192}"),
    "192 others": (f"./signal/s set{' 0' * 192}", "./signal/t set s 0"),
    "32 maps": (
        objects(1) + "".join(f"./o0 map m{i} {pairs(1)};" for i in range(32)),
        f"./o0 map {pairs(1)}",
    ),
    "200,000 pairs in all": (
        objects(200) + f"./o* map {pairs(1000)}",
        f"./o0 map+ {pairs(1)}",
    ),
    "20,000 pairs": (
        objects(1) + f"./o0 map {pairs(20_000)}",
        f"./o0 map+ {pairs(1)}",
    ),
    "16 deep": (
        objects(18) + "".join(f"./sync o{i + 1} o{i};" for i in range(16)),
        "./sync o17 o16",
    ),
    "4000 links": (objects(140) + "./sync o1?? o?; ./sync o1?? o??", "./sync o10 o0"),
    "256 alternatives": (f"./{'{a,b}' * 8} del", f"./{'{a,b}' * 9} del"),
    "4,000,000 values": ("", "a = 1 1;" + "a = $a $a;" * 20),
    "±1,000,000": (objects(1) + "./o0 x 1000000", "./o0 dx 1"),
    "±100,000 whole notes": (objects(1) + "./o0 date 100000", "./o0 clock"),
}


@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_may_be_reached_but_not_passed(bench, limit):
    reaching, passing = LIMITS[limit]
    assert limit in bench.say(reaching).refusal(passing)


def test_syncs_that_multiply_are_cut_short(bench, monkeypatch):
    monkeypatch.setattr(layout, "MOST_PLACINGS", 500)
    for level in range(12):
        bench.say("".join(f"./{side}{level}_ set rect 0.01 0.01;" for side in "abcd"))
        bench.say(f"./sync ?{level}_ ?{level - 1}_")
    assert len(layout.Layout(bench.scene).spots(Time(), 0j, 800 + 800j)) == 250


def test_a_frame_that_takes_too_long_is_left_unfinished_and_tried_again(bench, monkeypatch):
    bench.say(objects(40) + "./o39 color red")
    with monkeypatch.context() as patch:
        patch.setattr(painter, "LONGEST_FRAME_SECONDS", -1)
        assert bench.box() is None
    assert bench.painter.advance(bench.scene.time)
    assert bench.box()


def test_an_object_far_larger_than_the_screen_costs_only_the_screen(bench):
    bench.say("./o set ellipse 1 1; ./o color red; ./o scale 1000; ./o angle 10")
    assert mask(bench.picture((300, 300)), RED).all()
    assert box(bench.say("./o scale 1000000").picture((300, 300))) is None


def test_a_pen_grows_with_its_object_only_so_far(bench):
    bench.say("./o set line xy 1 0; ./o color red; ./o penWidth 1000; ./o scale 500")
    _, top, _, bottom = bench.box(size=(300, 300))
    assert bottom - top == pytest.approx(200, abs=1)
