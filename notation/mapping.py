"""The one mapping: a many-to-many relation between segments of two spaces.

A segment is a half-open interval (of time, say) or a product of them (a rectangle). Within a
pair, the first axes run in proportion, as time does with x. Further axes only select.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple


class Interval(NamedTuple):
    """From `start` up to, but not including, `end`."""

    start: float
    end: float

    @property
    def length(self) -> float:
        return max(self.end - self.start, 0)

    @property
    def empty(self) -> bool:
        return not self.start < self.end

    def __contains__(self, value: float) -> bool:  # type: ignore[override]
        return self.start <= value < self.end

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(max(self.start, other.start), min(self.end, other.end))

    def carry(self, value: float, onto: "Interval") -> float:
        """The value that lies as far through `onto` as `value` does through this interval."""
        if value == self.end:
            return onto.end  # exactly, so that neighbours still meet after rounding
        return onto.start + (value - self.start) * onto.length / self.length


Segment = tuple[Interval, ...]
Pair = tuple[Segment, Segment]
Point = tuple[float, ...]


def intersect(a: Segment, b: Segment) -> Segment | None:
    """What two segments of one space share, if anything."""
    shared = tuple(one & other for one, other in zip(a, b, strict=True))
    return None if _is_empty(shared) else shared


class Mapping:
    """Immutable. A look-up costs a binary search, plus the pairs that overlap the place."""

    def __init__(self, pairs: Iterable[Pair] = ()) -> None:
        """Pairs with an empty side relate nothing, and are left out."""
        self.pairs = tuple(p for p in pairs if not (_is_empty(p[0]) or _is_empty(p[1])))

    def __or__(self, other: "Mapping") -> "Mapping":
        return Mapping(dict.fromkeys(self.pairs + other.pairs))

    @cached_property
    def inverse(self) -> "Mapping":
        inverse = Mapping((target, source) for source, target in self.pairs)
        inverse.inverse = self
        return inverse

    def related(self, segment: Segment) -> list[Pair]:
        """The whole pairs whose source meets a segment, in the order in which they were given."""
        if not self.pairs:
            return []
        span = segment[self._index.axis]
        if len(segment) == 1:  # the same, but faster: a scene asks for every object in every frame
            (low, high), pairs = span, self.pairs
            some = self._index.near(low, high) if low < high else ()
            return [pairs[i] for i in some if (x := pairs[i][0][0]).start < high and low < x.end]
        near = (self.pairs[i] for i in self._index.near(span.start, span.end))
        return [pair for pair in near if intersect(pair[0], segment)]

    def image(self, segment: Segment) -> list[Segment]:
        """Where a segment goes: the targets that it meets, each cut in proportion."""
        return [target for _, target in self._cut(segment)]

    def at(self, *point: float) -> list[Segment]:
        """The whole targets of the sources that hold a point."""
        return [target for _, target in self._holding(point)]

    def project(self, *point: float) -> list[Point]:
        """Where a point goes: in proportion on the first axis, to the start of the others."""
        return [
            (source[0].carry(point[0], target[0]), *(axis.start for axis in target[1:]))
            for source, target in self._holding(point)
        ]

    def then(self, other: "Mapping") -> "Mapping":
        """This mapping followed by another, whose sources lie in the space of our targets."""
        return Mapping(
            (_narrow(source, middle, shared), target)
            for source, middle in self.pairs
            for shared, target in other._cut(middle)
        )

    def _cut(self, segment: Segment) -> Iterator[Pair]:
        for source, target in self.related(segment):
            shared = (source[0] & segment[0], *source[1:])
            if not _is_empty(cut := _narrow(target, source, shared)):
                yield shared, cut

    def _holding(self, point: Point) -> list[Pair]:
        if not self.pairs:
            return []
        value = point[self._index.axis]
        near = (self.pairs[i] for i in self._index.near(value, value))
        return [p for p in near if all(x in axis for x, axis in zip(point, p[0], strict=True))]

    @cached_property
    def _index(self) -> "_Index":
        # Wrapped lines share their x and differ in y; one endless line is the other way round.
        sources = [source for source, _ in self.pairs]
        return min((_Index(sources, axis) for axis in range(len(sources[0]))), key=_Index.crowding)


class _Index:
    """Segments sorted by where they start on one axis."""

    def __init__(self, segments: list[Segment], axis: int) -> None:
        self.axis = axis
        self._order = sorted(range(len(segments)), key=lambda i: segments[i][axis].start)
        self._starts = [segments[i][axis].start for i in self._order]
        self._reach = list(accumulate((segments[i][axis].end for i in self._order), max))

    def near(self, low: float, high: float) -> list[int]:
        """Every segment that touches a range, and perhaps a few that do not."""
        return sorted(self._order[bisect_left(self._reach, low) : bisect_right(self._starts, high)])

    def crowding(self) -> int:
        """How many segments the look-ups of all starts would pass over."""
        return sum(i - bisect_right(self._reach, start) for i, start in enumerate(self._starts))


def _is_empty(segment: Segment) -> bool:
    return any(axis.empty for axis in segment)


def _narrow(segment: Segment, whole: Segment, part: Segment) -> Segment:
    """The share of a segment that `part` is of `whole`."""
    first = segment[0]
    return Interval(*(whole[0].carry(edge, first) for edge in part[0])), *segment[1:]
