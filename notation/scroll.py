"""How far the music has scrolled, as a function of the quarter: it cannot drift or run back.

A smooth curve is bent only as far as keeps the played bar whole on the screen and the next music
in view. It is a table with straight lines between, so that a browser only interpolates. Each
point depends on the music within a screen or two of it, and on nothing further away.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from notation.engraving.layout import Layout, Line

Floats = NDArray[np.float64]

AHEAD_QUARTERS = 4.0  # in view beyond the cursor, where the screen has room
BEHIND = 0.24  # of the screen, lies before the cursor
FIRST_SPEED = 0.3  # of the full one, while that room builds up at the start of a piece
STEEPEST = 0.2  # screens a quarter: faster only where the played bar would else be lost
# Around a barline, one bar's speed becomes the next's.
EASING_QUARTERS = (-0.8, -0.4, 0.0, 0.4, 0.8)


class Row(NamedTuple):
    """What must be seen whole while it is played: a line, or a bar of the endless line."""

    start: float  # quarters
    end: float
    near: float  # pixels along the direction of scrolling
    far: float


@dataclass(frozen=True, slots=True)
class Curve:
    quarters: tuple[float, ...]  # rising
    offsets: tuple[float, ...]  # never falling

    def at(self, quarter: float) -> float:
        quarters, offsets = self.quarters, self.offsets
        after = bisect_right(quarters, quarter)
        if not 0 < after < len(quarters):
            return offsets[min(after, len(offsets) - 1)]
        share = (quarter - quarters[after - 1]) / (quarters[after] - quarters[after - 1])
        low, high = offsets[after - 1], offsets[after]
        return min(low + share * (high - low), high)

    def to_plain(self) -> dict[str, Sequence[float]]:
        return {"quarters": self.quarters, "offsets": self.offsets}


def scroll_curve(layout: Layout, extent: float) -> Curve:
    """`extent` is the screen's size along the direction of scrolling."""
    rows = [row for line in layout.lines for row in _rows(layout, line)]
    return curve_through(rows, extent, endless=layout.endless)


def visible(layout: Layout, offset: float, extent: float) -> tuple[float, float] | None:
    """The quarters of the bars that lie whole on the screen."""
    low, high = offset - 1e-6, offset + extent + 1e-6
    rows = (row for line in layout.lines_between(low, high) for row in _rows(layout, line))
    whole = [row for row in rows if low <= row.near and row.far <= high]
    return (whole[0].start, whole[-1].end) if whole else None


def curve_through(rows: Sequence[Row], extent: float, *, endless: bool = False) -> Curve:
    """The curve for rows that follow one another in time and on the sheet.

    The played row is whole on the screen at all times if any two neighbours fit on it together.
    """
    start, end, near, far = np.array(rows, dtype=np.float64).T
    edges, places = np.append(start, end[-1]), np.append(near, far[-1])
    reveal = far - extent  # the least offset at which a row is whole
    held = np.append(near[0], near[:-1])  # the greatest at a row's start: the last is just over
    due = _due(start, reveal <= np.append(near[0], held[:-1]))
    easing = [edges + shift for shift in EASING_QUARTERS] if endless else []
    quarters = np.unique(np.clip(np.concatenate([edges, due, *easing]), edges[0], edges[-1]))

    if endless:
        cursor = np.mean([np.interp(quarters + s, edges, places) for s in EASING_QUARTERS], axis=0)
    else:
        cursor = np.interp(quarters, *_averaged(edges, places, extent))
    smooth = np.maximum(cursor - BEHIND * extent, FIRST_SPEED * cursor)
    smooth = np.minimum(smooth, np.interp(quarters, end, near))

    slope = STEEPEST * extent
    played = near[np.maximum(np.searchsorted(start, quarters) - 1, 0)]
    wanted = np.maximum(smooth, _in_time(quarters, np.interp(quarters, due, reveal), slope))
    allowed = _no_steeper(quarters, np.minimum(wanted, played), slope)
    needed = np.interp(quarters, start, np.minimum(_in_time(start, reveal, slope), held))
    offsets = np.clip(np.maximum(allowed, needed), 0, max(far[-1] - extent, 0))
    offsets = np.maximum.accumulate(offsets.round(3))
    return Curve(tuple(quarters.tolist()), tuple(offsets.tolist()))


def _rows(layout: Layout, line: Line) -> list[Row]:
    if not layout.endless:
        return [Row(line.start, line.end, line.top, line.bottom)]
    # Whole pixels, so that a screen which rounds the offset still shows the whole bar.
    edges = [0.0, *(box.left for box in line.bars[1:]), line.width]
    return [
        Row(box.start, box.end, line.left + math.floor(left), line.left + math.ceil(right))
        for box, left, right in zip(line.bars, edges, edges[1:], strict=False)
    ]


def _due(start: Floats, three_fit: NDArray[np.bool_]) -> Floats:
    """When each row should be in view: as the one before begins, or else half way through it."""
    before = np.append(start[0] - 2 * AHEAD_QUARTERS, start[:-1])
    return np.minimum(np.where(three_fit, before, (before + start) / 2), start - AHEAD_QUARTERS)


def _averaged(edges: Floats, places: Floats, extent: float) -> tuple[Floats, Floats]:
    """The lines' starts, averaged over a screen: a speed that changes each line is hard to read."""
    radius = np.minimum(extent / 2, np.minimum(places - places[0], places[-1] - places))
    first = np.searchsorted(places, places - radius - 1e-6, "left")
    after = np.searchsorted(places, places + radius + 1e-6, "right")

    def mean(values: Floats) -> Floats:
        sums = np.append(0.0, np.cumsum(values))
        return np.asarray((sums[after] - sums[first]) / (after - first))

    return mean(edges), mean(places)


def _no_steeper(quarters: Floats, offsets: Floats, slope: float) -> Floats:
    """The highest curve under the given one that keeps to a slope."""
    return np.minimum.accumulate(offsets - slope * quarters) + slope * quarters


def _in_time(quarters: Floats, offsets: Floats, slope: float) -> Floats:
    """The lowest curve over the given one that keeps to a slope: it sets off early."""
    return -_no_steeper(-quarters[::-1], -offsets[::-1], slope)[::-1]
