"""The marks on the stand: changed at once in memory, and saved behind the frame loop."""

import itertools
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from library.marks.book import Book
from protocol.errors import BattutaError
from protocol.marks.key import player_id
from protocol.marks.layer import Layer, seen_by
from protocol.marks.mark import Mark

LOOK_SECONDS = 0.5  # how soon we see what another stand of this home wrote, or try a full disk
UNDO_STEPS = 200

Address = tuple[Layer, str]  # and a mark's id


class Shown(NamedTuple):
    layer: Layer
    mark: Mark
    saved: bool  # it is on the disk


@dataclass(slots=True, eq=False)
class Page:
    """Some parts of one score. The frame loop reads `by_bar` with no lock: tuples are swapped."""

    score: str = ""
    parts: tuple[int, ...] = ()
    marks: dict[Address, Mark] = field(default_factory=dict)
    by_bar: dict[int, tuple[Shown, ...]] = field(default_factory=dict)
    serial: int = 0  # of the book, when it was last read
    done: deque[list[Address]] = field(default_factory=lambda: deque(maxlen=UNDO_STEPS))
    undone: list[list[Address]] = field(default_factory=list)


class Pad:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.key = self.player = ""  # until they are read
        self.sections: frozenset[str] = frozenset()  # that the player leads
        self.page = Page()
        self.revision = 0  # changes when there is something else to show
        self.trouble = ""  # why the last save or read failed
        self.on_saved: Callable[[], None] = lambda: None
        self._revisions = itertools.count(1)
        self._hand = secrets.token_hex(6)
        self._unsaved: dict[Address, Mark] = {}
        self._lock, self._wake, self._closed = threading.Lock(), threading.Event(), False
        self._thread = threading.Thread(target=self._run, name="marks-pad", daemon=True)
        self._thread.start()

    @property
    def saved(self) -> bool:
        """Whether every change is on the disk."""
        return not self._unsaved

    def open(self, score: str, parts: tuple[int, ...]) -> None:
        if (score, parts) != (self.page.score, self.page.parts):
            self._turn_to(Page(score, parts))
            self.look()

    def add(self, layer: Layer, mark: Mark) -> None:
        self._edit([(layer, mark)])
        self._remember([(layer, mark.id)])

    def erase(self, addresses: Iterable[Address], *, same_step: bool = False) -> None:
        """With `same_step`, one undo brings these back with the last ones."""
        step = list(addresses)
        self._toggle(step)
        self._remember(self.page.done.pop() + step if same_step and self.page.done else step)

    def undo(self) -> None:
        if self.page.done:
            self.page.undone.append(step := self.page.done.pop())
            self._toggle(step)

    def redo(self) -> None:
        if self.page.undone:
            self.page.done.append(step := self.page.undone.pop())
            self._toggle(step)

    def look(self) -> None:
        """Have the book read again, since something has written to it."""
        self._wake.set()

    def close(self) -> None:
        """Returns once the last changes are saved, or have failed to be."""
        self._closed = True
        self._wake.set()
        self._thread.join()

    def _remember(self, step: list[Address]) -> None:
        self.page.done.append(step)
        self.page.undone.clear()

    def _toggle(self, step: list[Address]) -> None:
        marks = self.page.marks
        self._edit([(at[0], marks[at].toggled(self._hand)) for at in step if at in marks])

    def _edit(self, changes: list[tuple[Layer, Mark]]) -> None:
        with self._lock:
            for layer, mark in changes:
                self._unsaved[layer, mark.id] = mark
                self._show(self.page, layer, mark)
        self.revision = next(self._revisions)
        self._wake.set()

    def _show(self, page: Page, layer: Layer, mark: Mark) -> None:
        address = (layer, mark.id)
        known = page.marks.get(address)
        page.marks[address] = mark = known.merged(mark) if known else mark
        shown = () if mark.erased else (Shown(layer, mark, address not in self._unsaved),)
        bars = {pin.bar for pin in mark.pins}
        for bar in bars | {pin.bar for pin in known.pins} if known else bars:
            others = page.by_bar.get(bar, ())
            if known:
                others = tuple(s for s in others if s.mark.id != mark.id or s.layer != layer)
            page.by_bar[bar] = others + shown if bar in bars else others

    def _turn_to(self, page: Page) -> None:
        with self._lock:
            for (layer, _), mark in self._unsaved.items():
                if layer in seen_by(self.player, page.score, page.parts):
                    self._show(page, layer, mark)
            self.page = page
        self.revision = next(self._revisions)

    def _run(self) -> None:
        last_round = False
        while not last_round:
            self._wake.clear()
            last_round, trouble = self._closed, ""
            for chore in (self._save,) if last_round else (self._save, self._read):
                try:
                    chore()
                except BattutaError as error:
                    trouble = trouble or str(error)
            self.trouble = trouble
            if not self._closed:
                self._wake.wait(LOOK_SECONDS)

    def _save(self) -> None:
        with self._lock:
            waiting = dict(self._unsaved)
        if not waiting:
            return
        self.book.write((layer, mark) for (layer, _), mark in waiting.items())
        with self._lock:
            for address, mark in waiting.items():
                if self._unsaved[address] is mark:  # or it has changed again meanwhile
                    del self._unsaved[address]
                    if address in self.page.marks:
                        self._show(self.page, address[0], mark)
        self.revision = next(self._revisions)
        self.on_saved()

    def _read(self) -> None:
        if not self.page.score:
            return
        if (key := self.book.key) != self.key:
            self.key, self.player = key, player_id(key)
            self._turn_to(Page(self.page.score, self.page.parts))
            self.on_saved()
        self.sections = self.book.sections
        page = self.page
        found, page.serial = self.book.changes(
            seen_by(self.player, page.score, page.parts), page.serial
        )
        for layer, marks in found.items():
            for mark in marks:
                with self._lock:
                    self._show(page, layer, mark)
        if found:
            self.revision = next(self._revisions)
