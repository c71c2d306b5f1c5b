"""The bottom octave, where the harmonics lie too close together for `salience` to be sure.

A double bass sounds almost no fundamental there, and is easily taken for the octave above. But
its harmonics stand in the long window's spectrum like the teeth of a comb, odd and even alike.
"""

import numpy as np

from performer.listening.salience import CANDIDATES
from performer.listening.spectra import LONG, RATE
from performer.listening.units import Floats, midi_to_hz, power_to_db

LOW_HZ = 62.0  # below this, only the long window parts the harmonics
ODD, EVEN = (3, 5, 7), (2, 4, 6)
BINS = 64  # enough for those harmonics
FLOOR = 10**-3.5  # of the strongest bin: a deeper trough says no more
CHANCE_DB = 2.0  # noise, or a chord of higher notes, often has this much contrast
ODDS_A_DB = 0.5


def favour(odds: Floats, long: Floats) -> None:
    """Add to each low candidate's log odds, by how far its harmonics stand out."""
    power = long[:, :BINS]
    db = power_to_db(power + FLOOR * power[:, 3:].max(axis=1, keepdims=True))
    contrast = np.minimum(db @ _ODD_COMB, db @ _EVEN_COMB)
    odds[:, : contrast.shape[1]] += ODDS_A_DB * np.maximum(contrast - CHANCE_DB, 0)


def _comb(harmonics: tuple[int, ...]) -> Floats:
    """(bin, candidate): the mean at these harmonics, less the mean halfway between."""
    hz = midi_to_hz(CANDIDATES)
    fundamentals = hz[hz < 1.03 * LOW_HZ] * LONG / RATE

    def at(multiple: float) -> Floats:
        return np.maximum(0, 1 - abs(np.arange(BINS)[:, None] - multiple * fundamentals))

    teeth = [at(n) - (at(n - 0.5) + at(n + 0.5)) / 2 for n in harmonics]
    return np.asarray(np.mean(teeth, axis=0), np.float32)


_ODD_COMB, _EVEN_COMB = _comb(ODD), _comb(EVEN)
