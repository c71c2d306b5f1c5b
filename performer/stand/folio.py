"""One engraving as the frame loop sees it: whatever is ready, and never a wait."""

import io
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Self

import numpy as np
import pygame
from pygame import Surface

from notation.engraving.client import Engraver
from notation.engraving.layout import Box, Layout, Line
from notation.engraving.view import View as Wish
from performer.stand.chores import Chores
from performer.stand.kit import Colour, Theme, blend
from performer.stand.sheet import Sheet
from protocol.piece import Piece

# Pictures have a byte a pixel. This holds eight screens of a tablet, beyond those in use.
PICTURE_BYTES = 16 * 2**20
WHITE = 255

Key = tuple[str, int]  # a line or a signature, and its number


@dataclass(frozen=True, slots=True)
class Request:
    """What is asked of the engraver."""

    path: Path
    piece_id: str
    wish: Wish


@dataclass(slots=True)
class Picture:
    """Greys as a palette, so that night costs nothing; white lets through what lies beneath."""

    surface: Surface  # without the blank paper above and below
    top: int
    inks: tuple[Colour, Colour] | None = None

    @classmethod
    def decode(cls, png: bytes) -> Self:
        whole = pygame.image.load(io.BytesIO(png), "png")
        inked = np.flatnonzero(pygame.surfarray.pixels2d(whole).min(axis=0) < WHITE)
        top, last = (int(inked[0]), int(inked[-1])) if len(inked) else (0, 0)
        surface = whole.subsurface(0, top, whole.width, last + 1 - top).copy()
        surface.set_colorkey(WHITE)
        return cls(surface, top)

    def draw(self, surface: Surface, corner: tuple[int, int], theme: Theme) -> None:
        if self.inks != (theme.paper, theme.ink):
            self.inks = (theme.paper, theme.ink)
            self.surface.set_palette(_palette(*self.inks))
        surface.blit(self.surface, (corner[0], corner[1] + self.top))


class Folio:
    def __init__(
        self, engraver: Engraver, chores: Chores, request: Request, piece: Piece, near: float
    ) -> None:
        self.request, self.piece = request, piece
        self._open = partial(engraver.open, request.path, piece, request.wish)
        self.engraving = self._open(near)
        self.sheet: Sheet | None = None
        self._chores = chores
        self._measured: Layout | None = None  # the layout last sent to be made a sheet
        self._pictures: OrderedDict[Key, Picture] = OrderedDict()  # least lately wanted first
        self._decoding: set[Key] = set()
        self._arrivals = 0

    @property
    def revision(self) -> tuple[int, int]:
        """Changes whenever there may be something new to draw or to fetch."""
        return self._arrivals, self.engraving.revision

    @property
    def picture_bytes(self) -> int:
        return sum(p.surface.width * p.surface.height for p in self._pictures.values())

    def poll(self, near: float) -> None:
        if self.engraving.closed:  # by another stand with the same part, on a shared engraver
            self.engraving = self._open(near)
        layout, sheet = self.engraving.layout, self.sheet
        settled = self._measured is (sheet.layout if sheet else None)
        if layout and layout is not self._measured and settled:
            self._measured = layout
            work = partial(Sheet.of, layout, self.piece.timeline, self.request.wish.extent)
            self._chores.add(work, self._take_sheet)

    def has(self, line: Line) -> bool:
        return ("line", line.index) in self._pictures

    def picture(self, line: Line) -> Picture | None:
        return self._pictures.get(("line", line.index))

    def signature(self, box: Box) -> Picture | None:
        """The clef and key in force at a bar of the endless line."""
        return self._pictures.get(("signature", box.signature))

    def want(self, lines: Sequence[Line]) -> None:
        """Fetch these lines, the first soonest, and make room at the cost of others."""
        wanted: dict[Key, Callable[[], bytes | None]] = {}
        for line in (line for line in lines if line.exact):
            wanted["line", line.index] = partial(self.engraving.picture, line.index)
            for box in line.bars if self.request.wish.endless else ():
                wanted["signature", box.signature] = partial(self.engraving.signature, box.start)
        for key, fetch in wanted.items():
            if key in self._pictures:
                self._pictures.move_to_end(key)
            elif key not in self._decoding and (png := fetch()):
                self._decoding.add(key)
                self._chores.add(partial(Picture.decode, png), partial(self._take_picture, key))
        while self.picture_bytes > PICTURE_BYTES and next(iter(self._pictures)) not in wanted:
            self._pictures.popitem(last=False)

    def _take_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._arrivals += 1

    def _take_picture(self, key: Key, picture: Picture) -> None:
        self._decoding.discard(key)
        self._pictures[key] = picture
        self._arrivals += 1


@cache
def _palette(paper: Colour, ink: Colour) -> list[Colour]:
    return [blend(ink, paper, grey / WHITE) for grey in range(WHITE + 1)]
