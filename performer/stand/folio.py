"""One engraving as the frame loop sees it: whatever is ready, and never a wait."""

import io
from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import pygame
from pygame import Surface

from notation.engraving.client import Engraver
from notation.engraving.layout import Layout, Line
from notation.engraving.view import View as Wish
from performer.stand.chores import Chores
from performer.stand.kit import Colour, blend
from performer.stand.sheet import Sheet
from protocol.piece import Piece

# Pictures have a byte a pixel. This holds eight screens of a tablet, beyond those in use.
PICTURE_BYTES = 16 * 2**20
WHITE = 255


@dataclass(frozen=True, slots=True)
class Request:
    """What is asked of the engraver."""

    path: Path
    piece_id: str
    wish: Wish


class Folio:
    def __init__(
        self, engraver: Engraver, chores: Chores, request: Request, piece: Piece, near: float
    ) -> None:
        self.request, self.piece = request, piece
        self.engraving = engraver.open(request.path, piece, request.wish, near=near)
        self.sheet: Sheet | None = None
        self._chores = chores
        self._measured: Layout | None = None  # the layout last sent to be made a sheet
        self._pictures: OrderedDict[int, Surface] = OrderedDict()  # least lately wanted first
        self._decoding: set[int] = set()
        self._inked: dict[int, tuple[Colour, Colour]] = {}
        self._arrivals = 0

    @property
    def revision(self) -> int:
        """Grows whenever there may be something new to draw or to fetch."""
        return self._arrivals + self.engraving.revision

    @property
    def picture_bytes(self) -> int:
        return sum(picture.width * picture.height for picture in self._pictures.values())

    def poll(self) -> None:
        layout, sheet = self.engraving.layout, self.sheet
        settled = self._measured is (sheet.layout if sheet else None)
        if layout and layout is not self._measured and settled:
            self._measured = layout
            work = partial(Sheet.of, layout, self.piece.timeline, self.request.wish.extent)
            self._chores.add(work, self._take_sheet)

    def has(self, line: Line) -> bool:
        return line.index in self._pictures

    def picture(self, line: Line, paper: Colour, ink: Colour) -> Surface | None:
        picture = self._pictures.get(line.index)
        if picture and self._inked.get(line.index) != (paper, ink):
            picture.set_palette(_palette(paper, ink))
            self._inked[line.index] = (paper, ink)
        return picture

    def want(self, lines: Iterable[Line]) -> None:
        """Fetch these lines, the first soonest, and make room at the cost of others."""
        wanted = set()
        for line in lines:
            wanted.add(line.index)
            if line.index in self._pictures:
                self._pictures.move_to_end(line.index)
            elif line.exact and line.index not in self._decoding:
                self._fetch(line.index)
        while self.picture_bytes > PICTURE_BYTES and next(iter(self._pictures)) not in wanted:
            self._inked.pop(self._pictures.popitem(last=False)[0], None)

    def _fetch(self, index: int) -> None:
        if png := self.engraving.picture(index):
            self._decoding.add(index)
            self._chores.add(partial(_decoded, png), partial(self._take_picture, index))

    def _take_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._arrivals += 1

    def _take_picture(self, index: int, picture: Surface) -> None:
        self._decoding.discard(index)
        self._pictures[index] = picture
        self._arrivals += 1


def _decoded(png: bytes) -> Surface:
    """Greys as a palette, so that night costs nothing; white lets through what lies beneath."""
    picture = pygame.image.load(io.BytesIO(png), "png")
    picture.set_colorkey(WHITE)
    return picture


@cache
def _palette(paper: Colour, ink: Colour) -> list[Colour]:
    return [blend(ink, paper, grey / WHITE) for grey in range(WHITE + 1)]
