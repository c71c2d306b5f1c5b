"""One view of one piece while it is being engraved: what is there, and what is needed next."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple, TypeVar

from notation.engraving.cache import key_of
from notation.engraving.chart import Chart
from notation.engraving.layout import Layout, Line
from notation.engraving.view import View
from notation.engraving.worker import Order
from protocol.errors import BattutaError
from protocol.piece import Piece

# The scroll curve at the cursor depends on the lines within so many screens of it.
SCREENS_BEHIND, SCREENS_AHEAD = 1.0, 1.75
MOST_PICTURE_BYTES = 4_000_000  # some hundred lines; the rest are read from disk again
MOST_ASKED = 48  # what a player has long browsed past is no longer wanted

Result = TypeVar("Result")


class Urgency(IntEnum):
    PLAN = 0
    SHOWN = 1  # a picture that is asked for, near the cursor
    NEAR = 2  # the measure of a line near the cursor
    ASKED = 3  # any other picture that is asked for
    AHEAD = 4  # a picture that will soon be
    FAR = 5  # the measure of any other line


class Need(NamedTuple):
    urgency: Urgency
    line: int = -1
    picture: bool = False


class Engraving:
    """Nothing here waits, and any thread may call."""

    def __init__(
        self,
        path: Path,
        piece: Piece,
        view: View,
        near: float,
        changed: threading.Condition,
        errand: Callable[..., Future[bytes]],
    ) -> None:
        self.key = key_of(piece, view)
        self.piece, self.view = piece, view
        self.order = Order(self.key, path.absolute(), piece.encoded, view)
        self.layout: Layout | None = None  # covers the whole piece; replaced until it is complete
        self.error = ""  # why there will be no layout
        self.revision = 0  # grows with each new layout and picture
        self.closed = False
        self.lines: list[Line] = []  # the best known of each, not yet laid end to end
        self.planner: object = None  # the worker that began it
        self._changed, self._errand = changed, errand
        self._holders = 0
        self._busy: set[int] = set()  # lines that a worker has in hand; -1 is the plan
        self._need: Need | None = Need(Urgency.PLAN)
        self._signatures: dict[int, Future[bytes]] = {}
        self._near, self._cursor = near, 0
        self._rough: Chart | None = None
        self._pictures: dict[int, bytes] = {}
        self._drawn: set[int] = set()
        self._asked: dict[int, None] = {}
        self._awaited_pictures: dict[int, list[Future[bytes]]] = {}
        self._awaited_layouts: list[tuple[Future[Layout], bool]] = []

    def look_at(self, quarter: float) -> None:
        """What is near this quarter of the play order comes first, and is drawn ahead."""
        self._near = quarter
        if self._rough is not None:
            cursor = self._rough.layout.line_at(self._rough.sheet_quarter(quarter)).index
            if cursor != self._cursor:
                with self._changed:
                    self._cursor = cursor
                    self._publish()
                    self._reconsider()

    def picture(self, index: int) -> bytes | None:
        """A line's PNG, or None until it is there and the layout has that line's true size."""
        png = self._pictures.get(index)
        if png is None and index not in self._asked and 0 <= index < len(self.lines):
            with self._changed:
                self._asked[index] = None
                if len(self._asked) > MOST_ASKED:
                    del self._asked[next(iter(self._asked))]
                self._reconsider()
        return png if self.layout and png and self.layout.lines[index].exact else None

    def laid_out(self, complete: bool = False) -> Future[Layout]:
        future: Future[Layout] = Future()
        with self._changed:
            self._awaited_layouts.append((future, complete))
            self._answer()
        return future

    def drawn(self, index: int) -> Future[bytes]:
        future: Future[bytes] = Future()
        with self._changed:
            self._awaited_pictures.setdefault(index, []).append(future)
            self._answer()
            self._reconsider()
        return future

    def signed(self, signature: int) -> Future[bytes]:
        """A PNG of the names, clefs and keys of a `Box.signature`, as high as the endless line."""
        with self._changed:
            future = self._signatures.get(signature)
            if future is None or future.cancelled():
                if len(self._signatures) >= MOST_ASKED:
                    self._signatures.clear()
                future = self._signatures[signature] = self._errand(
                    "signature", self.order, signature
                )
                future.add_done_callback(lambda _: self._revise())
            return future

    def signature(self, quarter: float) -> bytes | None:
        """The same for a quarter of the layout, or None until it is drawn."""
        if self.layout is None:
            return None
        future = self.signed(self.layout.box_at(quarter)[1].signature)
        return (
            future.result()
            if future.done() and not (future.cancelled() or future.exception())
            else None
        )

    def close(self) -> None:
        """Undo one `Engraver.open`. After the last, work stops; layout and pictures stay."""
        with self._changed:
            self._holders -= 1
            if self._holders <= 0:
                self.end()

    # The rest is for the `Engraver`, which holds the lock.

    def hold(self) -> None:
        self._holders += 1

    def end(self) -> None:
        self.closed = True
        self._answer()

    @property
    def need(self) -> Need | None:
        return None if self.closed or self.error else self._need

    def begin(self, need: Need) -> None:
        self._busy.add(need.line)
        self._reconsider()

    def finish(self, need: Need) -> None:
        self._busy.discard(need.line)
        self._reconsider()

    def take_plan(self, layout: Layout) -> None:
        self.lines = list(layout.lines)
        self._rough = Chart(layout, self.piece.timeline)
        self.look_at(self._near)
        self._answer()

    def take_line(self, line: Line, png: bytes | None) -> None:
        self.lines[line.index] = line
        if png is not None:
            self._drawn.add(line.index)
            self._asked.pop(line.index, None)
            self._pictures[line.index] = png
            self.revision += 1
        self._publish(anyway=line.failed)
        self._answer()
        size = sum(map(len, self._pictures.values()))
        for index in sorted(self._pictures, key=self._distance, reverse=True):
            if size > MOST_PICTURE_BYTES and index != line.index:
                size -= len(self._pictures.pop(index))

    def fail(self, message: str) -> None:
        self.error = message
        self.revision += 1
        self._answer()

    def _revise(self) -> None:
        with self._changed:
            self.revision += 1

    def _reconsider(self) -> None:
        self._need = next((need for need in self._needs() if need.line not in self._busy), None)
        self._changed.notify_all()

    def _needs(self) -> Iterator[Need]:
        if not self.lines:
            yield Need(Urgency.PLAN)
            return
        near = sorted(self._neighbourhood(), key=self._distance)
        asked = (self._asked.keys() | self._awaited_pictures.keys()) - self._pictures.keys()
        for index in near:
            if index in asked and self.layout and self.layout.lines[index].exact:
                yield Need(Urgency.SHOWN, index, picture=True)
        yield from (Need(Urgency.NEAR, i) for i in near if not self.lines[i].exact)
        yield from (Need(Urgency.ASKED, i, True) for i in sorted(asked, key=self._distance))
        yield from (Need(Urgency.AHEAD, i, True) for i in near if i not in self._drawn)
        if not (self.layout and self.layout.complete):
            onward = self.lines[self._cursor :] + self.lines[: self._cursor][::-1]
            yield from (Need(Urgency.FAR, line.index) for line in onward if not line.exact)

    def _distance(self, index: int) -> int:
        """Lines behind the cursor count as further away."""
        return max(index - self._cursor, 3 * (self._cursor - index))

    def _neighbourhood(self) -> range:
        def reach(step: int, screens: float) -> int:
            index, left = self._cursor, screens * self.view.extent
            while left > 0 and 0 <= index + step < len(self.lines):
                index += step
                left -= self.lines[index].width if self.view.endless else self.lines[index].height
            return index

        return range(reach(-1, SCREENS_BEHIND), reach(1, SCREENS_AHEAD) + 1)

    def _publish(self, *, anyway: bool = False) -> None:
        """Replace the layout, but only when that changes something that the player would see."""
        old, near = self.layout, self._neighbourhood()
        if self._rough is None or (old and old.complete and not anyway):
            return
        if not all(self.lines[i].exact for i in near):
            return
        stale = old is None or not all(old.lines[i].exact for i in (*near, *self._pictures))
        if stale or anyway or all(line.exact for line in self.lines):
            self.layout = self._rough.layout.with_lines(self.lines)
            self.revision += 1
            self._answer()

    def _answer(self) -> None:
        """Settle the futures that can be settled."""
        trouble = self.error or ("this engraving is closed" if self.closed else "")
        layout, waiting = self.layout, []
        for future, complete in self._awaited_layouts:
            ready = layout if layout and (layout.complete or not complete) else None
            if not _settle(future, ready, trouble):
                waiting.append((future, complete))
        self._awaited_layouts = waiting
        for index, futures in list(self._awaited_pictures.items()):
            unknown = f"no line {index}" if self.lines and not 0 <= index < len(self.lines) else ""
            png = self._pictures.get(index)
            futures[:] = [f for f in futures if not _settle(f, png, trouble or unknown)]
            if not futures:
                del self._awaited_pictures[index]


def _settle(future: Future[Result], result: Result | None, trouble: str) -> bool:
    with suppress(InvalidStateError):  # whoever asked has given up
        if result is not None:
            future.set_result(result)
        elif trouble:
            future.set_exception(BattutaError(trouble))
    return future.done()
