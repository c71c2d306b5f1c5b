"""The sounds of the built-in synthesizer: a wave or two for each family of General MIDI."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

TABLE_BITS = 12  # a wave has 4096 points, enough to read it without interpolation
TABLE_SIZE = 1 << TABLE_BITS
MOST_HARMONICS = 32
NOISE = -1.0


@dataclass(frozen=True, slots=True)
class Layer:
    """One oscillator of a note. Times are in seconds."""

    rolloff: float  # harmonic n has the strength n ** -rolloff; or NOISE
    level: float = 1.0
    even: float = 1.0  # the share that even harmonics keep: a clarinet has almost none
    ratio: float = 1.0  # to the note's frequency
    attack: float = 0.004
    decay: float = 1.0  # to 1/e of the way down to `sustain`, at middle C
    sustain: float = 0.0
    release: float = 0.12
    vibrato: float = 0.0  # cents either way
    hz: float = 0.0  # a drum's own pitch
    touch: float = 1.25  # the power of the velocity: higher for the layer that brings brightness


Timbre = tuple[Layer, ...]

PIANO = (
    Layer(2.2, decay=1.8, release=0.18),
    Layer(1.1, 0.55, ratio=1.0007, decay=0.35, release=0.1, touch=2.5),
)
MALLETS = (Layer(4.0, decay=0.7, release=0.5), Layer(6.0, 0.3, ratio=4.0, decay=0.12))
ORGAN = (Layer(1.8, 0.5, attack=0.02, sustain=1.0), Layer(2.5, 0.25, ratio=2.0, sustain=1.0))
PLUCKED = (Layer(2.0, decay=0.7), Layer(1.0, 0.45, decay=0.12, touch=2.5))
BOWED = (
    Layer(1.45, 0.6, attack=0.05, sustain=0.8, release=0.16, vibrato=7),
    Layer(1.2, 0.16, ratio=1.002, attack=0.08, sustain=0.8, release=0.2, vibrato=9),
)
VOICE = (Layer(2.3, 0.65, even=0.7, attack=0.06, sustain=0.9, release=0.15, vibrato=10),)
BRASS = (
    Layer(1.9, 0.55, attack=0.025, sustain=0.8),
    Layer(0.9, 0.3, attack=0.06, decay=0.3, sustain=0.55, release=0.07, touch=3.0),
)
DOUBLE_REED = (Layer(1.1, 0.5, even=0.8, attack=0.025, sustain=0.85, release=0.08, vibrato=4),)
CLARINET = (Layer(1.4, 0.6, even=0.08, attack=0.03, sustain=0.9, release=0.08),)
FLUTE = (Layer(2.8, 0.65, attack=0.045, sustain=0.9, release=0.1, vibrato=8),)
TIMPANI = (Layer(3.0, 1.3, decay=0.35, release=0.6), Layer(3.0, 0.5, ratio=1.5, decay=0.2))

# The first program, from 0, of each run that shares a sound.
_FIRST_PROGRAMS, _TIMBRES = zip(
    *((0, PIANO), (6, PLUCKED), (8, MALLETS), (16, ORGAN), (24, PLUCKED), (40, BOWED)),
    *((45, PLUCKED), (47, TIMPANI), (48, BOWED), (52, VOICE), (55, BRASS), (64, DOUBLE_REED)),
    *((71, CLARINET), (72, FLUTE), (80, ORGAN), (88, VOICE), (104, PLUCKED), (109, DOUBLE_REED)),
    (112, MALLETS),
    strict=True,
)
BASS_DRUM = (Layer(3.0, 1.6, hz=58, attack=0.001, decay=0.1, release=0.4),)
SNARE = (
    Layer(NOISE, 0.6, attack=0.001, decay=0.06, release=0.3),
    Layer(3.0, 0.6, hz=190, attack=0.001, decay=0.04, release=0.3),
)
TOM = (Layer(3.0, 1.2, hz=120, attack=0.001, decay=0.12, release=0.4),)
HI_HAT = (Layer(NOISE, 0.3, attack=0.001, decay=0.03, release=0.2),)
CYMBAL = (Layer(NOISE, 0.35, attack=0.002, decay=0.35, release=1.5),)
TRIANGLE = (Layer(2.0, 0.3, even=0.0, hz=1730, attack=0.001, decay=0.5, release=1.5),)
_DRUMS: dict[int, Timbre] = {
    **dict.fromkeys((35, 36), BASS_DRUM),
    **dict.fromkeys((37, 38, 39, 40), SNARE),
    **dict.fromkeys((42, 44, 54, 69, 70), HI_HAT),
    **dict.fromkeys((46, 49, 51, 52, 55, 57, 59), CYMBAL),
    **dict.fromkeys((53, 80, 81), TRIANGLE),
}


def of_program(program: int) -> Timbre:
    timbre: Timbre = _TIMBRES[bisect_right(_FIRST_PROGRAMS, program) - 1]
    return timbre


def of_drum(key: int) -> Timbre:
    return _DRUMS.get(key, TOM)


@lru_cache(maxsize=256)  # 4 MB at most
def wave(rolloff: float, even: float, harmonics: int) -> NDArray[np.float32]:
    """One period, as loud as a sine of height 1."""
    spectrum = np.zeros(TABLE_SIZE // 2 + 1, complex)
    if rolloff == NOISE:
        spectrum[TABLE_SIZE // 16 :] = 1.0
    else:
        spectrum[1 : harmonics + 1] = np.arange(1.0, harmonics + 1) ** -rolloff
        spectrum[2::2] *= even
    # Scattered phases keep the peaks low. The seed keeps them the same from note to note.
    spectrum *= np.exp(2j * np.pi * np.random.default_rng(0).random(len(spectrum)))
    period = np.fft.irfft(spectrum)
    return np.asarray(period / (np.sqrt(2) * period.std()), np.float32)
