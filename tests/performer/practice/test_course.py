"""The sight-singing course."""

import csv
from itertools import pairwise

import pytest

from library.progress import Attempt, Progress, Student
from notation.reading.score import read_score
from performer.practice.course import summary
from performer.practice.course.key import key_and_first_note
from performer.practice.course.lessons import LESSONS, Exercise
from performer.practice.course.tool import Course
from performer.practice.course.writing import VOICES, exercise_file
from performer.practice.parts import part_of
from tests.performer.listening.playing import Tone, play
from tests.scores import write_score

ADA = Student("Ada", "alto", tempo=240)
CHORDS = {"I": {0, 4, 7}, "IV": {5, 9, 0}, "V": {7, 11, 2}, "V7": {7, 11, 2, 5}}
TAUGHT = {1: "", 2: "", 3: "I", 4: "I", 5: "I IV", 6: "I V", 7: "I V7", 8: "I IV V7"}


def read(exercise, student=ADA):
    score = read_score(exercise_file(exercise, student))
    return score, part_of(score, 0, score.piece(), 0)


@pytest.mark.parametrize("lesson", range(1, len(LESSONS) + 1))
def test_a_lesson_has_full_bars_ends_on_do_and_keeps_to_what_was_taught(lesson):
    tonic = VOICES["alto"].tonic + LESSONS[lesson - 1].key
    chords = [CHORDS[name] for name in TAUGHT[lesson].split()]
    for number in range(4):
        score, part = read(Exercise(lesson, number))
        pitches = [note.midi - tonic for note in part.notes]
        assert not score.warnings
        assert all(bar.length == bar.metre.length for bar in part.timeline.bars)
        assert pitches[-1] == 0 and min(pitches) >= -5 and max(pitches) <= 12
        leaps = [{a % 12, b % 12} for a, b in pairwise(pitches) if abs(a - b) > 2]
        inside = sum(any(leap <= chord for chord in chords) for leap in leaps)
        assert inside >= 0.7 * len(leaps) and bool(leaps) == bool(chords)


@pytest.mark.parametrize("transpose", range(-6, 6))
def test_an_exercise_is_spelt_in_the_key_of_the_voice(transpose):
    _, part = read(Exercise(2, 0), Student("Ben", "bass", transpose))
    scale = part.notes[:8]
    assert [note.midi - 48 - transpose for note in scale] == [0, 2, 4, 5, 7, 9, 11, 12]
    assert len({note.step for note in scale}) == 7 and all(abs(n.alter) < 2 for n in scale)


@pytest.mark.parametrize(
    ("line", "transpose", "triad"),
    [
        ("E4 D4 C4:2", 0, [60, 64, 67]),
        ("E4 B4 A4:2", 0, [69, 72, 76]),
        ("G4 E4 C4:2", 2, [74, 78, 81]),
    ],
)
def test_the_key_is_given_as_its_chord_and_then_the_first_note(tmp_path, line, transpose, triad):
    score = read_score(write_score(tmp_path / "a.xml", line))
    part = part_of(score, 0, score.piece(), transpose)
    tones = key_and_first_note(score, 0, part, 0, transpose)
    assert [tone.midi for tone in tones[:3]] == triad
    assert max(tones, key=lambda tone: tone.start).midi == part.notes[0].midi


@pytest.fixture
def school(studio):
    def school(exercise, music=None, student=ADA):
        def teach(session):
            session.stand.add_tool(Course(session, student, exercise))

        stand = studio(music or exercise_file(exercise, student), flags=[], use_session=teach)
        stand.course = stand.stand.tools[-1]
        return stand

    return school


def sing(stand, wrong=0, octave=0, seconds=None):
    """After the key and the count-in, with the first few notes a semitone sharp."""
    stand.key("space")
    stand.until(lambda: stand.frame(0.2) is None or stand.position.counting)
    wait = stand.stand.moment.transport.legs[-1].time - stand.card.now
    beat = 60 / stand.position.bpm
    tones = [
        Tone(n.midi + 12 * octave + (i < wrong), wait + beat * n.quarter, 0.95 * beat * n.length)
        for i, n in enumerate(stand.session.ear.part.notes)
    ]
    stand.sound(play(tones))
    stand.wait(seconds or tones[-1].start + tones[-1].seconds + 0.6, 0.2)


def test_four_on_both_scores_opens_the_next_lesson_and_less_does_not(school, store):
    stand = school(Exercise(1, 2))  # of 20 notes
    assert stand.session.speaker.mix.click
    sing(stand, wrong=5)
    assert stand.graded().report.pitch_score == 3.75
    assert stand.shows("Not yet") and stand.course.open_lessons == 1
    sing(stand, wrong=4, octave=-1)
    assert stand.graded().report.pitch_score == 4
    assert stand.shows("Passed! Lesson 2 is open.")
    assert [a.passed for a in Progress(store).histories()["Ada"]] == [False, True]
    stand.press("Lesson 2")
    stand.until(lambda: stand.stand.moment.piece.title == "Lesson 2, warm-up")
    stand.key("i")
    assert stand.shows("Best of 2: pitch 4.00") and stand.shows("Opens when you pass lesson 2")
    stand.press("Progress")
    assert stand.shows("3.75") and stand.shows("4.0 for both passes")
    stand.key("escape")
    stand.press("Teacher")
    assert stand.shows("Ada 1 of 8 2")


@pytest.mark.parametrize(("number", "seconds"), [(0, None), (1, 2.4)])
def test_neither_a_warm_up_nor_the_start_of_an_exercise_passes(school, store, number, seconds):
    stand = school(Exercise(1, number))
    sing(stand, seconds=seconds)
    stand.conduct("stop")
    stand.wait(0.5)
    assert stand.graded().report.pitch_score == 5
    assert stand.course.open_lessons == 1 and not Progress(store).histories()["Ada"]


def test_any_score_is_an_exercise_in_the_students_key(school, store):
    stand = school(None, "C4 D4 E4 C4", Student("Ben", transpose=3))
    stand.until(lambda: stand.session.ear.part and stand.session.ear.part.notes[0].midi == 63)
    sing(stand)
    assert [note.name for note in stand.graded().report.notes] == ["E♭4", "F4", "G4", "E♭4"]
    (attempt,) = Progress(store).histories()["Ben"]
    assert attempt.passed and stand.course.open_lessons == 1
    assert stand.stand.preferences.kept(stand.stand.moment.piece)[1] == 0


def test_each_student_has_a_voice_a_tempo_and_lessons_of_their_own(school, store):
    Progress(store).add(Attempt("a", "Ada", 0, 1, "Lesson 1", 52, 5, 5))
    stand = school(Exercise(2, 1))
    stand.press("Lessons", "Ada", "New student…")
    for key in ("b", "o", "return"):
        stand.key(key)
    stand.press("Bass", "Tempo 40")
    stand.until(lambda: Progress(store).student("BO") == Student("bo", "bass", 0, 40))
    stand.until(lambda: round(stand.position.bpm) == 40)
    assert stand.stand.moment.piece.title == "Lesson 1, warm-up"
    assert Progress(store).student("ada") == ADA and Progress(store).last_name() == "bo"


def test_a_name_stays_text_in_the_teachers_spreadsheet():
    histories = {"=1+1": [Attempt("a", "=1+1", 0, 1, '@x, "y"', 52, 4.5, 3.9)]}
    (row,) = csv.DictReader(summary.as_csv(histories).splitlines())
    assert (row["student"], row["exercise"], row["passed"]) == ("'=1+1", '\'@x, "y"', "no")
