import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from performer.listening import beats as module
from performer.listening.beats import Beats, parse_beats, read_beats
from protocol.errors import BattutaError
from tests.performer.listening.playing import part_of

CLEAN = "time,quarter\n0.5,0\n1.25,1\n2,2.5\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r").encode(),
        "Étude, take 2\r\n\r\nTIME;Quarter;\r\n0,5;0;\r\n;;\r\n1,25;1;\r\n2;2,5;".encode("cp1252"),
        b'sep=,\n"Time (s)","Quarters"\n"0,5","0"\n"1,25","1"\n"2","2,5"\n',
        b"bar\tquarter\ttime\n1\t0\t0.5\n1\t2.5\t2\n1\t1\t1.25\n",
        b"# time quarter\n 0.5   0\n1.25 1\n# a remark\n2e0 2.5\n",
        b"```\ntime,quarter\ns,-\n0.5,0\n1.25,1\n2,2.5\n```",
        b"0.5, 0\n1.25, 1\n2, 2.5",
        b"0,5;0\n1,25;1\n2;2,5",
        b"0,5 0\n1,25 1\n2 2,5",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    beats = parse_beats(content)
    assert (list(beats.times), list(beats.quarters)) == ([0.5, 1.25, 2], [0, 1, 2.5])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a table of beats"),
        ("time,quarter\n1,0\n", "two beats"),
        ("time,quarter\n1,0\n2,nan\n", "line 3"),
        ("time,quarter\n1,0\nsoon,1\n", "line 3: 'soon,1'"),
        ("time,quarter\n#VALUE!,0\n1,1\n2,2\n", "line 2: '#VALUE!,0'"),
        ("time,quarter\n1,4\n2,0\n", "line 3: the quarter goes back"),
        ("time,quarter\n0,5,0\n1,25,1\n", "line 2: more cells than"),
        (CLEAN + "\n" * 1000, "at most"),
    ],
)
def test_a_bad_table_is_refused_with_its_name_and_the_cause(tmp_path, monkeypatch, text, cause):
    monkeypatch.setattr(module, "MOST_BYTES", 1000)
    (tmp_path / "beats.csv").write_text(text)
    with pytest.raises(BattutaError, match=f"beats.csv: .*{cause}"):
        read_beats(tmp_path / "beats.csv")


@pytest.mark.parametrize("filler", [b",", b"\n"])
def test_an_endless_line_or_endless_lines_are_refused_unread(filler):
    with pytest.raises(BattutaError, match="200,000 lines of 2,000 letters at most"):
        parse_beats(CLEAN.encode() + filler * 300_000)


WORDS = ["time", "quarter", *'0159,,;\t .\n\n\r"-e#\0', "inf", "1e-320", "9e6"]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.binary() | st.lists(st.sampled_from(WORDS)).map(lambda words: "".join(words).encode()))
def test_any_bytes_give_beats_or_a_clear_error(content):
    try:
        beats = parse_beats(content)
    except BattutaError:
        return
    assert beats.time_at(0.0) <= beats.time_at(1.0) < float("inf")


def test_the_lines_go_on_past_the_ends_and_a_wait_ends_when_the_music_goes_on():
    beats = Beats([1, 2, 5, 5.5], [0, 1, 1, 2])
    assert [beats.time_at(q) for q in (-1, 0.5, 1, 3)] == pytest.approx([0, 1.5, 5, 6])
    assert parse_beats(beats.csv()).quarter_at(4.0) == 1


def test_a_steady_tempo_counts_the_metres_own_beats(tmp_path):
    timeline = part_of(tmp_path, "C4:3 | q=60 D4:3", time="6/8", tempo=120).timeline
    assert Beats.steady(timeline, 60).time_at(6.0) == pytest.approx(4)
    assert Beats.steady(timeline).time_at(6.0) == pytest.approx(4.5)
