"""Half-page turns, for players who dislike motion.

The screen is two halves. While one is played, the other turns to the music that follows, so
nothing ever changes under the player's eyes.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from notation.engraving.layout import Layout, Line
from protocol.timeline import ROUNDING


@dataclass(frozen=True, slots=True)
class Page:
    quarter: float  # from which it is shown
    lines: tuple[tuple[int, int], ...]  # each line's index, and the y of its top on the screen
    divider: int | None  # the y above which the next page already shows
    visible: tuple[float, float]


@dataclass(frozen=True, slots=True)
class Turns:
    pages: tuple[Page, ...]

    def at(self, quarter: float) -> Page:
        after = bisect_right(self.pages, quarter + ROUNDING, key=lambda page: page.quarter)
        return self.pages[max(after - 1, 0)]

    def to_plain(self) -> dict[str, Any]:
        return asdict(self)


def page_turns(layout: Layout, extent: float) -> Turns:
    half = int(extent // 2)
    halves = _halves(layout.lines, half)
    pages = []
    # The last half needs no turn: nothing follows it.
    for i in range(max(len(halves) - 1, 1)):
        shown = halves[i : i + 2]
        lines = tuple(
            placed
            for n, group in enumerate(shown, i)
            for placed in _spread(group, half * (n % 2), half, last=n == len(halves) - 1)
        )
        span = shown[0][0].start, shown[-1][-1].end
        pages.append(Page(span[0], lines, half if i % 2 else None, span))
    return Turns(tuple(pages))


def _halves(lines: Sequence[Line], room: int) -> list[list[Line]]:
    halves = [[lines[0]]]
    for line in lines[1:]:
        if line.bottom - halves[-1][0].top <= room:
            halves[-1].append(line)
        else:
            halves.append([line])
    return halves


def _spread(lines: list[Line], top: int, room: int, *, last: bool) -> list[tuple[int, int]]:
    """Evenly over a half, as on a printed page; but the last lines of a piece stay together."""
    spare = 0 if last else max(room - (lines[-1].bottom - lines[0].top), 0) / len(lines)
    return [
        (line.index, top + line.top - lines[0].top + int(spare * (i + 0.5)))
        for i, line in enumerate(lines)
    ]
