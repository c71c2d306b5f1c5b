"""Reads where verovio put the staves, bars and notes of a line, from its SVG."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from statistics import median

from lxml import etree

from notation.engraving.elements import Element
from notation.engraving.excerpt import bar_id, note_id
from notation.engraving.layout import Box, Head
from notation.engraving.plan import Plan

SVG = "{http://www.w3.org/2000/svg}"
SPACE = 180.0  # a staff space, in the units of verovio's SVG
HALF_HEAD = 0.62 * SPACE
MOST_STAVES_WITH_HEADS = 8  # nobody plays from more, and their layout would be megabytes
WIDTHS = {"clef": 2.8 * SPACE, "keyAccid": SPACE}
NUMBERS = re.compile(r"-?\d+(?:\.\d+)?")

Scale = Callable[[float], float]


class Proof:
    """One engraved page. Its coordinates are the SVG's own, from the corner of the margins."""

    def __init__(self, svg: str, plan: Plan, line: range) -> None:
        self._plan, self._line = plan, line
        root = etree.fromstring(svg.encode(), etree.XMLParser(recover=True, huge_tree=True))
        self._named = {group.get("id"): group for group in root.iter(f"{SVG}g")}
        self.definitions = root.findall(f"{SVG}defs")
        inner = root.find(f"{SVG}svg")
        assert inner is not None
        self.drawing = inner.findall(f"{SVG}g")[0]
        _, _, width, height = _numbers(inner, "viewBox")
        left, top = _numbers(self.drawing, "transform")
        del self.drawing.attrib["transform"]
        self.left, self.right, self.top, self.bottom = -left, width - left, -top, height - top

        staves = [_of_class(self._named[bar_id(at)], "staff") for at in line]
        self.edges = [_staff_span(bar[0]) for bar in staves]
        rules = [[_numbers(p, "d")[1] for p in staff.iterfind(f"{SVG}path")] for staff in staves[0]]
        self.staff_tops = [(min(ys) + max(ys)) / 2 - 2 * SPACE for ys in rules]
        self.staff_heights = [(max(ys) - min(ys)) / SPACE for ys in rules]

    def boxes(self, to_x: Scale, to_y: Scale) -> tuple[Box, ...]:
        """The line's bars, in pixels."""
        boxes = []
        for at, (left, right) in zip(self._line, self.edges, strict=True):
            slot = self._plan.slots[at]
            columns: dict[float, list[float]] = {}
            heads = []
            for head, played in self._notes(at) if slot.count == 1 else ():
                columns.setdefault(head.offset, []).append(head.x)
                if played and len(self.staff_tops) <= MOST_STAVES_WITH_HEADS:
                    heads.append(head._replace(x=to_x(head.x), y=to_y(head.y)))
            knots = [(offset, to_x(median(xs))) for offset, xs in sorted(columns.items())]
            span = to_x(left), to_x(right)
            onsets = tuple(_rising(knots, slot.end - slot.start, *span))
            when = slot.index, slot.written, slot.count, slot.start, slot.end
            boxes.append(Box(*when, *span, onsets, tuple(sorted(heads)), slot.signature))
        return tuple(boxes)

    def closest_notes(self) -> float:
        """The least distance from one onset to the next."""
        onsets = [x for box in self.boxes(float, float) for _, x in box.onsets]
        return min((b - a for a, b in pairwise(onsets)), default=math.inf)

    def signature_end(self) -> float:
        """The x at which the clefs and keys of the first bar end."""
        groups = self._named[bar_id(self._line.start)].iter(f"{SVG}g")
        signs = ((WIDTHS[g.get("class", "")], g) for g in groups if g.get("class") in WIDTHS)
        ends = (
            _numbers(use, "transform")[0] + width
            for width, g in signs
            for use in g.iter(f"{SVG}use")
        )
        return max(ends, default=self.edges[0][0]) + SPACE / 2

    def middle_of_rest(self, at: int) -> float:
        """The x of the middle of a multi-bar rest, which a clef may have pushed to the right."""
        bar = self._named[bar_id(at)].find(f".//{SVG}g[@class='multiRest']/{SVG}rect")
        if bar is None:
            return sum(self.edges[at - self._line.start]) / 2
        return _numbers(bar, "x")[0] + _numbers(bar, "width")[0] / 2

    def _notes(self, at: int) -> Iterator[tuple[Head, bool]]:
        """Each note and rest that marks a time, and whether it is played."""
        first_staff = 0
        for source in self._plan.sources:
            for i, note in enumerate(source.bars[self._plan.slots[at].written].notes):
                group = self._named.get(note_id(at, source.index, i)) if note.timed else None
                if group is None or group.get("class", "").startswith("mRest"):
                    continue
                glyph = next(group.iter(f"{SVG}use"), None)
                if glyph is not None:
                    x, y = _numbers(glyph, "transform")[:2]
                    staff = first_staff + min(note.staff, source.staves) - 1
                    head = Head(note.offset, staff, x + HALF_HEAD, y, note.midi or 0)
                    yield head, note.midi is not None
            first_staff += source.staves


def _rising(
    knots: list[tuple[float, float]], length: float, left: float, right: float
) -> Iterator[tuple[float, float]]:
    """Only the onsets that keep time and x rising together, inside the bar."""
    for offset, x in knots:
        if 0 <= offset < length and left < x < right:
            yield offset, x
            left = x


def _numbers(element: Element, attribute: str) -> list[float]:
    return [float(number) for number in NUMBERS.findall(element.get(attribute, ""))]


def _of_class(parent: Element, name: str) -> list[Element]:
    return [child for child in parent if child.get("class", "").partition(" ")[0] == name]


def _staff_span(staff: Element) -> tuple[float, float]:
    left, _, right, _ = _numbers(staff.findall(f"{SVG}path")[0], "d")
    return left, right
