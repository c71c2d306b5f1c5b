"""From touches on the screen to marks in the music."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from notation.engraving.layout import Line, Staff
from notation.marks import placing
from notation.marks.placing import Anchor
from performer.stand.view import Placed, View
from protocol.marks.mark import Kind, Mark
from protocol.marks.stamps import CENTRED, Point
from protocol.marks.strokes import WORD_GAP, WORD_SECONDS


class Made(NamedTuple):
    part: int
    mark: Mark


@dataclass(frozen=True, slots=True)
class _Word:
    """The sign that the pencil has just written, which its next stroke may go on with."""

    line: Line
    staff: Staff
    anchor: Anchor
    points: Sequence[Point]
    ended: float


class Hand:
    def __init__(self) -> None:
        self._word: _Word | None = None

    def mark(
        self,
        view: View,
        kind: Kind,
        points: Sequence[Point],
        text: str = "",
        seconds: tuple[float, float] = (0.0, 0.0),
    ) -> Made | None:
        """Tie points of the screen to the nearest staff. `seconds` is when they began and ended."""
        if not (found := _nearest(view, placing.centre(points))):
            return None
        placed, staff = found
        word, self._word, line = self._word, None, placed.line
        points = placing.thinned(kind, [placed.to_line(*point) for point in points], staff.space)
        head = None
        if placing.is_sign(kind, points, staff.space):
            anchor = placing.anchor_at(line, staff, placing.centre(points)[0])
            if kind is Kind.PEN:
                if word and word.line is line and _continues(word, points, seconds[0]):
                    staff, anchor = word.staff, word.anchor
                self._word = _Word(line, staff, anchor, points, seconds[1])
            elif text in CENTRED and kind is Kind.STAMP:
                points = [placing.snapped(points[0], staff, anchor)]
            pins, head = placing.rigid_pins(points, staff, anchor), anchor.head
        else:
            row = [each.line for each in view.lines] if view.layout.endless else [line]
            pins = placing.elastic_pins([(line.left + x, y) for x, y in points], staff, row)
        return Made(
            staff.part, Mark(secrets.token_hex(8), kind, pins, text, staff.number - 1, head)
        )


def _nearest(view: View, pos: Point) -> tuple[Placed, Staff] | None:
    def miss(found: tuple[Placed, Staff]) -> float:
        placed, staff = found
        x, y = placed.to_line(*pos)
        return abs(staff.top + 2 * staff.space - y) + max(-x, x - placed.line.width, 0)

    staves = ((placed, s) for placed in view.lines if placed.line.exact for s in placed.line.staves)
    return min(staves, key=miss, default=None)


def _continues(word: _Word, points: Sequence[Point], began: float) -> bool:
    """Letters must stay together. Two bowings over two notes must not, and lie further apart."""
    gap = WORD_GAP * word.staff.space
    for axis in (0, 1):
        last, new = [point[axis] for point in word.points], [point[axis] for point in points]
        if min(new) - max(last) > gap or min(last) - max(new) > gap:
            return False
    return began - word.ended < WORD_SECONDS
