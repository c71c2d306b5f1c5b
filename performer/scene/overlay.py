"""Scenes over a stand's part, in the rehearsal's time."""

from itertools import accumulate
from typing import TYPE_CHECKING

from pygame import Surface

from notation.engraving.layout import Line
from notation.mapping import Interval, Mapping
from performer.scene.layout import Outside
from performer.scene.lines import PerLine, staves
from performer.scene.model import Scene, Time
from performer.scene.painter import Painter
from performer.stand.stand import Stand
from performer.stand.view import View
from protocol.timeline import ROUNDING

if TYPE_CHECKING:
    from notation.reading.score import Score


class Overlay:
    def __init__(self, stand: Stand, scene: Scene) -> None:
        self._stand, self._painter = stand, Painter(scene)
        self._lines = PerLine(_in_whole_notes)
        self._starts: tuple[Score | None, list[float]] = None, []

    @property
    def opaque(self) -> bool:
        return self._painter.scene.root.colour[3] == 255

    def advance(self, now: float) -> bool:
        """Whether there is something new to draw."""
        return self._painter.advance(self._time(now))

    def draw(self, surface: Surface, view: View) -> None:
        stand = self._stand
        names = stand.moment.piece.parts if stand.moment else ()
        shown = [i for i in stand.parts if i < len(names)]
        parts = frozenset(name for i in shown for name in (names[i].casefold(), str(i + 1)))
        lines = [(origin, mapping) for origin, _, mapping in self._lines.on_screen(view)]
        self._painter.draw(surface, view.area, Outside(parts, lines), dark=stand.theme.dark)

    def _time(self, now: float) -> Time:
        moment, score = self._stand.moment, self._stand.score
        if moment is None:
            return self._painter.scene.time._replace(now=now)
        # When the piece is over, a cursor stays at the last barline.
        quarter = min(moment.position.quarter, moment.piece.timeline.quarters - ROUNDING)
        if score is None or score.id != moment.piece.score:
            return Time(now, quarter / 4, -1.0)  # no cursor is better than one in the wrong bar
        if self._starts[0] is not score:
            lengths = (bar.length for bar in score.bars)
            self._starts = score, [0.0, *map(float, accumulate(lengths))]
        bar, starts = moment.position.bar, self._starts[1]
        written = starts[min(bar.written, len(starts) - 1)] + quarter - float(bar.start)
        return Time(now, quarter / 4, written / 4)


def _in_whole_notes(_: View, line: Line, quarters: Mapping) -> Mapping:
    return Mapping(
        ((Interval(time.start / 4, time.end / 4),), (x, staves(line)))
        for (time,), (x, _y) in quarters.pairs
    )
