import re
from dataclasses import replace

import numpy as np
import pytest

from performer.listening.beats import Beats
from performer.listening.comments import by_bar, comments
from performer.listening.grades import Report, Rubric
from performer.listening.grading import grade
from tests.performer.listening.playing import Tone, in_a_room, part_of, performed, play, save
from tests.performer.listening.test_tracker import with_clicks

ENSEMBLE, SOLFEGE = Rubric(), Rubric("solfege")
SCALE = "C4 D4 E4 F4 | G4 A4 B4 C5"
AT_120 = Beats([0.3, 0.8], [0, 1])
both_rubrics = pytest.mark.parametrize("rubric", [ENSEMBLE, SOLFEGE], ids=lambda r: r.name)


@pytest.fixture
def graded(tmp_path):
    def graded(line, changes=None, rubric=ENSEMBLE, beats=AT_120, heard=None, **manner):
        """`changes` has a function for some notes' tones; None leaves the note out."""
        part = part_of(tmp_path, line)
        tones = performed(part, beats, **manner)
        tones = [(changes or {}).get(i, lambda tone: tone)(tone) for i, tone in enumerate(tones)]
        samples = play([tone for tone in tones if tone], after=0.7)
        audio = save(tmp_path / "take.wav", heard(samples) if heard else samples)
        return grade(part, audio, beats, rubric)

    return graded


def off(semitones):
    return lambda tone: replace(tone, midi=tone.midi + semitones)


def late(seconds):
    return lambda t: replace(t, start=t.start + seconds, seconds=t.seconds - max(0, seconds))


def colours(report, which):
    return "".join(getattr(note, which)[0] for note in report.notes)


def assert_perfect(report, ms=25):
    assert (report.pitch_score, report.rhythm_score) == (5, 5)
    assert [note.late_ms for note in report.notes] == pytest.approx([0] * len(report.notes), abs=ms)


@both_rubrics
def test_semiquavers_at_120(graded, rubric):
    names = ["G3", "A3", "B3", "C4", "D4", "D4", "D4", "G4", "F#4", "G4", "D5", "B4", "G4", "G4"]
    assert_perfect(graded(" ".join(f"{name}:1/4" for name in names), rubric=rubric))


@both_rubrics
def test_staccato_in_a_room(graded, rubric):
    line = "C5:1/2. C5:1/2. E5:1/2. E5:1/2. G5. G5. | F5:1/2. D5:1/2. B4. C5. r"
    assert_perfect(graded(line, rubric=rubric, held=0.4, heard=in_a_room))


def test_long_rests_with_the_click_going_and_ties(graded):
    report = graded("C4 E4 r:2 | r:4 | r:4 | r:3 G4~ | G4:2 C5:2", heard=with_clicks)
    assert [note.quarter for note in report.notes] == [0, 1, 15, 18]
    assert_perfect(report)


@both_rubrics
def test_a_click_is_not_taken_for_a_note_left_out(graded, rubric):
    report = graded(SCALE, {2: lambda tone: None}, rubric, heard=with_clicks)
    assert colours(report, "pitch") == colours(report, "rhythm") == "ggrggggg"
    assert (report.notes[2].cents, report.notes[2].onset) == (None, None)
    assert "1 note not heard, in bar 1." in comments(report)


@both_rubrics
@pytest.mark.parametrize("vibrato", [(4, 100), (5.5, 80), (7, 30)])
def test_vibrato_is_measured_and_is_no_fault(graded, rubric, vibrato):
    report = graded("A4:2 B4:2 | C5:2 C5:2", rubric=rubric, vibrato=vibrato)
    assert_perfect(report, ms=45)
    for note in report.notes:
        assert note.cents == pytest.approx(0, abs=6)
        assert note.vibrato_hz == pytest.approx(vibrato[0], abs=0.15)
        assert note.vibrato_cents == pytest.approx(vibrato[1], rel=0.1)


@both_rubrics
def test_an_overshoot_at_the_attack_is_no_fault(graded, rubric):
    report = graded("C4:1/2 E4:1/2 G4:1/2 C5:1/2 G4:2", rubric=rubric, overshoot=130)
    assert_perfect(report, ms=50)
    assert all(abs(note.cents) < 5 and not note.vibrato_hz for note in report.notes)


def test_ensemble_pitch_goes_by_cents(graded):
    report = graded(SCALE, {1: off(0.25), 2: off(-0.4), 4: off(1), 6: off(-12)})
    assert colours(report, "pitch") == "ggygrgrg"
    assert [n.pitch_fault for n in report.notes if n.pitch_fault] == ["flat", "sharp", "flat"]
    cents = [note.cents for note in report.notes]
    assert cents == pytest.approx([0, 25, -40, 0, 100, 0, -1200, 0], abs=2)
    assert report.rhythm_score == 5
    assert report.notes[6].describe().startswith("B4: an octave low")


def test_ensemble_rhythm_goes_by_the_onset_even_of_a_repeated_note(graded):
    report = graded(
        "G4 G4 G4 G4 | G4 G4 A4 G4", {1: late(0.12), 3: late(-0.12), 5: late(0.22)}, held=0.7
    )
    assert colours(report, "rhythm") == "gygygrgg"
    assert [n.rhythm_fault for n in report.notes if n.rhythm_fault] == ["late", "early", "late"]


def test_a_slur_has_an_onset_with_no_dip(graded):
    joined = {i: lambda t: replace(t, seconds=t.seconds + t.fade) for i in range(8)}
    assert_perfect(graded(SCALE, joined))


def test_a_repeated_note_that_is_only_held_on_has_no_onset(graded):
    report = graded("C4 D4 D4 E4", {1: lambda t: replace(t, seconds=1.0), 2: lambda t: None})
    assert (colours(report, "pitch"), colours(report, "rhythm")) == ("gggg", "ggrg")


def test_the_thresholds_can_be_tightened(graded):
    report = graded(SCALE, {1: off(0.2), 3: late(0.06)}, Rubric(cents=10, ms=40))
    assert (colours(report, "pitch"), colours(report, "rhythm")) == ("gygggggg", "gggygggg")


def test_solfege_goes_by_the_share_of_frames_and_by_thirds(graded):
    cut = lambda tone: replace(tone, seconds=0.25)  # noqa: E731
    changes = {0: off(0.45), 1: off(0.6), 2: late(0.1), 3: late(0.25), 4: late(0.4), 5: cut}
    report = graded(SCALE, changes, SOLFEGE)
    assert (colours(report, "pitch"), colours(report, "rhythm")) == ("grgyyygg", "grgyrggg")
    assert [note.pitch_fault for note in report.notes[:6]] == ["", "sharp", "", "", "", ""]


@pytest.mark.parametrize(("right", "score"), [(12, 2.0), (28, 4.67)])
def test_a_score_is_five_times_the_share_of_green(graded, right, score):
    wrong = np.random.default_rng(0).permutation(30)[right:]
    line = " | ".join(["C4 E4 G4 E4 D4"] * 6)
    report = graded(f"5/4 {line}", dict.fromkeys(wrong, off(-1)), SOLFEGE, Beats([0, 0.3], [0, 1]))
    assert (report.pitch_score, report.rhythm_score) == (score, score)


@both_rubrics
def test_a_whole_take_an_octave_away_is_right_but_one_note_is_not(graded, rubric):
    report = graded(SCALE, {i: off(-12) for i in range(8) if i != 5}, rubric)
    assert (report.octaves, colours(report, "pitch")) == (-1, "gggggrgg")
    assert [note.midi for note in report.notes[:2]] == [60, 62]


def test_a_transposing_instrument_is_graded_as_it_sounds_and_named_as_written(graded):
    in_b_flat = "{<attributes><transpose><chromatic>-2</chromatic></transpose></attributes>}"
    report = graded(f"{in_b_flat} D4 F#4 A4 D5")
    assert [(note.midi, note.name) for note in report.notes[:2]] == [(60, "D4"), (64, "F♯4")]
    assert_perfect(report)


@both_rubrics
def test_each_note_of_a_double_stop_or_chord_has_its_own_grade(graded, rubric):
    line = "D4+A4 D4+B4 G3+E4+C5 G4+G5 | E4+C5 F4+A4 A4:2"
    report = graded(line, {3: off(-0.2), 5: off(1), 10: lambda tone: None}, rubric)
    assert colours(report, "pitch") == "gg" "gg" "grg" "gg" "gr" "gg" "g"  # fmt: skip
    assert [report.notes[i].cents for i in (2, 3, 5)] == pytest.approx([0, -20, 100], abs=3)
    assert report.notes[10].cents is None


def test_a_note_over_a_held_one_is_graded(graded):
    report = graded("E5 F5 G5 F5 & A3:4", {3: off(-1)})
    assert colours(report, "pitch") == "gggrg"


def test_comments_come_from_the_figures(graded):
    line = "D4 F#4 A4 F#4 | G4 F#4 E4 D4 | E4 G4 B4 G4 | A4 F#4 E4 D4"
    changes = {i: late(-0.1) for i in range(8, 16)}
    changes |= {
        1: off(-0.18),
        3: off(-0.18),
        5: off(-0.18),
        13: lambda t: late(-0.1)(off(-0.18)(t)),
    }
    report = graded(line, changes, held=0.7)
    pitch, timing = comments(report)
    assert pitch == "Your F♯s are 18 cents flat."
    figure = re.fullmatch(r"Bars 3–4 rush: (\d+) ms ahead of the beat\.", timing)[1]
    assert int(figure) == pytest.approx(100, abs=10)
    bars = by_bar(report)
    assert [bar.rhythm_faults for bar in bars] == [0, 0, 4, 4]
    assert bars[0].cents == pytest.approx(-9, abs=1)


def test_a_take_that_is_late_throughout_drags(graded):
    report = graded(SCALE, dict.fromkeys(range(8), late(0.11)))
    assert comments(report)[0].startswith("The whole take drags")


@both_rubrics
def test_silence_is_graded_and_explained(graded, rubric):
    report = graded(SCALE, rubric=rubric, heard=lambda samples: 0 * samples[:900])
    assert (report.pitch_score, report.rhythm_score) == (0, 0)
    assert "No note was heard" in comments(report)[0]


def test_a_clipped_take_is_graded_with_a_warning(graded):
    report = graded(SCALE, heard=lambda samples: np.clip(30 * samples, -1, 1))
    assert report.pitch_score == 5
    assert "clipped" in comments(report)[0]


def test_with_no_beats_a_slowing_player_is_judged_by_their_own_tempo(tmp_path):
    part = part_of(tmp_path, f"{SCALE} | B4 A4 G4 F4 | E4 D4 C4:2")
    beats = Beats(np.cumsum(np.linspace(0.4, 0.7, 17)) + 1, range(17))
    tones = performed(part, beats, held=0.6)
    tones[6] = late(0.2)(tones[6])
    report = grade(part, save(tmp_path / "take.wav", play(tones)), None)
    assert report.pitch_score == 5
    assert [i for i, note in enumerate(report.notes) if note.rhythm != "green"] == [6]


@pytest.mark.parametrize(("lead_in", "left_out"), [(2.3, 0), (0, 1)])
def test_the_start_is_found_but_a_first_note_left_out_is_not_a_lead_in(tmp_path, lead_in, left_out):
    part, beats = part_of(tmp_path, SCALE), Beats([0, 0.5], [0, 1])
    audio = save(tmp_path / "take.wav", play(performed(part, beats.later(lead_in))[left_out:]))
    report = grade(part, audio, beats, find_start=True)
    assert colours(report, "rhythm") == "r" * left_out + "g" * (8 - left_out)


def test_only_the_passage_is_graded(tmp_path):
    part, beats = part_of(tmp_path, SCALE), Beats([0.2, 1.2], [4, 6])
    audio = save(tmp_path / "take.wav", play([Tone(67, 0.2, 0.5), Tone(69, 0.7, 0.5)]))
    report = grade(part, audio, beats, span=beats.span)
    assert [note.name for note in report.notes] == ["G4", "A4"]
    assert_perfect(report)


def test_playing_before_and_after_the_passage_does_not_shift_it(tmp_path):
    part = part_of(tmp_path, "C4 D4 E4 E4 | G4 G4 A4 B4 | C5 C5 G4 E4")
    audio = save(tmp_path / "take.wav", play(performed(part, AT_120)))
    report = grade(part, audio, AT_120, span=(3, 9))
    assert len(report.notes) == 6
    assert_perfect(report)


def test_a_report_is_stored_whole_and_exported_as_inert_text(graded):
    report = graded("#=1+1 C4 D4 E4 F4", {1: lambda tone: None})
    assert Report.from_plain(report.to_plain()) == report
    assert ",'=1+1," in report.csv().splitlines()[1]
