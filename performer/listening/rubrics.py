"""The two ways to turn what was heard of a note into colours."""

from typing import Literal, NamedTuple

import numpy as np

from performer.listening.grades import Colour, Rubric
from performer.listening.spectra import runs_of
from performer.listening.units import Floats

SAME_NOTE_CENTS = 50  # beyond this it is nearer to another note
MOSTLY = 3 / 4
LINGER = 4  # frames: fewer in range are a slide passing through, or the note before


class Verdict(NamedTuple):
    pitch: Colour
    rhythm: Colour
    pitch_fault: Literal["", "sharp", "flat", "missed"]
    rhythm_fault: Literal["", "early", "late", "missed"]


def ensemble(cents: float | None, late_ms: float | None, rubric: Rubric) -> Verdict:
    """By the note's steady pitch, and its onset against the beat."""
    pitch = _colour(cents, rubric.cents, SAME_NOTE_CENTS)
    rhythm = _colour(late_ms, rubric.ms, 2 * rubric.ms)
    if rhythm == "green":
        return Verdict(pitch, rhythm, _pitch_fault(pitch, cents), "")
    fault: Literal["early", "late", "missed"]
    fault = "missed" if late_ms is None else "late" if late_ms > 0 else "early"
    return Verdict(pitch, rhythm, _pitch_fault(pitch, cents), fault)


def solfege(frames: Floats, cents: float | None) -> Verdict:
    """By each frame of the note's written length: cents from it, NaN where there is no pitch."""
    inside = abs(frames) <= SAME_NOTE_CENTS
    linger = max(1, min(LINGER, len(frames) // 3))
    arrivals = np.flatnonzero(runs_of(inside.astype(np.float32), linger).all(axis=1))
    if not arrivals.size:
        return Verdict("red", "red", _pitch_fault("red", cents), "missed")
    pitch: Colour = "green" if inside.mean() >= MOSTLY else "yellow"
    colours: tuple[Colour, ...] = ("green", "yellow", "red")
    rhythm = colours[3 * arrivals[0] // len(frames)]
    astray = frames[arrivals[0] :][abs(frames[arrivals[0] :]) > SAME_NOTE_CENTS]
    if len(astray) < linger:
        astray = frames[abs(frames) > SAME_NOTE_CENTS]
    # In tune while it lasted, but too short: neither sharp nor flat.
    fault = _pitch_fault(pitch, float(np.median(astray))) if len(astray) >= linger else ""
    return Verdict(pitch, rhythm, fault, "" if rhythm == "green" else "late")


def _colour(error: float | None, green: float, yellow: float) -> Colour:
    if error is None or abs(error) > max(green, yellow):
        return "red"
    return "green" if abs(error) <= green else "yellow"


def _pitch_fault(colour: Colour, cents: float | None) -> Literal["", "sharp", "flat", "missed"]:
    if colour == "green":
        return ""
    return "missed" if cents is None else "sharp" if cents > 0 else "flat"
