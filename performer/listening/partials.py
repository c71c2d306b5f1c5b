"""From a rough pitch to an exact one, by the peaks of its harmonics."""

import numpy as np

from performer.listening.spectra import HANN_BINS, RATE
from performer.listening.units import Floats, Ints

HARMONICS = np.arange(1, 11)
REACH = 0.025  # a peak is sought this far from where it should be (43 cents),
WIDEST = 6.0  # or this many bins, so that no peak falls between the probes
PROBES = np.linspace(-1, 1, 5)
AGREEMENT = 0.012  # a harmonic this far from the others (21 cents) counts half: it is not ours
AROUND = np.array([-1, 0, 1])


def measure(power: Floats, size: int, rough_hz: Floats) -> tuple[Floats, Floats]:
    """For each frame of a window of `size`: the fundamental in Hz, and each harmonic's power."""
    frames, bins = power.shape
    flat, rows = power.ravel(), (np.arange(frames) * bins)[:, None]
    rough = rough_hz[:, None] * (size / RATE)
    due = rough * HARMONICS
    probes = due[..., None] + np.minimum(REACH * due, WIDEST)[..., None] * PROBES
    probes = rows[..., None] + np.minimum(np.maximum(probes + 0.5, 2), bins - 3).astype(np.intp)
    peaks = _strongest(flat, probes.reshape(-1, len(PROBES)))
    peaks = _strongest(flat, peaks[:, None] + AROUND)
    lobes = flat[peaks + AROUND[:, None]].reshape(3, frames, -1)
    below, top, above = np.log(lobes + 1e-14)
    # A Hann window's peak is nearly a parabola in decibels.
    shift = (above - below) / np.maximum(2 * (2 * top - below - above), 1e-3)
    found = (peaks.reshape(frames, -1) - rows + shift) / HARMONICS
    powers = lobes.sum(axis=0) * (due < bins - 2) / HANN_BINS
    # A higher harmonic tells the pitch more finely, but is more often noise.
    weights = powers * HARMONICS * (abs(shift) < 1) * (abs(found / rough - 1) < 2.5 * REACH)
    centre = rough
    for tolerance in (3 * AGREEMENT, AGREEMENT):
        trust = weights / (1 + np.square((found / centre - 1) / tolerance))
        total = trust.sum(axis=1, keepdims=True) + 1e-20
        centre = centre + (trust * (found - centre)).sum(axis=1, keepdims=True) / total
    return centre[:, 0] * (RATE / size), powers


def _strongest(power: Floats, places: Ints) -> Ints:
    """Of each row of places, the one with the most power."""
    return np.asarray(places[np.arange(len(places)), power[places].argmax(axis=1)])
