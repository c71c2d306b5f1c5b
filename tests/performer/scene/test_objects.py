"""Each kind of object and each attribute, found at its pixels."""

import pytest
from PIL import Image
from pytest import approx

from tests.performer.scene.bench import BLUE, RED, WHITE, box, centre, pixels
from tests.scores import score_xml, write_score

BLACK = (0, 0, 0)
SVG = '<svg width="200" height="100"><rect width="100" height="100" fill="red"/></svg>'


@pytest.mark.parametrize(
    ("script", "edges"),
    [
        ("./o set rect 1 0.5", (200, 300, 600, 500)),
        ("./o set ellipse 1 0.5", (200, 300, 600, 500)),
        ("./o set polygon 5 5 6 5 6 5.5 5 5.5", (200, 300, 600, 500)),
        ("./o set curve 0 0 0 1 1 1 1 0", (200, 250, 600, 550)),
        ("./o set line xy 1 0; ./o penWidth 10", (200, 395, 600, 405)),
        ("./o set line wa 1 90; ./o penWidth 10", (395, 200, 405, 600)),
        ("./o set rect 1 0.5; ./o x 0.5; ./o y -0.5", (400, 100, 800, 300)),
        ("./o set rect 1 0.5; ./o dx 0.25; ./o dx 0.25", (400, 300, 800, 500)),
        ("./o set rect 1 0.5; ./o xorigin -1; ./o yorigin -1", (400, 400, 800, 600)),
        ("./o set rect 1 0.5; ./o angle 90", (300, 200, 500, 600)),
        ("./o set rect 1 0.5; ./o xorigin -1; ./o rotatez 90", (300, 400, 500, 800)),
        ("./o set rect 1 0.5; ./o scale 2; ./o dscale 0.25", (300, 350, 500, 450)),
        ("./o set rect 1 0.5; ./o width 0.5; ./o height 2", (300, 0, 500, 800)),
        ("./o set rect 1 1; ./o/o set rect 1 1; ./o/o x 1; ./o/o z 1", (200, 200, 700, 600)),
    ],
)
def test_a_shape_covers_what_its_numbers_say(bench, script, edges):
    assert bench.say(f"{script}; ./o color red; ./*/* color red").box() == approx(edges, abs=2)


def test_the_scene_is_a_square_fitted_to_the_window(bench):
    bench.say("./o set rect 2 2; ./o color red")
    assert bench.box(size=(500, 300)) == (100, 0, 400, 300)


def test_higher_covers_lower_and_hidden_covers_nothing(bench):
    bench.say("./a set rect 1 1; ./a color red; ./b set rect 1 1; ./b color blue")
    assert bench.picture().get_at((400, 400))[:3] == BLUE
    assert bench.say("./a z 1").picture().get_at((400, 400))[:3] == RED
    assert bench.say("./a show 0").picture().get_at((400, 400))[:3] == BLUE
    assert bench.say("./b del").picture().get_at((400, 400))[:3] == WHITE


@pytest.mark.parametrize(
    ("script", "colour"),
    [
        ("color 10 20 30", (10, 20, 30, 255)),
        ("color 10 20 30 40", (10, 20, 30, 40)),
        ("color Navy", (0, 0, 128, 255)),
        ("color 0x0a141e28", (10, 20, 30, 40)),
        ("color 1. -1. 0.", (255, 0, 128, 255)),
        ("color 255. 0. 0.", (255, 0, 0, 255)),  # Pure Data has only floats
        ("alpha 0.0", (0, 0, 0, 128)),
        ("green 7", (0, 7, 0, 255)),
        ("dcolor 300 5 -5", (255, 5, 0, 255)),
        ("dalpha -55", (0, 0, 0, 200)),
    ],
)
def test_colours_are_integers_to_255_or_floats_about_zero(bench, script, colour):
    assert bench.ask(f"./o set rect 1 1; ./o {script}; ./o get color") == [("color", *colour)]


@pytest.mark.parametrize("kind", ["rect", "ellipse"])
def test_half_transparent_red_is_pink(bench, kind):
    picture = bench.say(f"./o set {kind} 1 1; ./o color red; ./o alpha 0.").picture()
    assert picture.get_at((400, 400))[:3] == approx((255, 127, 127), abs=2)


def test_a_pen_outlines_a_shape(bench):
    bench.say("./o set rect 1 1; ./o color red; ./o penWidth 20; ./o penColor blue")
    assert bench.box(RED) == approx((210, 210, 590, 590), abs=1)
    assert bench.box(BLUE) == approx((190, 190, 610, 610), abs=1)


def test_black_ink_turns_white_on_dark_paper(bench):
    picture = bench.say("/ITL/scene color white; ./o set ellipse 1 1").picture(dark=True)
    assert (picture.get_at((5, 5))[:3], picture.get_at((400, 400))[:3]) == (BLACK, WHITE)


def test_on_dark_paper_a_mapped_image_turns_dark_and_a_photograph_does_not(bench, folder):
    Image.new("RGB", (200, 100), (255, 250, 240)).save(folder / "page.png")
    bench.say("./i set img page.png")
    assert bench.picture(dark=True).get_at((400, 400))[:3] == (255, 250, 240)
    bench.say("./i map '([0, 200[ [0, 100[) ([0, 1[)'")
    assert bench.picture(dark=True).get_at((400, 400))[:3] == (15, 10, 0)


def test_a_text_joins_its_values_and_a_text_file_reads_alike(bench, folder):
    (folder / "words.txt").write_text("Élan 3 0.5\r\n", encoding="utf-16")
    typed = bench.say("./t set txt Élan 3 0.5; ./t fontSize 60").picture()
    assert centre(box(typed, BLACK)) == approx((400, 400), abs=10)
    assert pixels(bench.say("./t set file words.txt").picture()) == pixels(typed)


def test_an_image_has_its_own_size_and_heeds_only_alpha(bench, folder):
    Image.new("RGB", (200, 100), RED).save(folder / "Page.PNG")
    assert bench.say("./i set img page.png; ./i color blue").box() == (300, 350, 500, 450)
    assert bench.say("./i width 1").box() == approx((200, 300, 600, 500), abs=1)
    assert bench.say("./i alpha 0.").picture().get_at((400, 400))[1] == approx(127, abs=2)


def test_a_photograph_taken_sideways_stands_upright(bench, folder):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (200, 100), RED).save(folder / "photo.jpg", exif=exif)
    assert bench.say("./i set file photo.jpg").box() == (350, 300, 450, 500)


def test_an_svg_is_drawn_from_a_string_or_a_file(bench, folder):
    (folder / "sign.svg").write_text(SVG)
    for script in (f"./s set svg '{SVG}'", "./s set svgf sign.svg"):
        assert bench.say(script).box() == approx((300, 350, 400, 450), abs=1)


def test_a_score_maps_itself_staff_by_staff(bench, folder):
    lines = "C5 D5 E5 F5 | G5:4", "C4:4 | D4:4"
    write_score(folder / "duet.musicxml", *lines)
    bench.say("./s set musicxmlf duet.musicxml; ./c set rect 0.01 0.01; ./c color red")
    left, _, right, _ = box(bench.picture(), BLACK)
    upper, lower, both = (
        bench.say(f"./sync c; ./sync c {master} v").box()
        for master in ("s", "s:staff2", "s:system")
    )
    assert upper[3] < lower[1]
    assert (both[1], both[3]) == approx((upper[1], lower[3]), abs=1)
    xs = [centre(bench.say(f"./c date {n} 4").box())[0] for n in range(8)]
    assert [left, *xs, right] == sorted({left, *xs, right})
    assert bench.say("./c date 2").box() is None
    from_file = pixels(bench.picture())
    assert pixels(bench.say(f"./s set musicxml '{score_xml(*lines)}'").picture()) == from_file
