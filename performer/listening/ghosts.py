"""Pitches that are heard but that nobody is playing: our own click, and a note still to come."""

import numpy as np

from performer.listening.salience import LAG
from performer.listening.spectra import runs_of
from performer.listening.units import Flags, Floats, power_to_db
from sound.click import PITCHES_HZ

PAST = 40  # frames for which a room may ring with a click
HELD = 3  # frames for which a note on a click's pitch must have kept its level
CLICK_FALL_DB = 12.0  # a click is further under its peak just before, and ever after
CLICK_WIDTH = 0.025  # 43 cents
LEAP_DB = 30.0  # a frame this far under what is coming has only the edge of its note

_CLICKS_HZ = np.array(PITCHES_HZ)


def ghostly(hz: Floats, db: Floats, coming: Floats) -> Flags:
    """For each frame. `db` also has the `PAST` frames before them, and the `LAG` after.

    `coming` is the newest spectrum that was known when each frame was judged.
    """
    ghosts = power_to_db(coming[:, 4:].sum(axis=1)) - db[PAST:-LAG] > LEAP_DB
    if hz.max() > (1 - CLICK_WIDTH) * min(PITCHES_HZ):
        around = runs_of(db, PAST + 1 + LAG)
        fleeting = around.max(axis=1) - around[:, PAST - HELD :].min(axis=1) > CLICK_FALL_DB
        ghosts |= fleeting & (abs(hz[:, None] / _CLICKS_HZ - 1) < CLICK_WIDTH).any(axis=1)
    return ghosts
