"""One line's marks as one picture, made in steps short enough to fit between frames."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import pygame
from pygame import Rect, Surface

from notation.engraving.layout import Line
from notation.marks.pencil import Patch, patches
from notation.marks.placing import Trace, traces
from performer.marks.pad import Address, Page, Shown
from performer.stand.kit import Colour, Theme, blend
from protocol.marks.mark import Kind, Mark
from protocol.marks.strokes import (
    HIGHLIGHTER_OPACITY,
    HIGHLIGHTERS,
    PENCILS,
)

BLITS_AT_ONCE = 24
UNSAVED_ALPHA = 110  # a mark is pale until it is on the disk

Sprite = tuple[Surface, int, int]  # and its corner in its line


class Look(NamedTuple):
    """When any of this changes, every picture is made again."""

    page: Page
    theme: Theme
    hidden: frozenset[str]
    endless: bool
    screen: tuple[int, int]


class _Drawn(NamedTuple):
    mark: Mark
    sprites: list[Sprite]
    traces: list[Trace]  # for the eraser


@dataclass(slots=True)
class Ink:
    """One line's marks."""

    line: Line
    revision: int = -1
    drawn: dict[Address, _Drawn] = field(default_factory=dict)
    wanted: dict[Address, Shown] = field(default_factory=dict)
    picture: Sprite | None = None
    job: Iterator[None] | None = None

    def fits(self, line: Line) -> bool:
        """A layout is replaced as it is completed, but a line that was exact stays as it was."""
        ours = self.line
        return ours is line or (ours.staves, ours.bars) == (line.staves, line.bars)


def sprite(patch: Patch, kind: Kind, layer: str, theme: Theme) -> Sprite:
    """A highlight is opaque, so that it is no darker where it crosses."""
    colour = PENCILS[layer][theme.dark]
    if kind is Kind.HIGHLIGHTER:
        colour = blend(theme.paper, HIGHLIGHTERS[layer], HIGHLIGHTER_OPACITY)
    return tinted(patch, colour)


def tinted(patch: Patch, colour: Colour) -> Sprite:
    size = patch.coverage.size
    pixels = bytearray((*reversed(colour), 0)) * (size[0] * size[1])
    pixels[3::4] = patch.coverage.tobytes()
    return pygame.image.frombuffer(pixels, size, "BGRA"), patch.left, patch.top


def inking(ink: Ink, look: Look) -> Iterator[None]:
    """Bring a line up to date, yielding wherever the work may pause."""
    wanted = {
        (shown.layer, shown.mark.id): shown
        for box in ink.line.bars
        for bar in range(box.written, box.written + box.count)
        for shown in look.page.by_bar.get(bar, ())
        if shown.layer.name not in look.hidden
    }
    if wanted == ink.wanted:
        return
    drawn: dict[Address, _Drawn] = {}
    under: list[Sprite] = []
    over: list[Sprite] = []
    for address, shown in wanted.items():
        made = ink.drawn.get(address)
        if not made or made.mark.pins != shown.mark.pins:
            made = _Drawn(shown.mark, [], [])
            yield from _making(made, shown, ink.line, look)
        drawn[address] = made
        sprites = made.sprites if shown.saved else map(_pale, made.sprites)
        (under if shown.mark.kind is Kind.HIGHLIGHTER else over).extend(sprites)
    picture = yield from _flattening(under + over, ink.line, look)
    ink.wanted, ink.drawn, ink.picture = wanted, drawn, picture


def _flattening(
    sprites: list[Sprite], line: Line, look: Look
) -> Generator[None, None, Sprite | None]:
    """One run-length coded picture blits in a tenth of the time that its parts would take."""
    if not sprites:
        return None
    rects = [picture.get_rect(topleft=(x, y)) for picture, x, y in sprites]
    yield
    in_sight = Rect(0, 0, line.width, line.height).inflate(2 * look.screen[0], 2 * look.screen[1])
    bounds = rects[0].unionall(rects).clip(in_sight)
    flat = Surface(bounds.size, 0, 32)
    flat.fill(look.theme.paper)
    for first in range(0, len(sprites), BLITS_AT_ONCE):
        yield
        some = sprites[first : first + BLITS_AT_ONCE]
        flat.fblits([(picture, (x - bounds.x, y - bounds.y)) for picture, x, y in some])
    yield
    flat.set_colorkey(look.theme.paper, pygame.RLEACCEL)
    return flat, bounds.x, bounds.y


def _making(made: _Drawn, shown: Shown, line: Line, look: Look) -> Iterator[None]:
    layer, mark = shown.layer, shown.mark
    for trace in traces(mark, layer.part, line, endless=look.endless):
        made.traces.append(trace)
        for patch in patches(mark, trace):
            made.sprites.append(sprite(patch, mark.kind, layer.name, look.theme))
            yield


def _pale(made: Sprite) -> Sprite:
    picture = made[0].copy()
    picture.set_alpha(UNSAVED_ALPHA)
    return picture, made[1], made[2]
