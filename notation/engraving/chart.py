"""Places in the music as places on the sheet, and back, through the project's one mapping.

    play time  <->  written time  <->  graphic segments

Written time is in bars: 12.5 is half way through the written bar of index 12. Mappings for a
line are made when first needed, so a chart costs nothing until it is asked.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from notation.engraving.layout import Box, Head, Layout, Line
from notation.mapping import Interval, Mapping, Pair
from protocol.timeline import ROUNDING, Timeline

SPACES_A_SEMITONE = 7 / 12 / 2


class Chart:
    """Quarters are always those of the play order, whether or not the layout is unrolled."""

    def __init__(self, layout: Layout, timeline: Timeline) -> None:
        self.layout, self.timeline = layout, timeline
        self._across: dict[int, Mapping] = {}

    @cached_property
    def written(self) -> Mapping:
        """Play time to written time. A repeat maps two played bars to one written one."""
        return Mapping(
            (
                (Interval(float(bar.start), float(bar.end)),),
                (Interval(bar.written, bar.written + 1),),
            )
            for bar in self.timeline.bars
        )

    @cached_property
    def graphic(self) -> Mapping:
        """Play time to x and y on the sheet, onset by onset."""
        return self._on_sheet(onsets=True)

    @cached_property
    def bars(self) -> Mapping:
        """Play time to x and y on the sheet, bar by bar."""
        return self._on_sheet(onsets=False)

    def sheet_quarter(self, quarter: float) -> float:
        """A quarter of the play order as one of the layout's."""
        if self.layout.unrolled:
            return quarter
        ((written,),) = self.written.project(self._inside(quarter))
        return next((q for (q,) in self._drawn.project(written)), 0.0)

    def point(self, quarter: float) -> tuple[int, float] | None:
        """The line and x of the cursor."""
        return self._point(self.sheet_quarter(self._inside(quarter)))

    def quarter_at(self, line: int, x: float, near: float = 0.0) -> float | None:
        """Of a bar that is played more than once but drawn once, the playing nearest to `near`."""
        quarter = self._quarter_at(self.layout.lines[line], x)
        if self.layout.unrolled:
            return quarter
        ((written,),) = self._drawn.inverse.project(quarter)
        playings = (q for (q,) in self.written.inverse.project(written))
        return min(playings, key=lambda q: abs(q - near), default=None)

    def hit(self, x: float, y: float) -> tuple[int, float, float] | None:
        """A point of the sheet, as a line and a point in it."""
        along = x if self.layout.endless else y
        for line in self.layout.lines_between(along, along + ROUNDING):
            return line.index, x - line.left, y - line.top
        return None

    def head(self, quarter: float, part: int, midi: float | None = None) -> tuple[int, Head] | None:
        """A part's last note head at or before a quarter, in its bar. Of a chord, the nearest."""
        quarter = self.sheet_quarter(self._inside(quarter))
        line, box = self.layout.box_at(quarter)
        own = [head for head in box.heads if line.staves[head.staff].part == part]
        begun = own[: bisect_right(own, quarter - box.start + 1e-4, key=lambda head: head.offset)]
        chord = [head for head in begun if head.offset == begun[-1].offset]
        wanted = 128 if midi is None else midi
        return (line.index, min(chord, key=lambda h: abs(h.midi - wanted))) if chord else None

    def pitch_point(
        self, quarter: float, part: int, midi: float
    ) -> tuple[int, float, float] | None:
        """Where a sounding pitch lies at a quarter: on the note's head, if it is in tune."""
        point, found = self.point(quarter), self.head(quarter, part, midi)
        if point is None:
            return None
        line = self.layout.lines[point[0]]
        own = (h for box in line.bars for h in box.heads if line.staves[h.staff].part == part)
        head = found[1] if found else min(own, key=lambda h: abs(h.x - point[1]), default=None)
        if head is None:
            return None
        return *point, head.y - (midi - head.midi) * SPACES_A_SEMITONE * line.staves[0].space

    @cached_property
    def _drawn(self) -> Mapping:
        """Written time to the layout's quarters."""
        return Mapping(
            ((Interval(box.written, box.written + box.count),), (Interval(box.start, box.end),))
            for line in self.layout.lines
            for box in line.bars
        )

    def _on_sheet(self, *, onsets: bool) -> Mapping:
        drawn = Mapping(
            (
                time,
                (Interval(line.left + x.start, line.left + x.end), Interval(line.top, line.bottom)),
            )
            for line in self.layout.lines
            for box in line.bars
            for time, (x,) in stretches(box, onsets=onsets)
        )
        return drawn if self.layout.unrolled else self.written.then(self._drawn).then(drawn)

    def _line(self, line: Line) -> Mapping:
        """The layout's quarters to x, within one line."""
        if line.index not in self._across:
            self._across[line.index] = Mapping(p for box in line.bars for p in stretches(box))
        return self._across[line.index]

    def _point(self, quarter: float) -> tuple[int, float] | None:
        line, box = self.layout.box_at(quarter)
        found = self._line(line).project(max(quarter, box.start))
        return (line.index, found[0][0]) if found else None

    def _quarter_at(self, line: Line, x: float) -> float:
        """All that lies before a bar's first note belongs to the start of that bar."""
        for (quarter,) in self._line(line).inverse.project(x):
            return quarter
        later = (box.start for box in line.bars if x < box.right)
        return next(later, line.end - 2 * ROUNDING)

    def _inside(self, quarter: float) -> float:
        start = float(self.timeline.bar_at(quarter).start)
        return min(max(quarter, start), self.timeline.quarters - 2 * ROUNDING)


def stretches(box: Box, *, onsets: bool = True) -> Iterator[Pair]:
    """A bar's time against its x: from note to note, and from the last to the barline."""
    knots = [(box.start + offset, x) for offset, x in box.onsets] if onsets else []
    if not knots or knots[0][0] > box.start:
        knots.insert(0, (box.start, box.left))
    for (start, left), (end, right) in pairwise([*knots, (box.end, box.right)]):
        yield (Interval(start, end),), (Interval(left, right),)
