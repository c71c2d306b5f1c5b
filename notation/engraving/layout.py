"""Where every line, bar and note lies: plain data, the same for pygame and for a browser.

Lines lie on a sheet. All that is inside a line is given in the line's own pixels. Quarters are
those of the play order if the layout is unrolled, and else run once through the written bars.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

from protocol.timeline import ROUNDING


class Head(NamedTuple):
    """The middle of a note head."""

    offset: float  # quarters into the bar
    staff: int  # index in the line's staves
    x: float
    y: float
    midi: int  # as it sounds


@dataclass(frozen=True, slots=True)
class Staff:
    part: int  # index in the score
    number: int  # within the part, from 1
    top: float  # y of the top line; for a one-line staff, of where the top of five would be
    space: float


@dataclass(frozen=True, slots=True)
class Box:
    """One drawn bar, or one multi-bar rest."""

    index: int  # of its first bar: in the timeline if unrolled, else in written order
    written: int
    count: int  # of bars
    start: float
    end: float
    left: float
    right: float
    onsets: tuple[tuple[float, float], ...] = ()  # quarters into the bar, and x; both rise
    heads: tuple[Head, ...] = ()
    signature: int = 0  # the first written bar that starts with the same clefs and keys


@dataclass(frozen=True, slots=True)
class Line:
    """One picture: a system, or a tile of the endless line."""

    index: int
    left: int
    top: int
    width: int
    height: int
    staves: tuple[Staff, ...]
    bars: tuple[Box, ...]
    exact: bool = True  # or only estimated, until the engraver gets to it
    failed: bool = False  # the engraver could not draw it, and its picture says so

    @property
    def start(self) -> float:
        return self.bars[0].start

    @property
    def end(self) -> float:
        return self.bars[-1].end

    @property
    def right(self) -> int:
        return self.left + self.width

    @property
    def bottom(self) -> int:
        return self.top + self.height

    def to_plain(self) -> dict[str, Any]:
        staves, bars = [_plain(s) for s in self.staves], [_plain(box) for box in self.bars]
        return _plain(self) | {"staves": staves, "bars": bars}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        staves = tuple(Staff(**staff) for staff in plain["staves"])
        return replace(cls(**plain), staves=staves, bars=tuple(map(_box, plain["bars"])))


@dataclass(frozen=True, slots=True)
class Rest:
    """A silence of two bars or more, however many multi-bar rests print it."""

    index: int  # of its first bar, as in `Box`
    count: int
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Layout:
    lines: tuple[Line, ...]
    rests: tuple[Rest, ...]
    width: int
    height: int
    space: float  # between two staff lines, once the zoom has given way
    endless: bool
    unrolled: bool
    complete: bool = False  # every line is exact

    def with_lines(self, lines: Iterable[Line]) -> Self:
        """This layout with other lines, laid end to end."""
        placed, edge = [], 0
        for line in lines:
            placed.append(replace(line, left=edge) if self.endless else replace(line, top=edge))
            edge += line.width if self.endless else line.height
        width, height = (edge, self.height) if self.endless else (self.width, edge)
        complete = all(line.exact for line in placed)
        return replace(self, lines=tuple(placed), width=width, height=height, complete=complete)

    def line_at(self, quarter: float) -> Line:
        """The line that holds a quarter; the first or the last for one outside the piece."""
        after = bisect_right(self.lines, quarter + ROUNDING, key=lambda line: line.start)
        return self.lines[max(after - 1, 0)]

    def box_at(self, quarter: float) -> tuple[Line, Box]:
        line = self.line_at(quarter)
        after = bisect_right(line.bars, quarter + ROUNDING, key=lambda box: box.start)
        return line, line.bars[max(after - 1, 0)]

    def rest_at(self, quarter: float) -> Rest | None:
        after = bisect_right(self.rests, quarter + ROUNDING, key=lambda rest: rest.start)
        rest = self.rests[after - 1] if after else None
        return rest if rest and quarter + ROUNDING < rest.end else None

    def span(self, line: Line) -> tuple[int, int]:
        """Where a line starts and ends along the direction of scrolling."""
        return (line.left, line.right) if self.endless else (line.top, line.bottom)

    def lines_between(self, low: float, high: float) -> tuple[Line, ...]:
        """The lines of which anything lies between two offsets."""
        first = bisect_right(self.lines, low, key=lambda line: self.span(line)[1])
        after = bisect_left(self.lines, high, key=lambda line: self.span(line)[0])
        return self.lines[first:after]

    def to_plain(self) -> dict[str, Any]:
        lines, rests = [line.to_plain() for line in self.lines], [_plain(r) for r in self.rests]
        return _plain(self) | {"lines": lines, "rests": rests}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        lines = tuple(map(Line.from_plain, plain["lines"]))
        rests = tuple(Rest(**rest) for rest in plain["rests"])
        return replace(cls(**plain), lines=lines, rests=rests)


def _plain(value: Staff | Box | Line | Rest | Layout) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in fields(value)}


def _box(plain: dict[str, Any]) -> Box:
    onsets = tuple((offset, x) for offset, x in plain["onsets"])
    return replace(Box(**plain), onsets=onsets, heads=tuple(Head(*h) for h in plain["heads"]))
