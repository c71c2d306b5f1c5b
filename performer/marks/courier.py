"""Trades marks between this home's book and the conductor, on a thread of its own.

Nothing is flagged as sent. Each run first hears all that the conductor has, and then sends what
it lacks. So a new conductor, a restored backup and a week at home all come right the same way.
"""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

from library.marks.book import Book
from protocol.errors import BattutaError
from protocol.marks.exchange import KEY_HEADER, Answer, Ask, batch
from protocol.marks.key import player_id
from protocol.marks.layer import SECTION, Layer, section_name, seen_by
from protocol.marks.mark import Mark
from protocol.piece import Piece

IDLE_SECONDS = 15.0  # between rounds that nothing asked for; they cover the whole programme
RETRY_SECONDS = 0.25  # doubled after each failure


class Request(Protocol):
    def __call__(
        self, method: str, path: str, body: bytes, headers: Mapping[str, str], /
    ) -> bytes: ...


@dataclass(slots=True)
class _Trade:
    """How far the trade in one score has come."""

    key: str
    parts: tuple[int, ...]
    since: str = ""  # the conductor's book, when it was last heard
    serial: int = 0  # our own book, when it was last read
    owns: frozenset[Layer] = frozenset()
    theirs: dict[tuple[Layer, str], Mark] = field(default_factory=dict)
    waiting: dict[tuple[Layer, str], Mark] = field(default_factory=dict)


class Courier:
    def __init__(self, book: Book, request: Request, arrived: Callable[[], None]) -> None:
        self.trouble = ""  # why the last round failed
        self.shared = False  # the conductor has all that we may give it
        self._book, self._request, self._arrived = book, request, arrived
        self._open: tuple[Piece, tuple[int, ...]] | None = None
        self._programme: dict[str, Piece] = {}
        self._trades: dict[str, _Trade] = {}
        self._wake, self._closed = threading.Event(), False
        threading.Thread(target=self._run, name="marks-courier", daemon=True).start()

    def open(self, piece: Piece, parts: tuple[int, ...]) -> None:
        """These parts are on the stand."""
        self._open = piece, parts
        self.expect(piece)

    def expect(self, piece: Piece) -> None:
        """This piece is on the programme, so its marks are traded too, to take home."""
        self._programme[piece.score] = piece
        self.go()

    def go(self) -> None:
        self._wake.set()

    def close(self) -> None:
        """Does not wait: what was not sent is on the disk, and goes next time."""
        self._closed = True
        self._wake.set()

    def _run(self) -> None:
        pause = IDLE_SECONDS
        while True:
            idle = not self._wake.wait(pause)
            self._wake.clear()
            if self._closed:
                return
            try:
                self._round(everything=idle)
                self.trouble, self.shared, pause = "", bool(self._trades), IDLE_SECONDS
            except BattutaError as error:
                pause = min(2 * pause, IDLE_SECONDS) if self.trouble else RETRY_SECONDS
                self.trouble, self.shared = str(error), False
            self._arrived()

    def _round(self, everything: bool) -> None:
        if not self._open:
            return
        piece, parts = self._open
        self._trade(piece, parts)
        names = {section_name(piece.parts[part]) for part in parts}
        for other in list(self._programme.values()):
            if self._wake.is_set():
                return  # the piece on the stand comes first
            if other.score != piece.score and (everything or other.score not in self._trades):
                ours = [i for i, name in enumerate(other.parts) if section_name(name) in names]
                # It may no longer be played. If only the Wi-Fi failed, an idle round tries again.
                with suppress(BattutaError):
                    self._trade(other, tuple(ours))

    def _trade(self, piece: Piece, parts: tuple[int, ...]) -> None:
        key, score = self._book.key, piece.score
        marked = (layer.part for layer in self._book.layers(score) if layer.owner == player_id(key))
        parts = tuple(sorted({*parts, *marked} & set(range(len(piece.parts)))))
        trade = self._trades.get(score)
        if not trade or (trade.key, trade.parts) != (key, parts):
            trade = self._trades[score] = _Trade(key, parts)
        sending = self._owed(trade, score)
        while not self._closed:
            ask = Ask(parts, trade.since, sending)
            reply = self._request("POST", f"/marks/{score}", ask.encode(), {KEY_HEADER: key})
            self._hear(trade, ask, Answer.decode(reply, score, player_id(key)), piece)
            if not (sending := self._owed(trade, score)):
                return

    def _owed(self, trade: _Trade, score: str) -> dict[Layer, list[Mark]]:
        """The next batch of what we have, may send, and the conductor lacks."""
        layers = seen_by(player_id(trade.key), score, trade.parts)
        found, trade.serial = self._book.changes(layers, trade.serial)
        for layer, marks in found.items():
            for mark in marks:
                if trade.theirs.get((layer, mark.id)) != mark:
                    trade.waiting[layer, mark.id] = mark
        return batch((at[0], mark) for at, mark in trade.waiting.items() if at[0] in trade.owns)

    def _hear(self, trade: _Trade, ask: Ask, answer: Answer, piece: Piece) -> None:
        if answer.whole:
            trade.theirs, trade.waiting, trade.serial = {}, {}, 0
        for edition in answer.editions:
            self._book.add_edition(edition)
        news = [(layer, mark) for layer, marks in answer.marks.items() for mark in marks]
        if news:
            self._book.write(news)
        taken = [(la, mark) for la in answer.owns for mark in ask.marks.get(la, ())]
        for layer, mark in taken + news:
            trade.theirs[layer, mark.id] = mark
        for layer, mark in taken:
            trade.waiting.pop((layer, mark.id), None)
        if answer.owns != trade.owns:
            self._note_leads(trade, answer, piece)
        trade.since, trade.owns = answer.since, answer.owns

    def _note_leads(self, trade: _Trade, answer: Answer, piece: Piece) -> None:
        led = {layer.part for layer in answer.owns if layer.owner == SECTION}
        asked = {section_name(piece.parts[part]): part in led for part in trade.parts}
        names = {*self._book.sections, *asked}
        self._book.sections = frozenset(name for name in names if asked.get(name, True))
