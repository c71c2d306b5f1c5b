"""music21 reads the same files by other code."""

import pytest
from music21 import converter

from library.sources import open_score
from notation.reading.notes import notes
from tests.notation.reading.desk import bars, parse, played
from tests.scores import score_xml


@pytest.mark.parametrize(
    "sketch", [". |: . | . :| .", "|: . :|x3 |: . :|", "|: . | [1,2 . :| [3 . | ."]
)
def test_repeats_are_unrolled_alike(sketch):
    xml = score_xml(bars(sketch))
    theirs = converter.parseData(xml, format="musicxml").parts[0].expandRepeats()
    assert played(parse(xml)).split() == [str(bar.number) for bar in theirs["Measure"]]


@pytest.mark.parametrize("name", ["bach/bwv66.6", "mozart/k545/movement1_exposition"])
def test_every_note_of_a_real_score_sounds_at_the_same_time_and_pitch(name):
    score = open_score(f"corpus:{name}")
    timeline = score.piece().timeline
    ours = {
        (note.quarter, note.midi)
        for part in score.parts
        for note in notes(score, part.index, timeline)
    }
    other = converter.parse(score.path, forceSource=True, storePickle=False).toSoundingPitch()
    theirs = {
        (chord.offset, note.pitch.midi)
        for chord in other.flatten().notes
        for note in getattr(chord, "notes", [chord])
        if chord.quarterLength and (note.tie is None or note.tie.type == "start")
    }
    assert ours == theirs
