"""The pitch of each note in a chord or double stop, which a tracker of one line cannot give."""

import numpy as np

from performer.listening.units import Floats, hz_to_midi

LONGEST_SECONDS = 0.6  # of a chord that is listened to
HARMONICS = np.arange(1, 7)
FAINTEST = 0.03  # of the strongest peak (30 dB), for a peak to be a note's
SAME = 0.3  # semitones within which a peak is a given harmonic
SEARCH = 2.5  # semitones from the written note in which a wrong one is looked for
OFFSETS = np.arange(-SEARCH, SEARCH + 0.01, 0.05)
ABOVE = 12 * np.log2(HARMONICS)


def chord_pitches(samples: Floats, rate: int, written: list[int], a4: float) -> list[float | None]:
    """For each written pitch, the one played for it; None if there was none.

    Notes are found from the bottom up, each by the peaks that the others leave. So a note that
    lies wholly on a lower one's harmonics, such as its octave, is taken to be played with it.
    """
    peaks, heights = _peaks(samples, rate, a4)
    found: dict[int, float] = {}
    free = np.ones(len(peaks), bool)
    for reach in (0.5, SEARCH):  # first those that are right, so that no wrong one takes theirs
        for midi in written:
            pitch = None if midi in found else _find(peaks[free], heights[free], midi, reach)
            if pitch is not None:
                found[midi] = pitch
                multiples = np.maximum(1, np.round(2 ** ((peaks - pitch) / 12)))
                free &= abs(peaks - pitch - 12 * np.log2(multiples)) > SAME
    for midi in written:
        if midi not in found and (pitch := _find(peaks, heights, midi, 0.5)) is not None:
            found[midi] = pitch
    return [found.get(midi) for midi in written]


def _peaks(samples: Floats, rate: int, a4: float) -> tuple[Floats, Floats]:
    size = 4 << len(samples).bit_length()
    spectrum = abs(np.fft.rfft(samples * np.blackman(len(samples)), size))
    inner = spectrum[1:-1]
    floor = max(FAINTEST * spectrum.max(), 8 * np.median(spectrum[: size * 4000 // rate]))
    at = 1 + np.flatnonzero((inner > spectrum[:-2]) & (inner >= spectrum[2:]) & (inner > floor))
    below, top, above = (np.log(spectrum[at + side] + 1e-12) for side in (-1, 0, 1))
    bins = at + (above - below) / (2 * (2 * top - below - above) + 1e-12)
    return hz_to_midi(bins * rate / size, a4), spectrum[at]


def _find(peaks: Floats, heights: Floats, midi: int, reach: float) -> float | None:
    """The pitch near `midi` with the most sound at its harmonics, the first or second among it."""
    roots = peaks[:, None] - ABOVE  # the pitch, if this peak were that harmonic
    tried = midi + OFFSETS[abs(OFFSETS) <= reach + 1e-6]
    nearness = np.maximum(0, 1 - np.square((roots - tried[:, None, None]) / SAME))
    support = nearness * heights[:, None] / HARMONICS  # tried, peak, harmonic
    by_harmonic = support.sum(axis=1)
    # A second harmonic alone is the octave above; with the third it is a weak fundamental.
    rooted = (by_harmonic[:, 0] > 0) | (by_harmonic[:, 1] * by_harmonic[:, 2] > 0)
    if not rooted.any():
        return None
    best = support[(by_harmonic.sum(axis=1) * rooted).argmax()]
    return float((best * roots).sum() / best.sum())
