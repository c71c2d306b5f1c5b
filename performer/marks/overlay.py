"""The marks on the screen: which lines to ink in this frame, and what the eraser touches."""

from collections.abc import Iterator

from pygame import Surface

from machine import clock
from notation.engraving.layout import Line
from notation.marks.placing import strokes_of
from performer.marks.ink import Ink, Look, inking
from performer.marks.pad import Address, Pad
from performer.stand.kit import Theme
from performer.stand.view import View
from protocol.marks.mark import Kind
from protocol.marks.stamps import Point
from protocol.marks.strokes import (
    ERASER_REACH,
    HIGHLIGHTER_WIDTH,
    distance_to,
)

# Of a frame, for a line on the screen and for one off it. A frame that scrolls has less to spare.
STILL_SECONDS, SCROLLING_SECONDS = (0.0015, 0.0005), (0.0005, 0.0002)
LINES_BEHIND, LINES_AHEAD = 6, 12  # that are kept ready beyond the screen


class Overlay:
    def __init__(self, pad: Pad) -> None:
        self._settled = True  # the lines on the screen show all their marks
        self._pad = pad
        self._inks: dict[int, Ink] = {}
        self._look: Look | None = None
        self._unpainted = False
        self._corner = (0, 0)  # of the first line, at the last frame
        self._revision = -1  # the pad's, at the last frame

    @property
    def current(self) -> bool:
        """Whether the last frame showed all that the pad now holds."""
        return self._settled and self._revision == self._pad.revision

    def work(self, view: View, theme: Theme, hidden: frozenset[str]) -> bool:
        """Spend a slice of this frame on what is missing. Says whether the screen has changed."""
        self._revision = self._pad.revision
        look = Look(self._pad.page, theme, hidden, view.layout.endless, view.area.size)
        if look != self._look:
            self._inks, self._look, self._unpainted = {}, look, bool(self._inks)
            self._settled = False
        if self._unpainted:  # painting the whole screen is work enough for one frame
            self._unpainted = False
            return True
        if look.page.marks and view.lines:
            self._catch_up(view, look)
        else:
            self._settled = True
        return False

    def draw(self, surface: Surface, view: View) -> None:
        """Beneath the print, which a pencil must never hide."""
        for placed in view.lines:
            if (ink := self._inks.get(placed.index)) and ink.picture and ink.fits(placed.line):
                picture, x, y = ink.picture
                surface.blit(picture, (placed.rect.x + x, placed.rect.y + y))

    def touched(self, view: View, pos: Point) -> Iterator[Address]:
        """The marks within the eraser's reach of a point of the screen."""
        space = view.staff_space
        for placed in view.lines:
            x, y = placed.to_line(*pos)
            ink = self._inks.get(placed.index)
            for address, (mark, sprites, found) in ink.drawn.items() if ink else ():
                reach = ERASER_REACH * space
                if any(
                    -reach < x - left < picture.width + reach
                    and -reach < y - top < picture.height + reach
                    for picture, left, top in sprites
                ):
                    reach += space * HIGHLIGHTER_WIDTH / 2 * (mark.kind is Kind.HIGHLIGHTER)
                    strokes = (stroke for trace in found for stroke in strokes_of(mark, trace))
                    if any(distance_to((x, y), stroke) <= reach for stroke in strokes):
                        yield address

    def _catch_up(self, view: View, look: Look) -> None:
        """The played line first, then the rest of the screen, then what lies ahead and behind."""
        was, self._corner = self._corner, view.lines[0].rect.topleft
        began, slices = clock.now(), STILL_SECONDS if was == self._corner else SCROLLING_SECONDS
        shown, lines = [placed.index for placed in view.lines], view.layout.lines
        near = range(max(min(shown) - LINES_BEHIND, 0), min(max(shown) + LINES_AHEAD, len(lines)))
        for index in self._inks.keys() - near:
            del self._inks[index]
        cursor = view.layout.line_at(view.chart.sheet_quarter(view.quarter)).index
        shown.sort(key=lambda index: (index < cursor, index))
        for index in (*shown, *range(max(shown) + 1, near.stop), *range(near.start, min(shown))):
            ink = self._ink(lines[index], look)
            if ink.job:
                deadline, before = began + slices[index not in shown], ink.picture
                self._settled = index not in shown
                if not (clock.now() > deadline or any(clock.now() > deadline for _ in ink.job)):
                    ink.job = None
                self._unpainted = index in shown and ink.picture is not before
                if ink.job or self._unpainted:
                    return
        self._settled = True

    def _ink(self, line: Line, look: Look) -> Ink:
        ink = self._inks.get(line.index)
        if not (ink and ink.fits(line)):
            ink = self._inks[line.index] = Ink(line)
        ink.line = line
        if line.exact and not ink.job and ink.revision != self._revision:
            ink.job = self._updating(ink, look)
        return ink

    def _updating(self, ink: Ink, look: Look) -> Iterator[None]:
        while ink.revision != self._revision:  # more may be drawn while we work
            ink.revision = self._revision
            yield from inking(ink, look)
