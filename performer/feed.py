"""Where a stand gets its music and its time: from a conductor, or from itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, Protocol

from protocol.piece import Piece
from protocol.transport import Position, Transport
from protocol.wire import Address


class Contact(Enum):
    ALONE = "alone"  # by choice, with no network
    SEARCHING = "searching"
    CHOOSING = "choosing"  # several rehearsals answer, and the player must pick one
    NEEDS_CODE = "needs code"
    JOINING = "joining"
    IN_STEP = "in step"
    ON_ITS_OWN = "on its own"  # the conductor is silent, and the music goes on


@dataclass(frozen=True, slots=True)
class Offer:
    """A rehearsal that has answered."""

    id: str
    label: str  # its name, with its address if another has the same name


@dataclass(frozen=True, slots=True)
class Status:
    contact: Contact
    rehearsal: str = ""
    advice: str = ""  # what is wrong and what to try, in words for the player
    offers: tuple[Offer, ...] = ()
    error_ms: float | None = None  # the likely error of the clock
    loss: float = 0.0
    may_cue: bool = False  # alone, or holding the baton


@dataclass(frozen=True, slots=True)
class Moment:
    """One instant of a piece. `transport` gives the instants around it."""

    piece: Piece
    transport: Transport
    time: float  # on the transport's clock
    position: Position


class Feed(Protocol):
    """Nothing here waits, and any thread may call. `now` is from `machine.clock`."""

    @property
    def status(self) -> Status: ...

    @property
    def notices(self) -> Mapping[str, Any]: ...

    def moment(self, now: float) -> Moment | None:
        """None until there is a piece and a clock to trust."""

    def score_file(self, piece: Piece) -> Path | None:
        """The piece's score, once it is on this machine."""

    def on_score(self, callback: Callable[[Piece, Path], None]) -> None:
        """Call back, on any thread, for each score of a programme once it is on this machine."""

    def cue(self, words: str, now: float | None = None) -> None:
        """Give a cue of `protocol.cues`, timed at the gesture. Raises `BattutaError` if bad."""

    def choose(self, offer: str = "", code: str = "") -> None:
        """Join an offer by its id, or answer `NEEDS_CODE` with a code."""

    def look_around(self, at: Address | None = None) -> None:
        """For a few seconds, offer other rehearsals even while in step. Try `at` too."""

    def report(self, *, part: str, ready: bool) -> None:
        """Say which part is on this stand and whether it is drawn, for the roster."""

    def close(self) -> None: ...
