"""A programme of pieces, and the state that cues make of it.

The conductor runs one for everybody. A stand that is alone runs one for itself.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from protocol import cues
from protocol.cues import Cue
from protocol.errors import BattutaError
from protocol.piece import Order, Piece
from protocol.state import State
from protocol.steering import Steering
from protocol.timeline import Timeline
from protocol.transport import Leg, Transport

LONGEST_MESSAGE = 140  # letters
MOST_PIECES = 200
LOWEST_A4, HIGHEST_A4 = 380.0, 480.0


class Playable(Protocol):
    """A score, as far as a rehearsal cares."""

    def piece(self, order: Order) -> Piece: ...


@dataclass(frozen=True, slots=True)
class Entry:
    score: Playable
    piece: Piece
    opening: Leg  # stopped, with the tempo and beats that the piece comes up with


def prepared(score: Playable, settings: Iterable[str] = ()) -> Entry:
    """A score as some cues leave it, such as a set list's tempo, repeats and cuts."""
    trial = Rehearsal()
    trial.add(Entry(score, score.piece(Order()), Leg()))
    for words in settings:
        trial.cue(words, 0.0)
    leg = trial.state.transport.legs[-1]
    opening = Leg(quarter=leg.quarter, imposed=leg.imposed, tempo=leg.tempo, beats=leg.beats)
    return replace(trial.programme[0], opening=opening)


class Rehearsal:
    def __init__(self) -> None:
        self.programme: list[Entry] = []
        self.index = 0
        self.state = State()
        self._steering: Steering | None = None

    @property
    def piece(self) -> Piece | None:
        return self.programme[self.index].piece if self.programme else None

    def add(self, entry: Entry) -> None:
        if len(self.programme) >= MOST_PIECES:
            raise BattutaError(f"a programme holds at most {MOST_PIECES} pieces")
        self.programme.append(entry)
        if len(self.programme) == 1:
            self._turn_to(0, Transport((entry.opening,)))

    def set_order(self, index: int, order: Order) -> None:
        """Give a piece another play order. If it is the present one, a new state must follow."""
        entry = self.programme[index]
        if order != entry.piece.order:
            opening = replace(entry.opening, quarter=0.0)
            self.programme[index] = Entry(entry.score, entry.score.piece(order), opening)

    def resume(self, index: int, state: State) -> bool:
        """Go on from a state, if it is about the piece at `index`; else begin that piece."""
        fits = self.programme[index].piece.id == state.piece
        self.state = state if fits else self.state
        self._turn_to(
            index, state.transport if fits else Transport((self.programme[index].opening,))
        )
        return fits

    def post(self, topic: str, value: Any) -> None:
        """Set a notice, or with None take it down."""
        notices = {**self.state.notices, topic: value}
        self.state = replace(
            self.state, notices={t: v for t, v in notices.items() if v is not None}
        )

    def cue(self, words: str, now: float, *, lead: float = 0.0, at: float | None = None) -> None:
        """Obey a cue, or raise `BattutaError` and change nothing."""
        cue = Cue.parse(words)
        if cue.verb == "a4":
            self.post("a4", cues.number(cue.text, "A4", LOWEST_A4, HIGHEST_A4))
        elif cue.verb == "baton":
            self.state = replace(self.state, baton="" if cue.says("back") else cue.text)
        elif cue.verb == "say":
            self._say(cue.text, [], now)
        elif not (self._steering and self.piece):
            raise BattutaError("there is no piece yet: add a score first")
        elif cue.verb == "tell":
            self._say(*_addressed(cue, self.piece.parts), now)
        elif cue.verb == "piece":
            index = self._piece_meant(cue)
            self._turn_to(index, Transport((replace(self.programme[index].opening, time=now),)))
        elif cue.verb in ("repeats", "order", "cut"):
            self._reorder(cue, self.piece, now)
        else:
            self._steering.steer(cue, now, lead=lead, at=at)
            self.state = replace(self.state, transport=self._steering.transport)
            self.post("fermatas", self._steering.waits_at_fermatas or None)

    def _turn_to(self, index: int, transport: Transport) -> None:
        piece = self.programme[index].piece
        self.index, self._steering = index, Steering(piece.timeline, transport)
        self._steering.waits_at_fermatas = "fermatas" in self.state.notices
        self.state = replace(self.state, piece=piece.id, transport=transport)

    def _piece_meant(self, cue: Cue) -> int:
        if not (cue.says("next") or cue.says("previous")):
            return cues.whole(cue.text, "a piece", 1, len(self.programme)) - 1
        index = self.index + (1 if cue.says("next") else -1)
        if not 0 <= index < len(self.programme):
            raise BattutaError(f"there is no {cue.text.lower()} piece")
        return index

    def _say(self, text: str, parts: list[str], now: float) -> None:
        if len(text) > LONGEST_MESSAGE:
            raise BattutaError(f"a message is at most {LONGEST_MESSAGE} letters long")
        self.post("message", {"text": text, "parts": parts, "time": now})

    def _reorder(self, cue: Cue, old: Piece, now: float) -> None:
        leg = self.state.transport.legs[-1].advanced(old.timeline, now)
        self.set_order(self.index, _order_meant(cue, old, leg.quarter))
        quarter = same_place(leg.quarter, old.timeline, self.programme[self.index].piece.timeline)
        leg = replace(leg, quarter=quarter, bend=None, loop=None, hold=None)
        self._turn_to(self.index, Transport((leg,)))
        if "fermatas" in self.state.notices:
            self.cue("fermatas wait", now)


def _order_meant(cue: Cue, piece: Piece, near: float) -> Order:
    order = piece.order
    if cue.verb == "repeats":
        return replace(order, skip_repeats=cue.either("skip", "take"))
    if cue.verb == "order":
        return replace(order, typed="" if cue.says("score") else cue.text)
    if cue.says("off"):
        return replace(order, cuts=())
    if len(cue.words) != 2:
        raise cue.misused()
    first, last = cues.passage(cue.words[0], cue.words[1], piece.timeline, near)
    if last.written < first.written:
        raise BattutaError("a cut must end later in the written music than it begins")
    return replace(order, cuts=tuple(sorted({*order.cuts, (first.written, last.written)})))


def same_place(quarter: float, old: Timeline, new: Timeline) -> float:
    """The same spot of the same written bar, or else the start of the next bar that is left."""
    was = old.bar_at(quarter)
    same = [bar for bar in new.bars if bar.written == was.written]
    if same:
        bar = min(same, key=lambda bar: abs(bar.visit - was.visit))
        return float(bar.start) + quarter - float(was.start)
    return next((float(bar.start) for bar in new.bars if bar.written > was.written), new.quarters)


def _addressed(cue: Cue, parts: tuple[str, ...]) -> tuple[str, list[str]]:
    """A message and its parts: `#3` is the third, and `violin` all that have that in their name."""
    match = re.fullmatch(r'"([^"]+)" (.+)|(\S+) (.+)', cue.text)
    if not match:
        raise cue.misused()
    names, text = filter(None, match.groups())
    meant: list[str] = []
    for name in (name.strip().casefold() for name in names.split(",")):
        found = [part for n, part in enumerate(parts, 1) if name in (part.casefold(), f"#{n}")]
        found = found or [part for part in parts if name and name in part.casefold()]
        if not found:
            raise BattutaError(f"no part {name!r}: there are {', '.join(parts)}")
        meant += found
    return text, list(dict.fromkeys(meant))
