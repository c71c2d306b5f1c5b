"""From a rough pitch to an exact one, by the peaks of its harmonics."""

import numpy as np

from performer.listening.spectra import RATE
from performer.listening.units import Floats

HARMONICS = np.arange(1, 11)
REACH = 0.025  # a peak is sought this far from where it should be (43 cents), and at least a bin
PROBES = np.linspace(-1, 1, 5)
AGREEMENT = 0.012  # a harmonic this far from the others (21 cents) counts half: it is not ours
AROUND = np.array([-1, 0, 1])


def measure(power: Floats, size: int, rough_hz: Floats) -> tuple[Floats, Floats]:
    """For each frame of a window of `size`: the fundamental in Hz, and each harmonic's power."""
    frames, bins = power.shape
    flat, rows = power.ravel(), (np.arange(frames) * bins)[:, None, None]
    rough = rough_hz[:, None] * (size / RATE)
    due = rough * HARMONICS
    probes = due[..., None] + np.maximum(REACH * due, 1)[..., None] * PROBES
    probes = rows + np.minimum(np.maximum(probes + 0.5, 1), bins - 2).astype(np.intp)
    strongest = flat[probes].argmax(axis=2).ravel()
    peaks = probes.reshape(-1, len(PROBES))[np.arange(len(strongest)), strongest]
    below, top, above = np.log(flat[peaks + AROUND[:, None]] + 1e-14).reshape(3, frames, -1)
    # A Hann window's peak is nearly a parabola in decibels.
    shift = (above - below) / np.maximum(2 * (2 * top - below - above), 1e-3)
    found = (peaks.reshape(frames, -1) - rows[..., 0] + shift) / HARMONICS
    powers = np.exp(top) * (due < bins - 2)
    # A higher harmonic tells the pitch more finely, but is more often noise.
    weights = powers * HARMONICS * (abs(shift) < 1) * (abs(found / rough - 1) < 2.5 * REACH)
    centre = rough
    for tolerance in (3 * AGREEMENT, AGREEMENT):
        trust = weights / (1 + np.square((found / centre - 1) / tolerance))
        total = trust.sum(axis=1, keepdims=True) + 1e-20
        centre = centre + (trust * (found - centre)).sum(axis=1, keepdims=True) / total
    return centre[:, 0] * (RATE / size), powers
