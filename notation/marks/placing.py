"""From a line's pixels to pins in the music, and back, by the cursor's own map of each bar.

`conductor/web/static/tools/marks/placing.js` does the same, and is tested against this.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from notation.engraving.chart import stretches
from notation.engraving.layout import Box, Line, Staff
from notation.mapping import Interval
from protocol.marks.layer import EVERY_PART
from protocol.marks.mark import FARTHEST, MOST_PINS, Kind, Mark, Pin
from protocol.marks.stamps import Point, Stroke, stamps
from protocol.marks.strokes import HIGHLIGHTER_STEP, PEN_STEP, WIDEST_SIGN, half_width, smoothed

NOTE_REACH = 4.0  # staff spaces: a sign further than this from any note belongs to its beat
LONGEST_STEP = 1.5  # staff spaces between the pins of a line that stretches
LEAD_IN = 2.5  # staff spaces before a line's first note, where a broken stroke resumes
SNAP = 1.3  # staff spaces
HEADROOM = 0.9  # staff spaces from the middle of a stamp or a word to its top
BOTTOM_LINE = 4.0


@dataclass(frozen=True, slots=True)
class Anchor:
    """A note, or a beat with none, and where it is in one line."""

    bar: int
    beat: float
    x: float
    head: float | None


class Trace(NamedTuple):
    """A mark's pins in a line's pixels."""

    points: list[Point]
    space: float


class _Ruler:
    """The cursor's map of one bar, held at both ends: before the first note is still beat 0."""

    def __init__(self, box: Box) -> None:
        starts = [(time.start - box.start, x.start) for (time,), (x,) in stretches(box)]
        self._offsets, self._xs = zip(*starts, (box.end - box.start, box.right), strict=True)

    def x_at(self, offset: float) -> float:
        return _read_off(self._offsets, self._xs, offset)

    def offset_at(self, x: float) -> float:
        return _read_off(self._xs, self._offsets, x)


def _read_off(known: Sequence[float], wanted: Sequence[float], value: float) -> float:
    i = bisect_right(known, value)
    if not 0 < i < len(known):
        return wanted[max(i - 1, 0)]
    return Interval(known[i - 1], known[i]).carry(value, Interval(wanted[i - 1], wanted[i]))


def anchor_at(line: Line, staff: Staff, x: float) -> Anchor:
    """What a sign at some x belongs to, in the bar that it is over."""
    box = _box_at(line, x)
    offset, at = min(box.onsets, key=lambda onset: abs(onset[1] - x), default=(0.0, math.inf))
    if abs(at - x) > NOTE_REACH * staff.space:
        offset = _Ruler(box).offset_at(x)
    bar, beat = _bar_and_beat(box, offset)
    return Anchor(bar, beat, _Ruler(box).x_at(offset), _head(line, staff, box, offset))


def is_sign(kind: Kind, points: Sequence[Point], space: float) -> bool:
    xs = [x for x, _ in points]
    return max(xs) - min(xs) < WIDEST_SIGN * space or kind in (Kind.TEXT, Kind.STAMP)


def centre(points: Sequence[Point]) -> Point:
    xs, ys = zip(*points, strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def thinned(kind: Kind, points: Sequence[Point], space: float) -> list[Point]:
    """Enough of a stroke's points to draw it again."""
    step = space * (HIGHLIGHTER_STEP if kind is Kind.HIGHLIGHTER else PEN_STEP)
    kept = [points[0]]
    for point in points[1:-1]:
        if math.dist(point, kept[-1]) >= step:
            kept.append(point)
    return kept if points[-1] == kept[-1] else [*kept, points[-1]]


def snapped(point: Point, staff: Staff, anchor: Anchor) -> Point:
    """Straight over or under a note, if it was put nearly so."""
    return (anchor.x, point[1]) if abs(point[0] - anchor.x) < SNAP * staff.space else point


def rigid_pins(points: Sequence[Point], staff: Staff, anchor: Anchor) -> tuple[Pin, ...]:
    """All on one note, so the shape is kept."""
    return _fewer([_pin(anchor.bar, anchor.beat, x - anchor.x, y, staff) for x, y in points])


def elastic_pins(points: Sequence[Point], staff: Staff, row: Sequence[Line]) -> tuple[Pin, ...]:
    """Each on its own beat. `row` is a line, or the tiles of an endless one; x is the sheet's."""
    pins = []
    for x, y in _filled(points, LONGEST_STEP * staff.space):
        line = next((line for line in reversed(row) if line.left <= x), row[0])
        box = _box_at(line, x - line.left)
        offset = (ruler := _Ruler(box)).offset_at(x - line.left)
        right = x - line.left - ruler.x_at(offset)
        pins.append(_pin(*_bar_and_beat(box, offset), right, y, staff))
    return _fewer(pins)


def traces(mark: Mark, part: int, line: Line, *, endless: bool = False) -> list[Trace]:
    """Each drawing of a mark in a line: two under a repeat, and cut where the line ends."""
    first, found = mark.pins[0], []
    for staff in _staves(line, part, mark):
        if all(pin[:2] == first[:2] for pin in mark.pins):
            drawn = [_rigid(mark, line, staff, box) for box in line.bars if _holds(box, first.bar)]
        else:
            drawn = [points for run in _runs(line) for points in _elastic(mark.pins, run, staff)]
        if mark.kind in (Kind.TEXT, Kind.STAMP) and not endless:
            drawn = [[_on_the_page(points[0], mark, line, staff.space)] for points in drawn]
        found += [Trace(points, staff.space) for points in drawn]
    return found


def strokes_of(mark: Mark, trace: Trace) -> list[Stroke]:
    """What the pencil draws; of a text, the line through it; of an unknown stamp, nothing."""
    if mark.kind in (Kind.PEN, Kind.HIGHLIGHTER):
        return [tuple(smoothed(trace.points))]
    (left, top), space, half = trace.points[0], trace.space, half_width(mark.text)
    shape = stamps().get(mark.text, ()) if mark.kind is Kind.STAMP else [((-half, 0), (half, 0))]
    return [tuple((left + x * space, top + y * space) for x, y in stroke) for stroke in shape]


def _on_the_page(point: Point, mark: Mark, line: Line, space: float) -> Point:
    """Another screen's margins may be narrower, and half a down-bow is no sign at all."""
    x, y = point
    if mark.kind is Kind.TEXT:
        half = min(half_width(mark.text) * space, line.width / 2)
        x = min(max(x, half), line.width - half)
    return x, y if line.index else max(y, HEADROOM * space)


def _staves(line: Line, part: int, mark: Mark) -> list[Staff]:
    if part == EVERY_PART:
        return [staff for staff in line.staves if staff.number == 1]
    return [staff for staff in line.staves if staff.part == part][: mark.staff + 1][-1:]


def _rigid(mark: Mark, line: Line, staff: Staff, box: Box) -> list[Point]:
    offset = _offset(box, mark.pins[0])
    left, top = _Ruler(box).x_at(offset), staff.top
    if mark.head is not None and (head := _head(line, staff, box, offset)) is not None:
        top += staff.space * _lift(centre([pin[2:] for pin in mark.pins])[1], mark.head, head)
    return [(left + pin.x * staff.space, top + pin.y * staff.space) for pin in mark.pins]


def _lift(y: float, was: float, now: float) -> float:
    """How far a sign moves with its transposed note.

    A ring goes with the head. A bowing keeps clear of the head or the staff, whichever is nearer.
    """
    if y < min(was, 0.0) - 1:
        return min(now, 0.0) - min(was, 0.0)
    if y > max(was, BOTTOM_LINE) + 1:
        return max(now, BOTTOM_LINE) - max(was, BOTTOM_LINE)
    return now - was


def _elastic(pins: Sequence[Pin], run: Sequence[Box], staff: Staff) -> Iterator[list[Point]]:
    places = {box.written + i: place for place, box in enumerate(run) for i in range(box.count)}
    ruler = cache(lambda place: _Ruler(run[place]))
    trace: list[Point] = []
    for before, pin in zip((pins[0], *pins), pins, strict=False):
        was, place, y = places.get(before.bar), places.get(pin.bar), staff.top + pin.y * staff.space
        if was is not None and (place is None or abs(place - was) > 1):
            # It goes on elsewhere: draw up to the bar line.
            yield [*trace, (run[was].right if pin.bar > before.bar else run[was].left, y)]
            trace = []
        if place is not None:
            box = run[place]
            if was is None:
                after_clef = max(box.left, ruler(place).x_at(0) - LEAD_IN * staff.space)
                trace.append((after_clef if pin.bar > before.bar else box.right, y))
            x = ruler(place).x_at(_offset(box, pin)) + pin.x * staff.space
            # Room that a clef took at the start of a line is gone in the middle of one.
            trace.append((max(x, box.left) if place else x, y))
    if trace:
        yield trace


def _runs(line: Line) -> list[list[Box]]:
    """A line's bars, parted wherever the play order jumps back."""
    runs = [[line.bars[0]]]
    for before, box in pairwise(line.bars):
        if box.written <= before.written:
            runs.append([])
        runs[-1].append(box)
    return runs


def _holds(box: Box, bar: int) -> bool:
    return box.written <= bar < box.written + box.count


def _box_at(line: Line, x: float) -> Box:
    return next((box for box in reversed(line.bars) if box.left <= x), line.bars[0])


def _bar_and_beat(box: Box, offset: float) -> tuple[int, float]:
    length = (box.end - box.start) / box.count
    within = min(int(offset / length), box.count - 1)
    return box.written + within, min(round(offset - within * length, 4), FARTHEST)


def _offset(box: Box, pin: Pin) -> float:
    return (pin.bar - box.written) * (box.end - box.start) / box.count + pin.beat


def _head(line: Line, staff: Staff, box: Box, offset: float) -> float | None:
    """Of a chord, the top one."""
    ys = [h.y for h in box.heads if abs(h.offset - offset) < 1e-3 and line.staves[h.staff] == staff]
    return round(2 * (min(ys) - staff.top) / staff.space) / 2 if ys else None


def _pin(bar: int, beat: float, right: float, y: float, staff: Staff) -> Pin:
    x, y = (min(max(n / staff.space, -FARTHEST), FARTHEST) for n in (right, y - staff.top))
    return Pin(bar, beat, round(x, 2), round(y, 2))


def _filled(points: Sequence[Point], step: float) -> list[Point]:
    """A quick hand leaves gaps, in which a line may come to end."""
    filled = [points[0]]
    for (x, y), (to_x, to_y) in pairwise(points):
        count = max(math.ceil(abs(to_x - x) / step), 1)
        shares = (i / count for i in range(1, count + 1))
        filled += [(x + (to_x - x) * share, y + (to_y - y) * share) for share in shares]
    return filled


def _fewer(pins: list[Pin]) -> tuple[Pin, ...]:
    return tuple(pins[:: math.ceil(len(pins) / MOST_PINS)])
