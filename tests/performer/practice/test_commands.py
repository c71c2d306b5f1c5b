"""`--audio`, `battuta practice` and sharing, as a user runs them."""

import signal
import sys
from contextlib import closing

import pytest

from battuta.cli import main
from library.progress import Progress, Student
from library.store import Store
from notation.reading.score import read_score
from performer.listening.beats import Beats
from performer.listening.part import Part
from performer.practice.course.lessons import Exercise
from performer.practice.course.writing import exercise_file
from tests.performer.listening.playing import performed, play, save
from tests.processes import Nodes, wait_until


def test_a_file_sings_a_lesson_and_the_teacher_reads_the_result(home, tmp_path, capsys):
    part = Part.of(read_score(exercise_file(Exercise(1, 1), Student("Ada", "bass"))), 0)
    tones = performed(part, Beats.steady(part.timeline, 240), held=0.95)
    audio = save(tmp_path / "sung.flac", play(tones, 22_050), 22_050)
    words = "practice --student Ada --voice bass --tempo 240 --headless --size 400x400 --audio"
    with Nodes(tmp_path) as nodes:
        node = nodes.start(*words.split(), audio, home="home")
        wait_until(lambda: "rhythm" in node.output or node.poll() is not None, 150)
        assert "pitch 5.00, rhythm 5.00. Passed! Lesson 2 is open." in node.output
        if sys.platform != "win32":
            node.send_signal(signal.SIGINT)
            assert node.wait(60) in (0, 130) and "Traceback" not in node.output

    def printed(*words):
        assert main(["practice", *map(str, words)]) == 0
        return " ".join(capsys.readouterr().out.split())

    assert "Ada 1 of 8 1 5.00 5.00" in printed("--summary")
    assert '1,"Lesson 1, exercise 1",240,5.0,5.0,yes' in printed("--csv", "--student", "ada")
    assert "5.00 5.00 1–8 Ada Lesson 1, exercise 1" in printed("--takes")
    assert "over 22 notes" in printed("--take", "1")
    printed("--take", "last", "--export", tmp_path / "take.CSV")
    assert len((tmp_path / "take.CSV").read_text("utf-8").splitlines()) == 23
    assert main(["practice", "--take", "1", "--export", "take.doc"]) == 2
    with closing(Store()) as store:
        assert Progress(store).student(Progress(store).last_name()).voice == "bass"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("practice --lesson 3", "lesson 3 is not open yet"),
        ("practice --take 1", "no takes yet"),
        ("practice --export a.png", "needs --take"),
        ("practice --summary --student Nobody", "no student 'Nobody'"),
        ("practice --student " + "x" * 41, "1 to 40 letters"),
        ("practice corpus:bach/bwv66.6 --lesson 1", "one or the other"),
        ("practice --graphs colour", "no graph 'colour'"),
        (f"practice --headless --audio {__file__}", "not audio"),
        ("play corpus:bach/bwv66.6 --headless --audio missing.wav", "missing.wav"),
    ],
)
def test_bad_input_gets_one_clear_line(home, capsys, words, cause):
    assert main(words.split(maxsplit=3) if __file__ in words else words.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
