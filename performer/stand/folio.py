"""One engraving as the frame loop sees it: whatever is ready, and never a wait."""

import math
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from notation.engraving.client import Engraver
from notation.engraving.layout import Box, Layout, Line
from notation.engraving.view import View as Wish
from performer.stand.chores import Chores
from performer.stand.picture import Picture
from performer.stand.sheet import Sheet
from protocol.piece import Piece

PICTURE_BYTES = 16_000_000  # some five screens of a tablet; those in use are kept in any case
RETRY_SECONDS = 3.0  # after a failure, and twice as long after each further one

Key = tuple[str, int]  # a line or a signature, and its number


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
        self._open = partial(engraver.open, request.path, piece, request.wish)
        self.engraving = self._open(near)
        self.sheet: Sheet | None = None
        self.error = ""  # the last failure, until an attempt has got further
        self._retry_at, self._patience = math.inf, RETRY_SECONDS
        self._chores = chores
        self._measured: Layout | None = None  # the layout last sent to be made a sheet
        self._pictures: OrderedDict[Key, Picture] = OrderedDict()  # least lately wanted first
        self._decoding: set[Key] = set()
        self._failed: set[Key] = set()
        self._arrivals = 0

    @property
    def revision(self) -> tuple[int, int]:
        """Changes whenever there may be something new to draw or to fetch."""
        return self._arrivals, self.engraving.revision

    @property
    def picture_bytes(self) -> int:
        return sum(picture.bytes for picture in self._pictures.values())

    def poll(self, near: float, now: float) -> None:
        self._retry(near, now)
        if self.engraving.closed:  # to make room, on an engraver that many share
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
                self._chores.add(partial(self._decode, key, png), partial(self._take_picture, key))
        while self.picture_bytes > PICTURE_BYTES and next(iter(self._pictures)) not in wanted:
            self._pictures.popitem(last=False)

    def _retry(self, near: float, now: float) -> None:
        """A machine that was short of memory for a moment must not cost a player the piece."""
        if not self.engraving.error:
            self.error = "" if self.engraving.layout else self.error
        elif now >= self._retry_at:
            self.engraving.close()
            self.engraving = self._open(near)
            self._retry_at, self._patience = math.inf, 2 * self._patience
            self._arrivals += 1
        elif self._retry_at == math.inf:
            self._retry_at = now + self._patience
            # A fetched score's path is its hash, which tells a player nothing.
            self.error = self.engraving.error.removeprefix(f"{self.request.path}: ")

    def _take_sheet(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._arrivals += 1

    def _decode(self, key: Key, png: bytes) -> Picture:
        try:
            return Picture(png)
        except Exception:
            self._chores.ready.append(partial(self._try_again, key))
            raise

    def _try_again(self, key: Key) -> None:
        """At once the first time, and after that whenever the screen next wants it."""
        self._decoding.discard(key)
        self._arrivals += key not in self._failed
        self._failed.add(key)

    def _take_picture(self, key: Key, picture: Picture) -> None:
        self._decoding.discard(key)
        self._pictures[key] = picture
        self._arrivals += 1
