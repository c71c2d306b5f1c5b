"""A stand that conducts itself, with no network."""

import threading
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol

from machine import clock
from performer.feed import Contact, Moment, Status
from protocol.piece import Piece
from protocol.rehearsal import Playable, Rehearsal, prepared
from protocol.wire import Address

LEAD_SECONDS = 0.1  # sound is made a little ahead, and must turn with the picture


class ScoreFile(Playable, Protocol):
    @property
    def path(self) -> Path: ...


class Solo:
    """A `Feed` whose time is the local clock's."""

    status = Status(Contact.ALONE, may_cue=True)

    def __init__(self, score: ScoreFile, settings: Iterable[str] = ()) -> None:
        self._path = score.path
        self._lock = threading.Lock()
        self._rehearsal = Rehearsal()
        self._rehearsal.add(prepared(score, settings))
        self._publish()

    @property
    def notices(self) -> Mapping[str, Any]:
        return self._shown[1].notices

    def moment(self, now: float) -> Moment:
        piece, state = self._shown
        return Moment(piece, state.transport, now, state.transport.position(piece.timeline, now))

    def score_file(self, piece: Piece) -> Path:
        return self._path

    def on_score(self, callback: Callable[[Piece, Path], None]) -> None:
        """Alone, there is no programme."""

    def cue(self, words: str, now: float | None = None) -> None:
        with self._lock:
            sounds = self._shown[1].transport.legs[-1].playing or words.startswith(
                ("start", "again")
            )
            lead = LEAD_SECONDS if sounds else 0.0
            self._rehearsal.cue(words, clock.now(), lead=lead, at=now)
            self._publish()

    def choose(self, offer: str = "", code: str = "") -> None:
        """Alone, there is nothing to choose."""

    def look_around(self, at: Address | None = None) -> None:
        """Alone, we stay off the network."""

    def report(self, *, part: str, ready: bool) -> None:
        """Alone, there is no roster."""

    def close(self) -> None:
        """Alone, nothing is open."""

    def _publish(self) -> None:
        # One assignment, so that another thread never sees a new piece with an old transport.
        self._shown = self._rehearsal.programme[0].piece, self._rehearsal.state
