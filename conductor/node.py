"""The conductor: a rehearsal, its clock, and all that other parts may ask of it.

Call it only from the asyncio loop that it runs on, or before it runs.
"""

import hashlib
import json
import secrets
from collections.abc import Callable, Iterable
from contextlib import AbstractAsyncContextManager
from typing import Any

from aiohttp import web

from conductor.access import Access
from conductor.identity import Identity
from conductor.limits import Guesses
from conductor.refreshing import Refresher
from conductor.roster import Roster
from conductor.switchboard import Switchboard
from library.keys import own_control_key
from library.store import Store
from machine import clock
from notation.reading.score import Score
from protocol import wire
from protocol.cues import CONDUCTORS_OWN, Cue
from protocol.errors import BattutaError
from protocol.pacing import DEFAULT_ACCURACY
from protocol.piece import Piece
from protocol.rehearsal import Entry, Rehearsal, prepared
from protocol.state import State
from protocol.transport import Position

MOST_SHARED = 256  # files besides the programme's; the one shared longest ago goes first


class Conductor:
    def __init__(
        self,
        name: str,
        store: Store,
        *,
        port: int | None = None,
        code: str = "",
        accuracy: float = DEFAULT_ACCURACY,
        key: str | None = None,
        take_over: bool = False,
    ) -> None:
        """With no `port`, the usual one if it is free. With no `key`, this home's."""
        if not name.strip() or wire.clipped(name) != name.strip():
            raise BattutaError(f"a rehearsal's name is 1 to {wire.LONGEST_NAME} plain letters")
        self.store, self.takes_over, self.wanted_port = store, take_over, port
        self.port, self.url, self.trouble = 0, "", ""
        self.links: dict[str, str] = {}  # for the user to open, by what they lead to
        self.identity = Identity(name.strip(), key or own_control_key(store), code.strip())
        self.rehearsal, self.roster, guesses = Rehearsal(), Roster(), Guesses()
        self.access = Access(self.identity, guesses, self.now)
        self.refresher = Refresher(self.identity, self.rehearsal, self.roster, accuracy)
        self.switchboard = Switchboard(
            self.identity,
            self.roster,
            self.refresher,
            guesses,
            secret=secrets.token_bytes(16),
            obey=self.cue,
        )
        self.app = web.Application(middlewares=[self.access.guard])
        self.shared: dict[str, bytes] = {}
        self.send: Callable[[Iterable[wire.Outgoing]], None] = lambda _: None
        # Time begins at 1, because a time tag of 0 means "at once".
        self.clock_offset = 1.0 - clock.now()
        self.on_replace: list[Callable[[Score, Score], None]] = []  # given the old and the new
        self._scores: dict[str, Score] = {}
        self._watchers: list[Callable[[], None]] = []

    @property
    def name(self) -> str:
        return self.identity.name

    @property
    def id(self) -> str:
        return self.identity.rehearsal

    @property
    def epoch(self) -> int:
        return self.identity.epoch

    @property
    def serial(self) -> int:
        return self.refresher.serial

    @property
    def state(self) -> State:
        return self.rehearsal.state

    @property
    def piece(self) -> Piece | None:
        return self.rehearsal.piece

    @property
    def index(self) -> int:
        return self.rehearsal.index

    @property
    def programme(self) -> list[Entry]:
        return self.rehearsal.programme

    def now(self) -> float:
        return clock.now() + self.clock_offset

    def position(self, time: float) -> Position | None:
        return self.state.transport.position(self.piece.timeline, time) if self.piece else None

    def score(self, name: str) -> Score | None:
        return self._scores.get(name)

    def running(self) -> AbstractAsyncContextManager[None]:
        """Serve and advertise the rehearsal."""
        from conductor.service import serving  # which is built on this class

        return serving(self)

    def cue(self, words: str, at: float | None = None, by: str | None = None) -> None:
        """Obey the control key, or with `by` a stand, which must hold the baton."""
        now, cue = self.now(), Cue.parse(words)
        if not self.id and self.takes_over:
            raise BattutaError("still waiting for a stand to say where the music is")
        if by is not None and (not by or by != self.state.baton or cue.verb in CONDUCTORS_OWN):
            raise BattutaError("only the conductor can do that")
        if cue.verb == "baton" and not cue.says("back"):
            words = f"baton {self.roster.find(cue.text, now).id}"
        self.rehearsal.cue(words, now, lead=self.refresher.lead(now), at=at)
        self.announce()

    def post(self, topic: str, value: Any) -> None:
        """Put up a notice for every stand, or with None take it down."""
        self.rehearsal.post(topic, value)
        self.announce()

    def watch(self, callback: Callable[[], None]) -> None:
        """Call back at the start, and after each change of the state or the programme."""
        self._watchers.append(callback)

    def add(self, score: Score, cues: Iterable[str] = ()) -> None:
        """Put a piece at the end of the programme, set up by some cues."""
        self.rehearsal.add(self._entry(score, cues))
        self.announce()

    def replace(self, index: int, score: Score) -> None:
        """Put a corrected edition in a piece's place."""
        old = self._scores[self.programme[index].piece.score]
        self.programme[index] = self._entry(score, ())
        for callback in self.on_replace:
            callback(old, score)
        if index == self.index:
            self.rehearsal.cue(f"piece {index + 1}", self.now())
        self.announce()

    def share(self, content: bytes) -> str:
        """Let stands fetch some bytes from `/files/` and their hash, which is returned."""
        name = hashlib.sha256(content).hexdigest()
        self.shared.pop(name, None)
        self.shared[name] = content
        if len(self.shared) > MOST_SHARED:
            del self.shared[next(iter(self.shared))]
        return name

    def broadcast(self, topic: str, payload: bytes) -> None:
        now = self.now()
        if listeners := [seat.address for seat in self.roster.listeners(topic, now)]:
            message = wire.Topic(self.id, self.epoch, topic, payload)
            datagram = self.identity.signer.sign(wire.encode(now, message))
            self.send((datagram, address) for address in listeners if address)

    def announce(self) -> None:
        """If the rehearsal has changed, tell the stands and the watchers."""
        listing = [
            {"piece": entry.piece.id, "score": entry.piece.score, "title": entry.piece.title}
            for entry in self.programme
        ]
        programme = {"list": self.share(json.dumps(listing).encode()), "index": self.index}
        self.rehearsal.post("programme", programme)
        now = self.now()
        if self.port and self.refresher.notice_change(now):
            self.send(self.refresher.due(now))
            for watcher in list(self._watchers):
                watcher()

    def status(self) -> dict[str, Any]:
        now = self.now()
        at = self.position(now)
        return {
            "name": self.name,
            "title": self.piece.title if self.piece else None,
            "piece": self.index + 1 if self.piece else None,
            "pieces": len(self.programme),
            "playing": bool(at and at.playing),
            "quarter": at.quarter if at else None,
            "bar": at.bar.written if at else None,
            "bar_number": at.bar.number if at else None,
            "beat": at.beat + 1 if at else None,
            "beats_per_bar": at.beats if at else None,
            "tempo": round(at.bpm, 2) if at else None,
            "baton": self.state.baton or None,
            "lead_ms": round(1000 * self.refresher.lead(now)),
            "stands": self.roster.describe(now),
            "dropped": dict(self.switchboard.dropped),
        }

    def _entry(self, score: Score, cues: Iterable[str]) -> Entry:
        entry = prepared(score, cues)
        # Stands are served our own copy, which stays the same if the user edits the file.
        if not self.store.file(score.id).exists():
            self.store.add_file(score.path.read_bytes())
        self._scores[score.id] = score
        return entry
