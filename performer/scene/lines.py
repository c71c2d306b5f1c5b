"""The lines of a stand's own music, as something that can be drawn along."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from notation.engraving.chart import Chart
from notation.engraving.layout import Line
from notation.mapping import Interval, Mapping
from performer.stand.view import STAFF_SPACES, View

Made = TypeVar("Made")


def staves(line: Line, only: int | None = None) -> Interval:
    """From the top of a line's staves, or of one, to the bottom, on the sheet."""
    chosen = line.staves if only is None else line.staves[only : only + 1]
    if not chosen:
        return Interval(line.top, line.bottom)
    bottom = chosen[-1].top + STAFF_SPACES * chosen[-1].space
    return Interval(line.top + chosen[0].top, line.top + bottom)


class PerLine(Generic[Made]):
    """Something made from each line's mapping of play quarters, kept while it is on the screen."""

    def __init__(self, make: Callable[[View, Line, Mapping], Made]) -> None:
        self._make = make
        self._kept: dict[int, tuple[Line, Made]] = {}

    def on_screen(self, view: View) -> list[tuple[complex, Line, Made]]:
        """For each line: where the sheet's origin is on the screen, the line, and what was made."""
        kept, self._kept = self._kept, {}
        found = []
        for placed in view.lines:
            line = placed.line
            known = kept.get(line.index)
            if not known or known[0] is not line:
                # The chart of the whole piece would take many frames to work out.
                chart = Chart(replace(view.layout, lines=(line,)), view.chart.timeline)
                known = line, self._make(view, line, chart.graphic)
            self._kept[line.index] = known
            origin = complex(placed.rect.x - line.left, placed.rect.y - line.top)
            found.append((origin, line, known[1]))
        return found
