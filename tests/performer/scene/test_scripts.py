"""Messages as text: how scripts are written, asked, refused, saved and loaded."""

import shutil

import pytest

from performer.scene.files import SAVED_HEAD
from tests.performer.scene.bench import EXAMPLES, Bench, pixels

THREE = "./a1 set rect 1 1; ./a2 set rect 1 1; ./b set ellipse 1 1;"


@pytest.mark.parametrize(
    "script",
    [
        "/ITL/scene/o set txt 'a;b # c';\n/ITL/scene/o x 0.5;",
        "/ITL/scene/o set txt 'a;b # c'\n/ITL/scene/o x 0.5",
        '# a "comment\n./o set txt "a;b # c" # another\n\n\t./o x .5 ; ;',
        "./o set\n  txt\n  'a;b # c';(* ./o del; (* nested *) *) ./o x 5e-1",
        "words = txt 'a;b # c'\nhalf = 0,5\n./o set $words\n./o x $half",
        "./o set txt “a;b # c”; ./o x 0.5;\n__END__\n./o del",
    ],
)
def test_a_script_may_be_written_many_ways(bench, script):
    assert bench.say(script).ask("./o get; ./o get x") == [("set", "txt", "a;b # c"), ("x", 0.5)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_script_reads_alike_however_it_was_saved(bench, folder, encoding, line_end):
    text = f"# é{line_end}./o set txt 'Frère{line_end}Jacques'{line_end}./o x 1"
    (folder / "a.inscore").write_bytes(text.encode(encoding))
    assert bench.ask("/ITL/scene load a.inscore; ./o get") == [("set", "txt", "Frère\nJacques")]


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("*", "a1 a2 b"),
        ("a?", "a1 a2"),
        ("a[2-9]", "a2"),
        ("a[!2]", "a1"),
        ("{a1,b}", "a1 b"),
        ("z*", ""),
    ],
)
def test_a_pattern_finds_only_what_exists(bench, pattern, names):
    bench.say(THREE + f"./{pattern} set rect 2 2; ./{pattern} get x")
    assert [address.rpartition("/")[2] for address, *_ in bench.replies] == names.split()
    assert len(bench.scene.root.children) == 3


def test_get_answers_with_the_messages_that_would_set(bench):
    bench.say(THREE + "./b/in set txt hello; ./b y 0.25; ./sync a1 b hv syncTop")
    assert bench.ask("./b get x y duration") == [("x", 0), ("y", 0.25), ("duration", 1, 1)]
    assert bench.ask("./sync get") == [("a1", "b", "hv", "syncTop", "relative")]
    assert bench.say("/ITL/scene get").replies[2:] == [
        ("/ITL/scene/b", "set", "ellipse", 1, 1),
        ("/ITL/scene/b/in", "set", "txt", "hello"),
    ]


@pytest.mark.parametrize(
    ("statement", "named", "cause"),
    [
        ("./b set gmn '[c d e]'", "/ITL/scene/b set", "Guido notation is not supported"),
        ("./b set video a.mp4", "/ITL/scene/b set", "'video' is not supported"),
        ("<? post('/ITL/scene/b', 'del') ?>", "", "JavaScript is not supported"),
        ("./b watch mouseDown ( /ITL/scene/b del )", "./b", "watch with brackets"),
        ("./b x left", "/ITL/scene/b x", "'left' is not a number"),
        ("./b x $nothing", "./b", "not defined"),
        ("./b date 1 0", "/ITL/scene/b date", "not a time"),
        ("./b color 300 0 0", "/ITL/scene/b color", "from 0 to 255"),
        ("./b set img lost.png", "/ITL/scene/b set", "lost.png: no such file"),
        ("./b map '([0, 1[ [0, 1[) ([2, 1[)'", "/ITL/scene/b map", "ends before it starts"),
        ("./b get flavour", "/ITL/scene/b get", "'flavour' is not an attribute"),
        ("./b fontFamily Zapfino", "/ITL/scene/b fontFamily", "not supported"),
        ("./ghost x 1", "/ITL/scene/ghost x", "no object 'ghost'"),
        ("./part set rect 1 1", "/ITL/scene/part set", "reserved"),
        ("./sync a1 b sideways", "/ITL/scene/sync", "'sideways' is not supported"),
        ("/ITL/other/b del", "/ITL/other/b del", "only /ITL/scene"),
        ("localhost:7000/ITL/scene/b del", "localhost:7000/ITL", "other hosts"),
    ],
)
def test_a_bad_statement_is_named_changes_nothing_and_stops_nothing(bench, statement, named, cause):
    error = bench.say(THREE).refusal(f"# first\n\n{statement};")
    assert error.startswith(f"script, line 3: {named}") and cause in error
    assert len(bench.attempt(f"{statement}\n./b get")) == 1
    assert bench.replies == [("/ITL/scene/b", "set", "ellipse", 1, 1)]


def test_a_message_that_one_of_its_objects_refuses_changes_none(bench):
    bench.say(THREE + "./b duration 0").refusal("./* dduration -1 2")
    assert bench.ask("./a1 get duration") == [("duration", 1, 1)]


def test_load_adds_and_addresses_are_relative_to_its_receiver(bench, folder):
    (folder / "sub").mkdir()
    (folder / "sub" / "words.txt").write_text("found")
    (folder / "sub" / "a.inscore").write_text("/ITL/mine/a set txtf words.txt; ./b set rect 1 1")
    (folder / "c.inscore").write_text("./scene/c set rect 1 1")
    bench.say("./old set rect 1 1; /ITL/scene load sub/a.inscore; /ITL load c.inscore")
    assert list(bench.scene.root.children) == ["old", "a", "b", "c"]


def test_paths_start_from_the_root_path(bench, folder):
    (folder / "sub").mkdir()
    (folder / "sub" / "words.txt").write_text("found")
    bench.refusal("./t set txtf words.txt")
    bench.say("/ITL rootPath sub; ./t set txtf words.txt")


def test_a_saved_scene_loads_to_the_same_picture_in_another_place(bench, folder, tmp_path):
    shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
    bench.say(r"""
        /ITL/scene load ball.inscore; /ITL/scene color ivory
        ./ball date 5 4; ./ball dy 0.3; ./sync ball score v; ./ball dy -0.1; ./ball tempo 30
        ./ball/in set txt "a \"quote\" \\ ;" 2; ./ball/in angle 30; ./ball penWidth 2
        ./signal/y 0. 0.5 -0.5; ./signal/t size 4; ./signal/t default 0.2
        ./signal/both set y - t t 0.3 1. 1.; ./g set graph both; ./g y 0.8; ./g height 0.3
    """)
    bench.now = 2.0
    bench.say("/ITL/scene save kept.inscore")
    saved = (folder / "kept.inscore").read_text("utf-8")
    assert saved.startswith(SAVED_HEAD)
    again = Bench(folder.rename(tmp_path / "moved"))
    again.say("/ITL/scene load kept.inscore; /ITL/scene save kept.inscore")
    assert pixels(again.picture()) == pixels(bench.picture())
    assert (tmp_path / "moved" / "kept.inscore").read_text("utf-8") == saved
