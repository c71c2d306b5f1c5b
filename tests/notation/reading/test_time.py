"""Lengths, metres, tempos and fermatas."""

from fractions import Fraction

import pytest

from tests.notation.reading.desk import bars, read
from tests.scores import direction


def metronome(unit, figure="", dots=0, equals=""):
    right = f"<beat-unit>{equals}</beat-unit>" if equals else f"<per-minute>{figure}</per-minute>"
    left = f"<beat-unit>{unit}</beat-unit>{'<beat-unit-dot/>' * dots}"
    return f"{{{direction(f'<metronome>{left}{right}</metronome>')}}}"


def tempos(score):
    return [tempo for bar in score.bars for _, tempo in bar.tempos]


@pytest.mark.parametrize("first", [0, 1])
def test_a_pickup_is_the_end_of_its_bar_however_it_is_numbered(first):
    score = read("C5 | C5:4 | C5:3", "r | r:4 | r:3", first_number=first)
    assert [(bar.length, bar.missing) for bar in score.bars] == [(1, 3), (4, 0), (3, 0)]
    assert score.bars[0].number == str(first)


@pytest.mark.parametrize("number", ["X1", "2", "0"])
def test_a_bar_split_by_a_repeat_keeps_its_beats_and_its_movement(number):
    score = read(f"C5 | C5:4 | C5:3 :| #{number} C5 | #3 C5:4 | C5:4", first_number=0)
    assert [bar.missing for bar in score.bars] == [3, 0, 0, 3, 0, 0]
    assert score.bars[3].number == number and score.bars[-1].movement == 0
    assert score.piece().timeline.quarters == 25


@pytest.mark.parametrize(
    ("metre", "beats"),
    [
        ("3/4", [1, 1, 1]),
        ("2/2", [2, 2]),
        ("6/8", [1.5, 1.5]),
        ("12/8", [1.5] * 4),
        ("6/4", [3, 3]),
        ("3/8", [0.5] * 3),
        ("3+2/8", [1.5, 1]),
    ],
)
def test_a_metre_is_beaten_as_a_conductor_would(metre, beats):
    bar = read(f"C5:4 | {metre} C5:{sum(beats)}").bars[1]
    assert (bar.metre.name, list(bar.metre.beats), bar.length) == (metre, beats, sum(beats))


def test_a_cadenza_lasts_as_long_as_its_longest_part():
    score = read("r:2 | r:2 | r:2", "C5:2 | C5:2 D5:8 | C5:2", time="2/4")
    assert [bar.length for bar in score.bars] == [2, 10, 2]


def test_a_bar_of_rest_lasts_its_metre_even_if_written_as_a_whole_note():
    assert [bar.length for bar in read("C5:3 | r:4 | C5:3", time="3/4").bars] == [3, 3, 3]


def test_music_with_no_metre_is_beaten_in_quarters():
    (bar,) = read("C5:2 D5:3", time="").bars
    assert (bar.length, len(bar.metre.beats)) == (5, 5)


def test_voices_chords_and_triplets_add_up_exactly():
    assert read("C5:1/3 D5:1/3 E5:1/3 C5+E5:2 & C4:3 | r:3", time="3/4").bars[0].length == 3


@pytest.mark.parametrize(
    ("mark", "quarters_a_minute"),
    [
        (metronome("half", "60"), 120),
        (metronome("eighth", "90"), 45),
        (metronome("quarter", "60", dots=1), 90),
        (metronome("half", "40", dots=2), 140),
        (metronome("quarter", "c. 100-108"), 104),
        (metronome("quarter", "72,5"), 72.5),
        ('"Allegro (♩. = 80)"', 120),
        ('"Allegro" q=96', 96),
        ('{<sound tempo="66"/>}', 66),
    ],
)
def test_a_metronome_mark_may_count_any_note_value(mark, quarters_a_minute):
    score = read(f"{mark} C5:4", tempo=None)
    assert (tempos(score), score.warnings) == ([quarters_a_minute], ())


@pytest.mark.parametrize(
    ("words", "least", "most"),
    [
        ("Allegro", 120, 140),
        ("ALLEGRO CON BRIO", 130, 160),
        ("Adagio sostenuto", 50, 70),
        ("Langsam", 50, 70),
        ("Lent", 45, 60),
        ("Très vif", 160, 200),
        ("Mäßig", 90, 110),
    ],
)
def test_a_tempo_only_in_words_is_about_what_a_metronome_prints(words, least, most):
    score = read(f'"{words}" C5:4', tempo=None)
    assert least <= tempos(score)[0] <= most and not score.warnings


def test_with_no_tempo_there_is_a_warning():
    score = read('"slow bow" C5:4', tempo=None)
    assert tempos(score) == [120] and "bar 1: no tempo" in score.warnings[0]


def test_the_tempo_may_stand_only_in_the_last_part_and_after_the_pickup():
    assert tempos(read("C5 | C5:4", "C4 | q=60 C4:4", tempo=None)) == [60, 60]


def test_relative_marks_count_once_however_many_parts_print_them():
    line = bars(
        f'. | "più mosso" . | "rit." . | "Tempo I" . | {metronome("quarter", equals="half")} .'
    )
    assert tempos(read(line, line, tempo=100)) == [100, 115, 115, 100, 200]


def test_a_tempo_may_change_within_a_bar():
    assert read("C5:2 q=60 C5:2").piece().timeline.seconds.total == pytest.approx(1 + 2)


def test_a_repeat_goes_back_to_the_tempo_of_its_first_bar():
    timeline = read(bars("|: . | [1 q=60 . :| [2 .")).piece().timeline
    assert [bar.tempos[0][1] for bar in timeline.bars] == [120, 60, 120, 120]


def test_fermatas_that_overlap_are_one_pause_on_the_timeline():
    timeline = read("C5:2^ C5:2^ | C5:4", "C4 C4^ r:2 | r:4^").piece().timeline
    assert [bar.fermatas for bar in timeline.bars] == [(2, 4), (Fraction(4),)]
