"""Sorts the screens of an orchestra into a few sizes, so that similar ones share an engraving.

A browser scales what it gets to fit, by a few per cent.
"""

import math
from collections.abc import Mapping

from notation.engraving.view import MAX_TRANSPOSE, View
from notation.reading.score import Score
from protocol.cues import number, whole
from protocol.errors import BattutaError

STEP = 1.15  # between sizes, and so between a page's steps of zoom
WIDTH_SPACES = 88.0  # a tablet upright, at zoom 1: about a printed part's line
TABLET_PIXELS, GROWTH = 810, 0.55  # a screen twice as wide shows this power of 2 more music
COARSE, FINE = 12.0, 18.0  # pixels to a staff space: for ordinary screens, and for sharp ones
LONGEST_SIDE = 3200  # of a picture
SPACES_A_STAFF, SPACES_AROUND = 14, 24  # the height that an endless line can use


def view_for(query: Mapping[str, str], score: Score) -> View:
    """What to engrave for a screen. Its `width` and `height` are in the page's pixels."""
    width, height = (
        number(query.get(key, ""), f"a {key}", 32, 16384) for key in ("width", "height")
    )
    density = number(query.get("density", "1"), "a density", 0.25, 8)
    zoom = whole(query.get("zoom", "0"), "a step of zoom", -8, 8)
    parts = _parts(query.get("parts", ""), score)
    endless = query.get("endless") == "1"

    widths = round(GROWTH * math.log(width / TABLET_PIXELS, STEP))
    if endless and len(parts) == 1:
        zoom += 2  # a lone line has height to spare
    across = WIDTH_SPACES * STEP ** (widths - zoom)
    down = across * STEP ** math.floor(math.log(height / width, STEP))
    if endless:
        staves = sum(score.parts[part].staves for part in parts)
        down = min(down, SPACES_AROUND + SPACES_A_STAFF * staves)
    wanted = width * density / across
    space = min(COARSE if wanted <= COARSE else FINE, LONGEST_SIDE / max(across, down))
    return View(
        parts=parts,
        width=round(across * space),
        height=round(down * space),
        density=space / View().space,
        endless=endless,
        concert=query.get("concert") == "1",
        transpose=whole(
            query.get("transpose", "0"), "a transposition", -MAX_TRANSPOSE, MAX_TRANSPOSE
        ),
    )


def _parts(listed: str, score: Score) -> tuple[int, ...]:
    words = listed.split(",")
    if len(words) > len(score.parts):
        raise BattutaError(f"{score.title} has only {len(score.parts)} parts")
    return tuple(whole(word, "a part", 0, len(score.parts) - 1) for word in words)
