"""The five graphs of a player's sound, made by parallel composition, sums and differences alone.

A graph reads its signal in sixes: y, thickness, hue, saturation, brightness and alpha. Later
sixes cover earlier ones.
"""

from functools import reduce
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from performer.scene.signals import Signal

HARMONICS = 4

PITCH = Signal.of("heardPitch")
WRITTEN = Signal.of("writtenPitch")
LOUDNESS = Signal.of("heardLoudness")
PARTIALS = [Signal.of(f"heardHarmonic{n + 1}") for n in range(HARMONICS)]
SOURCES = reduce(or_, [PITCH, WRITTEN, LOUDNESS, *PARTIALS]).names

CENTRE, THIN = Signal.of(0.0), Signal.of(0.04)


class Graph(NamedTuple):
    label: str
    name: str  # as a scene calls it
    signal: Signal
    semitones: float | None = None  # from the middle to the edge; None: the range of the music


def _colour(degrees: float, brightness: float = 0.6, alpha: float = 1.0) -> Signal:
    return Signal.of(degrees / 180, 0.8, brightness, alpha)


def _harmonics() -> Signal:
    """Each band is as thick as all the harmonics up to its own, and lies under the lower ones."""
    colours = [_colour(-140), _colour(165), _colour(45, 0.9), _colour(5, 0.8)]
    bands = [PITCH | sum_ | c for sum_, c in zip(accumulate(PARTIALS), colours, strict=True)]
    return reduce(or_, reversed(bands))


GRAPHS = {
    "pitch": Graph("Pitch", "pitchGraph", PITCH | THIN | _colour(-145)),
    "intonation": Graph(
        "Intonation", "intonationGraph", (PITCH - WRITTEN) | THIN | _colour(15), semitones=1
    ),
    "loudness": Graph("Loudness", "loudnessGraph", CENTRE | LOUDNESS | _colour(160, 0.3, 0.2)),
    "pitch+loudness": Graph(
        "Pitch with loudness", "pitchLoudnessGraph", PITCH | LOUDNESS | _colour(-85, alpha=0.6)
    ),
    "harmonics": Graph("Pitch with harmonics", "harmonicsGraph", _harmonics()),
}
