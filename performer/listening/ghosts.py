"""Pitches that are heard but that nobody is playing: our own click, and a note still to come."""

import numpy as np

from performer.listening.salience import LAG
from performer.listening.spectra import runs_of
from performer.listening.units import Flags, Floats
from sound.click import PITCHES_HZ

PAST = 40  # frames for which a room may ring with a click
HELD = 3  # frames for which a note on a click's pitch must have kept its level
CLICK_FALL_DB = 12.0  # a click is further under its peak just before, and ever after
CLICK_WIDTH = 0.025  # 43 cents
LEAP_DB = 20.0  # a frame this far under the next ones has only the edge of their note

_CLICKS_HZ = np.array(PITCHES_HZ)


def ghostly(hz: Floats, db: Floats) -> Flags:
    """For each frame. `db` also has the `PAST` frames before them, and the `LAG` after."""
    ghosts = db[PAST + LAG :] - db[PAST:-LAG] > LEAP_DB
    if hz.max() > (1 - CLICK_WIDTH) * min(PITCHES_HZ):
        around = runs_of(db, PAST + 1 + LAG)
        fleeting = around.max(axis=1) - around[:, PAST - HELD :].min(axis=1) > CLICK_FALL_DB
        ghosts |= fleeting & (abs(hz[:, None] / _CLICKS_HZ - 1) < CLICK_WIDTH).any(axis=1)
    return ghosts
