"""The music as it now lies on the screen: from the engraver's lines to pixels and back."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple, Self

from pygame import Rect

from notation.engraving.chart import Chart
from notation.engraving.layout import Box, Layout, Line
from performer.stand.sheet import Sheet

STAFF_SPACES = 4


class Mode(StrEnum):
    VERTICAL = "vertical"
    HORIZONTAL = "horizontal"
    PAGE = "page"


class Spot(NamedTuple):
    """A moment of the music on the screen, from the top of its staves to their bottom."""

    x: float
    top: float
    bottom: float


@dataclass(frozen=True, slots=True)
class Placed:
    """A line on the screen. Its picture may overhang the music's area."""

    line: Line
    rect: Rect

    @property
    def index(self) -> int:
        return self.line.index

    @property
    def staves(self) -> tuple[float, float]:
        """The top and bottom of its staves on the screen."""
        if not self.line.staves:
            return self.rect.top, self.rect.bottom
        first, last = self.line.staves[0], self.line.staves[-1]
        return self.rect.y + first.top, self.rect.y + last.top + STAFF_SPACES * last.space

    def to_screen(self, x: float, y: float) -> tuple[float, float]:
        return self.rect.x + x, self.rect.y + y

    def to_line(self, x: float, y: float) -> tuple[float, float]:
        return x - self.rect.x, y - self.rect.y

    def around(self, box: Box) -> Rect:
        """The staves of one of its bars on the screen."""
        top, bottom = self.staves
        left, right = (self.rect.x + math.floor(x) for x in (box.left, box.right))
        return Rect(left, top, right - left, bottom - top)


@dataclass(frozen=True)
class View:
    sheet: Sheet
    area: Rect
    mode: Mode
    quarter: float  # of the cursor, in play order
    offset: float  # of the area's near edge on the sheet
    lines: list[Placed]
    divider: int | None = None  # on a half-turned page, the y between the new and the old

    @classmethod
    def scrolled(cls, sheet: Sheet, area: Rect, mode: Mode, quarter: float, offset: float) -> Self:
        layout, whole = sheet.layout, round(offset)
        extent = area.w if layout.endless else area.h
        x, y = (area.x - whole, area.y) if layout.endless else (area.x, area.y - whole)
        lines = [
            Placed(line, Rect(x + line.left, y + line.top, line.width, line.height))
            for line in layout.lines_between(whole, whole + extent)
        ]
        return cls(sheet, area, mode, quarter, offset, lines)

    @classmethod
    def paged(cls, sheet: Sheet, area: Rect, quarter: float) -> Self:
        assert sheet.turns
        page = sheet.turns.at(sheet.chart.sheet_quarter(quarter))
        lines = [
            Placed(line, Rect(area.x + line.left, area.y + y, line.width, line.height))
            for line, y in ((sheet.layout.lines[index], y) for index, y in sorted(page.lines))
        ]
        divider = None if page.divider is None else area.y + round(page.divider)
        return cls(sheet, area, Mode.PAGE, quarter, lines[0].line.top, lines, divider)

    @property
    def layout(self) -> Layout:
        return self.sheet.layout

    @property
    def chart(self) -> Chart:
        return self.sheet.chart

    @property
    def written(self) -> bool:
        return not self.layout.unrolled

    @property
    def staff_space(self) -> float:
        return self.layout.space

    @cached_property
    def played(self) -> tuple[Placed, Box] | None:
        return self.bar_at(self.quarter)

    @cached_property
    def cursor(self) -> Spot | None:
        return self.spot(self.quarter)

    def placed(self, index: int) -> Placed | None:
        return next((placed for placed in self.lines if placed.index == index), None)

    def bar_at(self, quarter: float) -> tuple[Placed, Box] | None:
        line, box = self.layout.box_at(self.chart.sheet_quarter(quarter))
        placed = self.placed(line.index)
        return (placed, box) if placed else None

    def spot(self, quarter: float) -> Spot | None:
        point = self.chart.point(quarter)
        placed = self.placed(point[0]) if point else None
        return Spot(placed.rect.x + point[1], *placed.staves) if point and placed else None

    def line_at(self, pos: tuple[float, float]) -> Placed | None:
        """The line under a point, or the nearest."""

        def distance(placed: Placed) -> float:
            rect, (x, y) = placed.rect, pos
            return max(rect.x - x, x - rect.right + 1, 0) + max(rect.y - y, y - rect.bottom + 1, 0)

        return min(self.lines, key=distance, default=None)

    def quarter_at(self, pos: tuple[float, float]) -> float | None:
        placed = self.line_at(pos)
        if not placed:
            return None
        return self.chart.quarter_at(placed.index, pos[0] - placed.rect.x, self.quarter)

    def whole_bars(self, placed: Placed, covered: int) -> list[Box]:
        """The bars of a line of which nothing is cut off, or `covered` at the left."""
        area, rect = self.area, placed.rect
        if rect.top < area.top or rect.bottom > area.bottom:
            return []
        left, right = area.left + covered - rect.x, area.right - rect.x
        return [box for box in placed.line.bars if left <= box.left and box.right <= right]
