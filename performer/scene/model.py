"""What a scene is: a tree of objects, the links that sync them, and signals."""

import cmath
import math
import threading
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from notation.mapping import Interval, Mapping, Segment
from performer.scene.bank import Bank
from performer.scene.content import LINE_HEIGHT, Content, Picture, Plot, Shape, Text
from performer.scene.heard import Heard
from performer.scene.maps import Map
from performer.scene.values import BLACK, Colour

SIDE = 800  # of the scene, in points
ADDRESS = "/ITL/scene"
PART = "part"  # as a master: the stand's own music
WHOLE = (Interval(-1, 1), Interval(-1, 1))
_IN_PROPORTION = (Picture, Text)  # unless told both width and height


class Time(NamedTuple):
    """One instant: the local clock, and the rehearsal's position in whole notes."""

    now: float = 0.0
    played: float = 0.0
    written: float = 0.0


class Link(NamedTuple):
    """Ties a slave to a master beside it."""

    master: str
    map: str = ""
    stretch: str = ""  # "h", "v" or "hv"
    place: str = "syncOver"
    absolute: bool = False
    dy: float = 0.0  # in the master's units


@dataclass(eq=False)
class Node:
    name: str
    parent: "Node | None"
    content: Content
    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    xorigin: float = 0.0
    yorigin: float = 0.0
    angle: float = 0.0
    scale: float = 1.0
    show: bool = True
    width: float | None = None  # if not the content's own
    height: float | None = None
    colour: Colour = BLACK
    pen_width: float = 0.0
    pen_colour: Colour | None = None
    font_size: float = 14.0
    date: Fraction = Fraction(0)
    duration: Fraction | None = None  # if not 1, or the end of its map
    tempo: float = 0.0
    since: float = 0.0  # when the date was true, for a tempo to run from
    follow: str = ""  # "played" or "written": the date counts from the rehearsal's position
    scroll: str = ""  # the object whose date is kept in view
    parts: tuple[str, ...] = ()  # the only stands that show it
    maps: dict[str, Map] = field(default_factory=dict)
    links: tuple[Link, ...] = ()
    children: dict[str, "Node"] = field(default_factory=dict)
    _mapped: dict[str, tuple[object, Mapping]] = field(default_factory=dict)

    @property
    def address(self) -> str:
        return f"{self.parent.address}/{self.name}" if self.parent else ADDRESS

    def family(self) -> list["Node"]:
        """This object and all inside it, parents first."""
        found = [self]
        for node in found:
            if node.children:
                found += node.children.values()
        return found

    def date_at(self, time: Time) -> float:
        top, bottom = self.date.as_integer_ratio()
        date = top / bottom
        if self.follow:
            date += time.written if self.follow == "written" else time.played
        return date + self.tempo * (time.now - self.since) / 240 if self.tempo else date

    @property
    def turn(self) -> complex:
        """Its scale and angle, as one factor."""
        return cmath.rect(self.scale, math.radians(self.angle)) if self.angle else self.scale

    @property
    def mapped(self) -> bool:
        """Whether it has a map of its own, given or engraved."""
        return "" in self.maps or (isinstance(self.content, Picture) and "" in self.content.maps)

    @property
    def lasts(self) -> float:
        if self.duration is not None:
            return self.duration.numerator / self.duration.denominator
        return _end(given) if (given := self._given("")) else 1.0

    def size(self, room: complex) -> complex:
        """Its width and height in points, before its scale, inside a parent of size `room`."""
        content = self.content
        width = None if self.width is None else self.width * room.real / 2
        height = None if self.height is None else self.height * room.imag / 2
        if isinstance(content, _IN_PROPORTION):
            if isinstance(content, Picture):
                own = content.size
            else:
                own = complex(content.ems, LINE_HEIGHT * len(content.lines)) * self.font_size
            if width is not None and own.real:
                own *= width / own.real
            elif height is not None and own.imag:
                own *= height / own.imag
        else:
            share = content.size if isinstance(content, Shape) else 1 + 1j
            own = complex(share.real * room.real, share.imag * room.imag) / 2
        return complex(own.real if width is None else width, own.imag if height is None else height)

    def size_in_scene(self) -> complex:
        return self.size(self.parent.size_in_scene()) if self.parent else complex(SIDE, SIDE)

    def mapping(self, name: str, bank: Bank) -> Mapping | None:
        """From whole notes to its own space of -1 to 1."""
        given, content = self._given(name), self.content
        if given is None and name:
            return None
        samples = bank.length(content.signal) if given and isinstance(content, Plot) else 0
        stamp = (given, content.serial, samples) if given else self.duration
        known = self._mapped.get(name)
        if not known or (known[0] is not stamp and known[0] != stamp):
            if given:
                pairs = [(time, _own(content, place, samples)) for time, place in given.pairs]
            else:
                pairs = [((Interval(0, self.lasts),), WHOLE)]
            kept = {n: entry for n, entry in self._mapped.items() if not n or self._given(n)}
            self._mapped = kept | {name: (known := (stamp, Mapping(pairs)))}
        return known[1]

    def _given(self, name: str) -> Mapping | None:
        if name in self.maps:
            return self.maps[name].mapping
        return self.content.maps.get(name) if isinstance(self.content, Picture) else None


class Scene:
    """One thread changes it and another draws it, each while holding `lock`."""

    def __init__(self, heard: Heard | None = None) -> None:
        self.lock = threading.Lock()
        self.root = Node("scene", None, Content("scene", ()), colour=(255, 255, 255, 0))
        self.bank = Bank(heard)
        self.time = Time()  # of the last frame
        self.revision = 0

    def clear(self) -> None:
        self.root = Scene(self.bank.heard).root
        self.bank = Bank(self.bank.heard)


@lru_cache(maxsize=16)
def _end(mapping: Mapping) -> float:
    return max((time.end for (time,), _ in mapping.pairs), default=1.0)


def _own(content: Content, place: Segment, samples: int) -> Segment:
    """A place in a map's units (pixels, letters or samples) as one from -1 to 1."""
    if isinstance(content, Picture):
        return _across(place[0], content.size.real), _across(place[1], content.size.imag)
    if isinstance(content, Text):
        columns, rows = place
        edges = (content.x_of(int(rows.start), column) for column in columns)
        return Interval(*edges), _across(rows, len(content.lines))
    return (_across(place[0], samples), WHOLE[1]) if isinstance(content, Plot) else place


def _across(interval: Interval, whole: float) -> Interval:
    return Interval(2 * interval.start / whole - 1, 2 * interval.end / whole - 1)
