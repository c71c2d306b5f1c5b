"""The marks as small pictures, a line at a time. They are made a little each frame, and kept."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pygame
from pygame import Surface

from machine import clock
from notation.engraving.layout import Line
from notation.marks.pencil import Patch, patches
from notation.marks.placing import strokes_of, traces
from performer.marks.pad import Address, Pad, Page, Shown
from performer.stand.kit import Colour, Theme, blend
from performer.stand.view import View
from protocol.marks.mark import Kind, Mark
from protocol.marks.stamps import Point, Stroke
from protocol.marks.strokes import (
    ERASER_REACH,
    HIGHLIGHTER_OPACITY,
    HIGHLIGHTER_WIDTH,
    HIGHLIGHTERS,
    PENCILS,
    distance_to,
)

SLICE_SECONDS = 0.0005  # of a frame, for making pictures
LINES_BEHIND, LINES_AHEAD = 6, 12  # that are kept ready beyond the screen
UNSAVED_ALPHA = 110  # a mark is pale until it is on the disk

Sprite = tuple[Surface, int, int]  # and its corner in its line


class _Look(NamedTuple):
    """When any of this changes, every picture is made again."""

    page: Page
    theme: Theme
    hidden: frozenset[str]
    endless: bool


class _Drawn(NamedTuple):
    mark: Mark
    sprites: list[Sprite]
    strokes: list[Stroke]  # for the eraser


@dataclass(slots=True)
class _Ink:
    """One line's marks."""

    line: Line
    revision: int = -1
    drawn: dict[Address, _Drawn] = field(default_factory=dict)
    under: list[Sprite] = field(default_factory=list)
    over: list[Sprite] = field(default_factory=list)
    job: Iterator[None] | None = None

    def fits(self, line: Line) -> bool:
        """A layout is replaced as it is completed, but a line that was exact stays as it was."""
        ours = self.line
        return ours is line or (ours.staves, ours.bars) == (line.staves, line.bars)


class Overlay:
    def __init__(self, pad: Pad) -> None:
        self.settled = True  # the lines on the screen show all their marks
        self._pad = pad
        self._inks: dict[int, _Ink] = {}
        self._look: _Look | None = None
        self._revision = -1  # the pad's, at the last frame

    @property
    def current(self) -> bool:
        """Whether the last frame showed all that the pad now holds."""
        return self.settled and self._revision == self._pad.revision

    def work(self, view: View, theme: Theme, hidden: frozenset[str]) -> bool:
        """Spend a slice of this frame on what is missing. Says whether the screen has changed."""
        self._revision = self._pad.revision
        look = _Look(self._pad.page, theme, hidden, view.layout.endless)
        if look != self._look:
            self._inks, self._look = {}, look
        if not look.page.marks or not view.lines:
            self.settled = True
            return False
        deadline, changed = clock.now() + SLICE_SECONDS, False
        shown, lines = [placed.index for placed in view.lines], view.layout.lines
        near = range(max(min(shown) - LINES_BEHIND, 0), min(max(shown) + LINES_AHEAD, len(lines)))
        for index in self._inks.keys() - near:
            del self._inks[index]
        cursor = view.layout.line_at(view.chart.sheet_quarter(view.quarter)).index
        shown.sort(key=lambda index: (index < cursor, index))
        for index in (*shown, *range(max(shown) + 1, near.stop), *range(near.start, min(shown))):
            ink = self._ink(lines[index], look)
            if ink.job:
                changed |= index in shown
                if any(clock.now() > deadline for _ in ink.job):
                    self.settled = index not in shown
                    return changed
                ink.job = None
        self.settled = True
        return changed

    def draw(self, surface: Surface, view: View, *, under: bool) -> None:
        for placed in view.lines:
            if (ink := self._inks.get(placed.index)) and ink.fits(placed.line):
                (left, top), sprites = placed.rect.topleft, ink.under if under else ink.over
                surface.fblits([(picture, (left + x, top + y)) for picture, x, y in sprites])

    def touched(self, view: View, pos: Point) -> Iterator[Address]:
        """The marks within the eraser's reach of a point of the screen."""
        space = view.staff_space
        for placed in view.lines:
            x, y = placed.to_line(*pos)
            ink = self._inks.get(placed.index)
            for address, (mark, sprites, strokes) in ink.drawn.items() if ink else ():
                reach = ERASER_REACH * space
                if any(
                    -reach < x - left < picture.width + reach
                    and -reach < y - top < picture.height + reach
                    for picture, left, top in sprites
                ):
                    reach += space * HIGHLIGHTER_WIDTH / 2 * (mark.kind is Kind.HIGHLIGHTER)
                    if any(distance_to((x, y), stroke) <= reach for stroke in strokes):
                        yield address

    def _ink(self, line: Line, look: _Look) -> _Ink:
        ink = self._inks.get(line.index)
        if not (ink and ink.fits(line)):
            ink = self._inks[line.index] = _Ink(line)
        ink.line = line
        if line.exact and not ink.job and ink.revision != self._pad.revision:
            ink.revision, ink.job = self._pad.revision, _inking(ink, look)
        return ink


def sprite(patch: Patch, kind: Kind, layer: str, theme: Theme) -> Sprite:
    """A highlight is opaque and goes under the ink, so that it is no darker where it crosses."""
    colour = PENCILS[layer][theme.dark]
    if kind is Kind.HIGHLIGHTER:
        colour = blend(theme.paper, HIGHLIGHTERS[layer], HIGHLIGHTER_OPACITY)
    return tinted(patch, colour)


def tinted(patch: Patch, colour: Colour) -> Sprite:
    size = patch.coverage.size
    pixels = bytearray((*reversed(colour), 0)) * (size[0] * size[1])
    pixels[3::4] = patch.coverage.tobytes()
    return pygame.image.frombuffer(pixels, size, "BGRA"), patch.left, patch.top


def _inking(ink: _Ink, look: _Look) -> Iterator[None]:
    """Bring a line up to date, yielding wherever the work may pause."""
    wanted = {
        (shown.layer, shown.mark.id): shown
        for box in ink.line.bars
        for bar in range(box.written, box.written + box.count)
        for shown in look.page.by_bar.get(bar, ())
        if shown.layer.name not in look.hidden
    }
    drawn: dict[Address, _Drawn] = {}
    under: list[Sprite] = []
    over: list[Sprite] = []
    if not ink.drawn:  # nothing shows yet, so let the marks appear as they are made
        ink.under, ink.over = under, over
    for address, shown in wanted.items():
        made = ink.drawn.get(address)
        if not made or made.mark.pins != shown.mark.pins:
            made = _Drawn(shown.mark, [], [])
            yield from _making(made, shown, ink.line, look)
        drawn[address] = made
        sprites = made.sprites if shown.saved else map(_pale, made.sprites)
        (under if shown.mark.kind is Kind.HIGHLIGHTER else over).extend(sprites)
    ink.drawn, ink.under, ink.over = drawn, under, over
    yield


def _making(made: _Drawn, shown: Shown, line: Line, look: _Look) -> Iterator[None]:
    layer, mark = shown.layer, shown.mark
    for trace in traces(mark, layer.part, line, endless=look.endless):
        made.strokes.extend(strokes_of(mark, trace))
        for patch in patches(mark, trace):
            made.sprites.append(sprite(patch, mark.kind, layer.name, look.theme))
            yield


def _pale(made: Sprite) -> Sprite:
    picture = made[0].copy()
    picture.set_alpha(UNSAVED_ALPHA)
    return picture, made[1], made[2]
