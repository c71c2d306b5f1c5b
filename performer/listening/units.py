"""Pitch is a MIDI number with a fraction: 69.0 is the A4 in use, and 0.01 is a cent."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Number = TypeVar("Number", float, Floats)

IN_TUNE_CENTS = 30
SHARP_NAMES = ("C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B")
FLAT_NAMES = ("C", "D♭", "D", "E♭", "E", "F", "G♭", "G", "A♭", "A", "B♭", "B")


def hz_to_midi(hz: Number, a4: float = 440.0) -> Number:
    return 69 + 12 * np.log2(hz / a4)  # type: ignore[no-any-return]


def midi_to_hz(midi: Number, a4: float = 440.0) -> Number:
    return a4 * 2 ** ((midi - 69) / 12)


def power_to_db(power: Floats) -> Floats:
    """Digital silence is -120 dB."""
    return np.asarray(10 * np.log10(power + 1e-12))


def name_of(pitch: float, flats: bool = False) -> tuple[str, float]:
    """The nearest note, and how many cents sharp of it the pitch is."""
    nearest = round(pitch)
    octave, degree = divmod(nearest, 12)
    return f"{(FLAT_NAMES if flats else SHARP_NAMES)[degree]}{octave - 1}", 100 * (pitch - nearest)
