"""Where every object stands at one instant. Pure: a scene and a time in, spots out."""

from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

from notation.mapping import Mapping
from performer.scene.content import Content
from performer.scene.model import PART, SIDE, Link, Node, Scene, Time
from performer.scene.scrolling import Scroller
from performer.scene.spots import Course, Master, Spot, course

# A slave is drawn once per master, so nested syncs multiply. What is past this is left out.
MOST_PLACINGS = 20_000
_BY_Z = attrgetter("z")
# All of a slave that its course depends on, but for its date and its map.
_FORM = attrgetter(
    "content", "width", "height", "font_size", "scale", "angle", "xorigin", "yorigin", "duration"
)

_Slaves = Sequence[tuple[Node, Link]]


class _TooManyError(Exception):
    pass


class Outside(NamedTuple):
    """The stand beneath a scene."""

    parts: frozenset[str] = frozenset()  # their names, casefolded
    # Each line on the screen: where its sheet's origin is, and its map from whole notes to pixels.
    lines: Sequence[tuple[complex, Mapping]] = ()


class Layout:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._scroller = Scroller()
        self._courses: dict[object, tuple[object, Course]] = {}
        self._part = Node(PART, None, Content(PART, ()))

    def spots(
        self, time: Time, corner: complex, extent: complex, outside: Outside | None = None
    ) -> list[Spot]:
        """All that is shown in an area of the screen, the lowest first."""
        self._time, self._outside = time, outside
        self._area = corner, extent
        self._spots: list[Spot] = []
        self._placings = 0
        self._last_courses, self._courses = self._courses, {}
        self._families: dict[Node, tuple[list[Node], dict[str, list[tuple[Node, Link]]]]] = {}
        root, half = self._scene.root, min(extent.real, extent.imag) / 2
        pose = complex(2 * half / SIDE)
        whole = Spot(root, corner + extent / 2, half, half * 1j, pose, complex(SIDE, SIDE))
        with suppress(_TooManyError):
            for origin, mapping in outside.lines if outside else ():
                line = Master(Spot(self._part, origin, 1, 1j, pose, 0j), mapping)
                for slave, link in self._family(root)[1].get(PART, ()):
                    self._sync(slave, link, line, 0.0, whole.size)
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
            size, turn = node.size(room), node.turn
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
        date = leader.date_at(self._time) - (0.0 if link.absolute else node.date_at(self._time))
        half = complex(abs(spot.u), abs(spot.v))
        centre = self._scroller.centre(mapping, date, spot.centre, half, *self._area)
        return spot._replace(centre=centre)

    def _place(self, spot: Spot, room: complex) -> None:
        """An object, with its children and its slaves over it. A slave of negative z goes under."""
        node = spot.node
        slaves = self._family(node.parent)[1].get(node.name, ()) if node.parent else ()
        if slaves and slaves[0][0].z < 0:
            self._sync_all([each for each in slaves if each[0].z < 0], spot, room)
            slaves = [each for each in slaves if each[0].z >= 0]
        self._count()
        self._spots.append(spot)
        if node.children:
            self._children(spot)
        if slaves:
            self._sync_all(slaves, spot, room)

    def _sync_all(self, slaves: _Slaves, spot: Spot, room: complex) -> None:
        names = {link.map for _, link in slaves}
        mappings = ((name, spot.node.mapping(name, self._scene.bank)) for name in names)
        masters = {name: Master.of(spot, mapping) for name, mapping in mappings if mapping}
        shift = spot.node.date_at(self._time)
        for slave, link in slaves:
            if link.map in masters:
                self._sync(slave, link, masters[link.map], shift, room)

    def _sync(self, node: Node, link: Link, master: Master, shift: float, room: complex) -> None:
        """Most slaves have only slid since the last frame, and are not worked out again."""
        self._count()
        date = node.date_at(self._time) - (0.0 if link.absolute else shift)
        own = node.mapping("", self._scene.bank) if node.mapped else None
        _, origin, u, v, pose, _, piece = master.spot
        key, form = (node, link, master.mapping, piece), (_FORM(node), own, u, v, pose, room)
        known = self._last_courses.get(key)
        if not (known and known[0] == form and known[1].earliest <= date <= known[1].latest):
            if "h" in link.stretch:
                own = node.mapping("", self._scene.bank)
            known = form, course(node, own, date, link, master, node.size(room))
        self._courses[key] = known
        for spot in known[1].at(date, origin):
            self._place(spot, room)

    def _count(self) -> None:
        self._placings += 1
        if self._placings > MOST_PLACINGS:
            raise _TooManyError
