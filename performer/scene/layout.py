"""Where every object stands at one instant. Pure: a scene and a time in, frames out.

Points and directions on the screen are complex numbers, x + iy, so a product turns and scales.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from notation.mapping import Interval, Mapping, Pair, Segment
from performer.scene.content import Content
from performer.scene.model import PART, SIDE, Link, Node, Scene, Time
from performer.scene.scrolling import Scroller

# A slave is drawn once per master, so nested syncs multiply.
MOST_SPOTS = 10_000
# Dates are exact and maps are floats: a date on an edge must not fall just before it.
NUDGE = 1e-9
_EVERYWHERE = Interval(-math.inf, math.inf)
_SIDES = {"syncOver": 0, "syncTop": -1, "syncBottom": 1}
_BY_Z = attrgetter("z")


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


class Outside(NamedTuple):
    """The stand beneath a scene."""

    parts: frozenset[str] = frozenset()  # their names, casefolded
    # Each line on the screen: where its sheet's origin is, and its map from whole notes to pixels.
    lines: Sequence[tuple[complex, Mapping]] = ()


class Layout:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._scroller = Scroller()
        self._part = Node(PART, None, Content(PART, ()))

    def spots(
        self, time: Time, corner: complex, extent: complex, outside: Outside | None = None
    ) -> list[Spot]:
        """All that is shown in an area of the screen, the lowest first."""
        self._time, self._outside = time, outside
        self._area = corner, extent
        self._spots: list[Spot] = []
        self._visits = 0
        self._families: dict[Node, tuple[list[Node], dict[str, list[tuple[Node, Link]]]]] = {}
        root, half = self._scene.root, min(extent.real, extent.imag) / 2
        pose = complex(2 * half / SIDE)
        whole = Spot(root, corner + extent / 2, half, half * 1j, pose, complex(SIDE, SIDE))
        for origin, mapping in outside.lines if outside else ():
            line = Spot(self._part, origin, 1, 1j, pose, 0j)
            for slave, link in self._family(root)[1].get(PART, ()):
                self._sync(slave, link, line, mapping, whole.size)
        self._children(whole)
        return self._spots

    def _family(self, parent: Node) -> tuple[list[Node], dict[str, list[tuple[Node, Link]]]]:
        """Its free children, and the others by their master, each in the order of z."""
        if parent not in self._families:
            free: list[Node] = []
            slaves: dict[str, list[tuple[Node, Link]]] = {}
            for node in sorted(filter(self._shown, parent.children.values()), key=_BY_Z):
                if not node.links:
                    free.append(node)
                for link in node.links:
                    slaves.setdefault(link.master, []).append((node, link))
            self._families[parent] = free, slaves
        return self._families[parent]

    def _shown(self, node: Node) -> bool:
        if node.parts and self._outside:
            return node.show and any(p.casefold() in self._outside.parts for p in node.parts)
        return node.show

    def _children(self, parent: Spot) -> None:
        room = parent.size
        across = 2 * parent.u / room.real if room.real else parent.pose
        down = 2 * parent.v / room.imag if room.imag else parent.pose * 1j
        for node in self._family(parent.node)[0]:
            if not parent.shows(node.x, node.y):
                continue
            size, turn = node.size(room), _turn(node)
            u = (turn.real * across + turn.imag * down) * size.real / 2
            v = (turn.real * down - turn.imag * across) * size.imag / 2
            centre = parent.at(node.x, node.y) - node.xorigin * u - node.yorigin * v
            spot = Spot(node, centre, u, v, parent.pose * turn, size)
            self._place(self._scrolled(spot) if node.scroll else spot, room)

    def _scrolled(self, spot: Spot) -> Spot:
        node = spot.node
        leader = node.parent.children.get(node.scroll) if node.parent else None
        if leader is None:
            return spot
        link = next((link for link in leader.links if link.master == node.name), Link(node.name))
        mapping = node.mapping(link.map, self._scene.bank)
        date = leader.date_at(self._time) - self._shift(link, node)
        half = complex(abs(spot.u), abs(spot.v))
        centre = self._scroller.centre(mapping, date, spot.centre, half, *self._area)
        return spot._replace(centre=centre)

    def _place(self, spot: Spot, room: complex) -> None:
        """An object, with its children and its slaves over it. A slave of negative z goes under."""
        node = spot.node
        slaves = self._family(node.parent)[1].get(node.name, ()) if node.parent else ()
        for under in (True, False):
            for slave, link in slaves:
                if (slave.z < 0) == under and (mapping := node.mapping(link.map, self._scene.bank)):
                    self._sync(slave, link, spot, mapping, room)
            if under and self._spend():
                self._spots.append(spot)
                if node.children:
                    self._children(spot)

    def _sync(self, node: Node, link: Link, master: Spot, mapping: Mapping, room: complex) -> None:
        own = node.mapping("", self._scene.bank)
        if own and self._spend():
            date = node.date_at(self._time) - self._shift(link, master.node)
            placing = _stretched if "h" in link.stretch else _pinned
            for spot in placing(node, own, date, link, master, mapping, node.size(room)):
                self._place(spot, room)

    def _shift(self, link: Link, master: Node) -> float:
        return 0.0 if link.absolute else master.date_at(self._time)

    def _spend(self) -> bool:
        self._visits += 1
        return self._visits <= 2 * MOST_SPOTS


def _holding(mapping: Mapping, moment: float) -> list[Pair]:
    return mapping.related((Interval(moment, moment + NUDGE),))


def _turn(node: Node) -> complex:
    return cmath.rect(node.scale, math.radians(node.angle))


def _pinned(
    node: Node, own: Mapping, date: float, link: Link, master: Spot, mapping: Mapping, size: complex
) -> Iterator[Spot]:
    """The slave at its date. If it began earlier and has a map, by the place it has reached."""
    begun = max(-date, 0.0) if node.mapped else 0.0
    moment = date + begun + NUDGE
    for (time,), (xs, ys) in _holding(mapping, moment):
        x = time.carry(moment, xs)
        if not master.shows(x, (ys.start + ys.end) / 2):
            continue
        grip, rows = 0.0, Interval(-1, 1)
        if node.mapped:
            reached = _holding(own, begun + NUDGE)
            if reached:
                (own_time,), (own_xs, rows) = reached[0]
                grip = own_time.carry(begun, own_xs) if begun else 0.0
            elif begun:
                return
        pose = master.pose * _turn(node)
        u, v = pose * size.real / 2, pose * 0.5j * size.imag
        if link.stretch and pose:
            v = pose / abs(pose) * 1j * abs(master.v) * ys.length / rows.length
        point = _level(master, link, x, ys, abs(v) * rows.length)
        centre = point - (grip + node.xorigin) * u - (sum(rows) / 2 + node.yorigin) * v
        yield Spot(node, centre, u, v, pose, size)
        return


def _stretched(
    node: Node, own: Mapping, date: float, link: Link, master: Spot, mapping: Mapping, size: complex
) -> Iterator[Spot]:
    """The slave in pieces: one for each pair of its own map and its master's that share time."""
    pose, lasts = master.pose * node.scale, Interval(0, node.lasts)
    for (own_time,), (own_xs, rows) in own.related((lasts,)):
        wanted = Interval(*(date + edge for edge in own_time & lasts))
        for (time,), (xs, ys) in mapping.related((wanted,)):
            x = Interval(*(time.carry(edge, xs) for edge in time & wanted))
            if master.piece:
                x &= master.piece[0] if sum(ys) / 2 in master.piece[1] else Interval(0, 0)
            if x.length < NUDGE:
                continue
            cut = Interval(*(own_time.carry(xs.carry(edge, time) - date, own_xs) for edge in x))
            if cut.length < NUDGE:
                continue
            u = master.u * x.length / cut.length
            v = (
                master.v * ys.length / rows.length
                if "v" in link.stretch
                else pose * 0.5j * size.imag
            )
            point = _level(master, link, x.start, ys, abs(v) * rows.length)
            centre = point - cut.start * u - (sum(rows) / 2 + node.yorigin) * v
            yield Spot(node, centre, u, v, pose, size, (_opened(cut), _opened(rows)))


def _level(master: Spot, link: Link, x: float, ys: Interval, height_px: float) -> complex:
    """The middle of a slave that stands over, above or below a segment."""
    side = _SIDES[link.place]
    # The stand's part has no -1 to 1 of its own: there, 2 is the height of the staves.
    dy = link.dy * ys.length / 2 if master.node.content.kind == PART else link.dy
    edge = master.at(x, (ys.start + ys.end + side * (ys.end - ys.start)) / 2 + dy)
    return edge + side * height_px / 2 * master.v / abs(master.v) if side and master.v else edge


def _opened(interval: Interval) -> Interval:
    """A piece at an object's edge also holds what overhangs it: a pen's stroke, a child."""
    start = _EVERYWHERE.start if interval.start <= -1 + 1e-6 else interval.start
    return Interval(start, _EVERYWHERE.end if interval.end >= 1 - 1e-6 else interval.end)
