"""A part's name, the signs that it borrows from the score, and the notes that it sounds."""

import pytest

from notation.reading.notes import notes
from notation.reading.parts import signed_part
from protocol.errors import BattutaError
from tests.notation.reading.desk import parse, read
from tests.scores import score_xml

NAMES = ("Violin I", "Violin II", "Viola", "Flûte", "Clarinet in B♭")
PITCH = "<pitch><step>A</step><octave>4</octave></pitch>"


def heard(score, part=0):
    return notes(score, part, score.piece().timeline)


@pytest.mark.parametrize(
    ("asked", "index"),
    [("VIOLA", 2), ("3", 2), ("violin 2", 1), ("violin i", 0), ("flute", 3), ("Bb clarinet", 4)],
)
def test_a_part_is_found_as_a_player_would_name_it(asked, index):
    assert read(parts=dict.fromkeys(NAMES, "C5:4")).find_part(asked).index == index


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ("violin", "several.*1 Violin I, 2 Violin II$"),
        ("tuba", "no part.*3 Viola"),
        ("0", "no part"),
    ],
)
def test_an_unclear_name_gets_the_choices(asked, cause):
    with pytest.raises(BattutaError, match=cause):
        read(parts=dict.fromkeys(NAMES, "C5:4")).find_part(asked)


def test_parts_of_one_name_are_numbered():
    score = read(parts={"Horn" + " " * n: "C5:4" for n in range(4)})
    assert [part.name for part in score.parts] == ["Horn 1", "Horn 2", "Horn 3", "Horn 4"]


def test_a_score_with_no_title_is_named_after_its_file():
    assert parse(score_xml("C5:4", title="Untitled score"), "Gavotte.XML").title == "Gavotte"


def test_a_part_that_stops_early_rests_to_the_end():
    score = read("C5:4", "C4:4 | D4:4")
    assert len(signed_part(score, 0).findall("part/measure")) == 2
    assert score.warnings == ("Part 1 lacks 1 of the bars, and rests in them",)


def test_a_part_borrows_what_concerns_everyone_and_nothing_else():
    top = '"Allegro" !ff C5:4 | @B "dolce" C5:4 "Fine" || C5:4 "D.C. al Fine"'
    part = signed_part(read(top, '!p C4:4 | C4:4 | "pizz." C4:4'), 1)
    words = [each.text for each in part.iter("words", "rehearsal", "per-minute")]
    assert words == ["120", "Allegro", "B", "Fine", "pizz.", "D.C. al Fine"]
    assert [each.tag for each in part.iterfind(".//dynamics/*")] == ["p"]


def test_a_part_keeps_its_lyrics_and_both_staves():
    sung = f"{{<note>{PITCH}<duration>96</duration><lyric><text>Ach</text></lyric></note>}}"
    score = read(f"{{<attributes><staves>2</staves></attributes>}} {sung} r:2")
    assert score.parts[0].staves == 2 and heard(score)[0].lyric == "Ach"


@pytest.mark.parametrize("shift", [-2, -7, 12, -12, -14])
def test_a_transposing_instrument_sounds_with_its_change_of_octave(shift):
    score = read("Eb5:4", transpose=shift)
    (note,) = heard(score)
    assert score.parts[0].transposition == shift
    assert (note.midi, note.step, note.alter) == (75 + shift, "E", -1)


def test_a_cue_note_is_silent_but_a_small_note_sounds():
    cue = f"{{<note><cue/>{PITCH}<duration>48</duration></note>}}"
    small = f'{{<note>{PITCH}<duration>48</duration><type size="cue">quarter</type></note>}}'
    assert [note.quarter for note in heard(read(f"{cue} {small} r:2"))] == [1]


def test_unpitched_percussion_is_known():
    score = read("x x x x", clef="percussion")
    assert score.parts[0].unpitched and all(note.unpitched for note in heard(score))


def test_a_tie_into_the_first_ending_does_not_hold_into_the_second():
    score = read("|: C5:4~ | [1 C5:4 :| [2 C5:4")
    assert [(note.quarter, note.length) for note in heard(score)] == [(0, 8), (8, 4), (12, 4)]
