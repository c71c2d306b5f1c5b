"""The rate and width of a note's vibrato, and its pitch without it."""

from typing import NamedTuple

import numpy as np

from performer.listening.spectra import MIDDLE, RATE
from performer.listening.tracker import FRAME_SECONDS
from performer.listening.units import Floats

RATES_HZ = np.arange(3.5, 8.01, 0.05)  # a little either side of the 4 to 7 that players use
LEAST_CYCLES = 1.5
LEAST_CENTS = 6.0
REGULAR = 0.5  # the share of the pitch's movement that one sine must explain
STRETCH = 100  # frames fitted at once: a player's rate drifts over more


class Vibrato(NamedTuple):
    hz: float
    cents: float  # either side of the centre


def steadied(pitch: Floats) -> tuple[Floats, Vibrato | None]:
    """A note's frames with any vibrato taken out, and that vibrato."""
    steady, found = pitch.copy(), []
    for stretch in np.array_split(steady, max(1, round(len(pitch) / STRETCH))):
        if fitted := _fit(stretch):
            stretch -= fitted[0]
            found.append(fitted[1])
    return steady, Vibrato(*np.median(found, axis=0).tolist()) if found else None


def _fit(pitch: Floats) -> tuple[Floats, Vibrato] | None:
    """The sine that, with a straight line, best fits the frames."""
    if np.count_nonzero(~np.isnan(pitch)) * FRAME_SECONDS * RATES_HZ[-1] < LEAST_CYCLES:
        return None
    known = abs(pitch - np.nanmedian(pitch)) < 2.5
    rates = RATES_HZ[known.sum() * FRAME_SECONDS * RATES_HZ >= LEAST_CYCLES]
    if len(rates) < 3:
        return None
    time = np.arange(len(pitch)) * FRAME_SECONDS
    angles = 2 * np.pi * rates[:, None] * time
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=1)  # rate, sine or cosine, frame
    line = np.linalg.qr(np.vander(time[known], 2))[0]
    moves, shapes = (x - x @ line @ line.T for x in (pitch[known], waves[:, :, known]))
    shared = shapes @ moves
    squares = shapes @ shapes.transpose(0, 2, 1) + 1e-9 * np.eye(2)
    sizes = np.linalg.solve(squares, shared[..., None])[..., 0]
    explained = (sizes * shared).sum(axis=1)
    best = int(explained.argmax())
    cents = 100 * float(np.hypot(*sizes[best])) / _smoothing(float(rates[best]))
    inside = 0 < best < len(rates) - 1  # else it is a slower or faster wobble
    if not inside or cents < LEAST_CENTS or explained[best] < REGULAR * (moves @ moves):
        return None
    return sizes[best] @ waves[best], Vibrato(float(rates[best]), cents)


def _smoothing(hz: float) -> float:
    """The share of a swing that the tracker's window lets through."""
    return 1 - 0.45 * (hz * MIDDLE / RATE) ** 2
