"""Where a slave falls on its master: pinned at its date, or stretched piece by piece.

Points and directions on the screen are complex numbers, x + iy, so a product turns and scales.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from notation.mapping import Interval, Mapping, Pair, Segment
from performer.scene.model import PART, Link, Node

# Dates are exact and maps are floats: a date on an edge must not fall just before it.
NUDGE = 1e-9
MOST_PIECES = 20_000
ALWAYS = Interval(-math.inf, math.inf)
_SIDES = {"syncOver": 0, "syncTop": -1, "syncBottom": 1}


class Spot(NamedTuple):
    """One drawing of an object, or of a piece of it. Its point (x, y) is at centre + xu + yv."""

    node: Node
    centre: complex
    u: complex
    v: complex
    pose: complex  # what one of its points becomes, leaving any stretch aside
    size: complex  # in points
    piece: Segment | None = None  # in its own space

    def at(self, x: float, y: float) -> complex:
        return self.centre + x * self.u + y * self.v

    def shows(self, x: float, y: float) -> bool:
        return self.piece is None or (x in self.piece[0] and y in self.piece[1])


class Master(NamedTuple):
    """A drawing that slaves are placed on."""

    spot: Spot
    mapping: Mapping  # from whole notes to its own space
    during: Interval = ALWAYS  # a piece holds only some of the time

    @classmethod
    def of(cls, spot: Spot, mapping: Mapping) -> "Master":
        if not spot.piece:
            return cls(spot, mapping)
        times = [time for _, (time,) in mapping.inverse.related(spot.piece)] or [Interval(0, 0)]
        return cls(spot, mapping, Interval(min(times).start, max(time.end for time in times)))


class Course(NamedTuple):
    """A slave's spots at one date, and the dates between which they would only slide."""

    spots: list[Spot]
    date: float
    origin: complex  # where its master then was
    earliest: float
    latest: float
    speed: complex = 0j  # in pixels a whole note

    def at(self, date: float, origin: complex) -> list[Spot]:
        if not (step := (date - self.date) * self.speed + (origin - self.origin)):
            return self.spots
        return [
            Spot(s.node, s.centre + step, s.u, s.v, s.pose, s.size, s.piece) for s in self.spots
        ]


def course(
    node: Node, own: Mapping | None, date: float, link: Link, master: Master, size: complex
) -> Course:
    """`own` is the slave's mapping, if it has a map or is stretched."""
    under, lasts = master.spot, 0.0
    if own and "h" in link.stretch:
        pieces = _stretched(node, own, date, link, master, size)
        spots, lasts = list(islice(pieces, MOST_PIECES)), node.lasts
    else:
        spot = _pinned(node, own, date, link, master, size)
        spots = [spot] if spot else []
    if len(spots) == 1 and not (node.mapped or under.piece):
        for (time,), (xs, _) in _holding(master.mapping, date):
            latest = time.end - lasts - 2 * NUDGE
            if time.start <= date <= latest and len(master.mapping.related((time,))) == 1:
                speed = under.u * (xs.length / time.length)
                return Course(spots, date, under.centre, time.start, latest, speed)
    return Course(spots, date, under.centre, date, date)


def _pinned(
    node: Node, own: Mapping | None, date: float, link: Link, master: Master, size: complex
) -> Spot | None:
    """The slave at its date. If it began earlier and has a map, by the place it has reached."""
    begun = -date if own and date < 0 else 0.0
    moment, under = date + begun + NUDGE, master.spot
    for (time,), (xs, ys) in _holding(master.mapping, moment):
        x = time.carry(moment, xs)
        if not under.piece or under.shows(x, (ys.start + ys.end) / 2):
            break
    else:
        return None
    grip, top, bottom = 0.0, -1.0, 1.0
    if own and (reached := _holding(own, begun + NUDGE)):
        (own_time,), (own_xs, (top, bottom)) = reached[0]
        grip = own_time.carry(begun, own_xs) if begun else 0.0
    elif begun:
        return None
    pose = under.pose * node.turn
    u, v = pose * (size.real / 2), pose * (0.5j * size.imag)
    if link.stretch and pose:
        v = pose / abs(pose) * 1j * abs(under.v) * ys.length / (bottom - top)
    point = _level(under, link, x, ys, abs(v) * (bottom - top))
    centre = point - (grip + node.xorigin) * u - ((top + bottom) / 2 + node.yorigin) * v
    return Spot(node, centre, u, v, pose, size)


def _stretched(
    node: Node, own: Mapping, date: float, link: Link, master: Master, size: complex
) -> Iterator[Spot]:
    """The slave in pieces: one for each pair of its own map and its master's that share time."""
    under, during = master.spot, master.during
    pose = under.pose * node.scale
    lasts = Interval(max(during.start - date, 0), min(during.end - date, node.lasts))
    for (own_time,), (own_xs, rows) in own.related((lasts,)):
        start, end = own_time & lasts
        wanted = Interval(date + start, date + end)
        for (time,), (xs, ys) in master.mapping.related((wanted,)):
            start, end = time & wanted
            left, right = time.carry(start, xs), time.carry(end, xs)
            if under.piece:
                if (ys.start + ys.end) / 2 not in under.piece[1]:
                    continue
                left, right = under.piece[0] & Interval(left, right)
                start, end = xs.carry(left, time), xs.carry(right, time)
            first, last = own_time.carry(start - date, own_xs), own_time.carry(end - date, own_xs)
            if right - left < NUDGE or last - first < NUDGE:
                continue
            u, height = under.u * ((right - left) / (last - first)), rows.end - rows.start
            v = under.v * (ys.length / height) if "v" in link.stretch else pose * 0.5j * size.imag
            point = _level(under, link, left, ys, abs(v) * height)
            centre = point - first * u - (rows.start + height / 2 + node.yorigin) * v
            yield Spot(node, centre, u, v, pose, size, (_opened(first, last), _opened(*rows)))


def _holding(mapping: Mapping, moment: float) -> list[Pair]:
    return mapping.related((Interval(moment, moment + NUDGE),))


def _level(master: Spot, link: Link, x: float, ys: Interval, height_px: float) -> complex:
    """The middle of a slave that stands over, above or below a segment."""
    side, half = _SIDES[link.place], (ys.end - ys.start) / 2
    # The stand's part has no -1 to 1 of its own: there, 2 is the height of the staves.
    dy = link.dy * half if link.master == PART and not master.node.parent else link.dy
    edge = master.at(x, ys.start + (1 + side) * half + dy)
    return edge + side * height_px / 2 * master.v / abs(master.v) if side and master.v else edge


def _opened(start: float, end: float) -> Interval:
    """A piece at an object's edge also holds what overhangs it: a pen's stroke, a child."""
    return Interval(start if start > -1 + 1e-6 else -math.inf, end if end < 1 - 1e-6 else math.inf)
