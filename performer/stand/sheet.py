"""One layout, with all that is worked out from it."""

from dataclasses import dataclass
from typing import Self

from notation.engraving.chart import Chart
from notation.engraving.layout import Layout, Line
from notation.scroll import Curve, scroll_curve
from notation.scroll_pages import Turns, page_turns
from protocol.timeline import Timeline


@dataclass(frozen=True, slots=True)
class Sheet:
    """Offsets run along the direction of scrolling. Quarters are those of the play order."""

    layout: Layout
    timeline: Timeline
    chart: Chart
    extent: int  # of the screen that it was made for
    curve: Curve
    turns: Turns | None  # an endless line has no pages

    @classmethod
    def of(cls, layout: Layout, timeline: Timeline, extent: int) -> Self:
        """Takes some milliseconds for a long part: not for the frame loop."""
        chart = Chart(layout, timeline)
        chart.point(0.0)  # builds its tables
        turns = None if layout.endless else page_turns(layout, extent)
        return cls(layout, timeline, chart, extent, scroll_curve(layout, extent), turns)

    @property
    def furthest(self) -> float:
        """The last offset that a player can browse to."""
        length = self.layout.width if self.layout.endless else self.layout.height
        return max(length - self.extent, self.curve.offsets[-1])

    @property
    def nearest(self) -> float:
        return min(0.0, self.curve.offsets[0])

    def offset_at(self, quarter: float) -> float:
        return self.curve.at(self.chart.sheet_quarter(quarter))

    def span_at(self, quarter: float) -> tuple[float, float]:
        """The offsets between which the bar of a quarter lies."""
        line, box = self.layout.box_at(self.chart.sheet_quarter(quarter))
        if self.layout.endless:
            return line.left + box.left, line.left + box.right
        return line.top, line.bottom

    def quarter_near(self, offset: float, near: float) -> float:
        """The start of the first bar past an offset; of a repeated one, its playing `near`."""
        for line in self.layout.lines_between(offset, offset + self.extent):
            for box in line.bars:
                edge = line.left + box.left if self.layout.endless else line.top
                middle = (box.left + box.right) / 2
                quarter = (
                    self.chart.quarter_at(line.index, middle, near) if edge >= offset else None
                )
                if quarter is not None:
                    return float(self.timeline.bar_at(quarter).start)
        return near

    def lines_from(self, offset: float, screens: float = 1.0) -> tuple[Line, ...]:
        return self.layout.lines_between(offset, offset + screens * self.extent)
