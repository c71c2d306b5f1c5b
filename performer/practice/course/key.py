"""What a singer hears before singing: the chord of the key, and then the first note."""

from notation.engraving.elements import number
from notation.reading.parts import plain_part
from notation.reading.score import Score
from performer.listening.part import Part
from performer.practice.parts import written_midi
from sound.speaker import Tone

STEP_SECONDS = 0.4


def key_and_first_note(
    score: Score, index: int, part: Part, quarter: float, shown: int
) -> list[Tone]:
    """For singing from a quarter on, in a part that is `shown` so many semitones transposed."""
    first = next((note for note in part.notes if note.quarter >= quarter - 1e-3), part.notes[0])
    bars = plain_part(score, index).findall("part/measure")[: first.written + 1]
    keys = [key for bar in bars for key in bar.iterfind("attributes/key")]
    fifths = round(number(keys[-1], "fifths")) if keys else 0
    major = (7 * fifths + shown + first.midi - written_midi(first)) % 12
    # Few files say that they are in the minor, but most such parts end on its tonic.
    said = keys and (keys[-1].findtext("mode") or "").strip().lower() == "minor"
    minor = said or (part.notes[-1].midi - major) % 12 == 9
    tonic = first.midi - (first.midi - major + 3 * minor + 5) % 12 + 5
    triad = [tonic, tonic + 4 - minor, tonic + 7]
    broken = [*triad, triad[1], tonic]
    return [
        *(Tone(midi, i * STEP_SECONDS, STEP_SECONDS) for i, midi in enumerate(broken)),
        *(Tone(midi, 5 * STEP_SECONDS, 2.5 * STEP_SECONDS, 70) for midi in triad),
        Tone(first.midi, 8.5 * STEP_SECONDS, 3 * STEP_SECONDS, 100),
    ]
