"""Taking over a rehearsal from what its stands remember.

The state that they bring is signed by the old conductor, so it cannot be made up.
"""

import json
import statistics
from contextlib import suppress
from typing import NamedTuple

from conductor.node import Conductor
from library.catalogue import Catalogue
from protocol import keys, wire
from protocol.errors import BattutaError
from protocol.piece import Order
from protocol.state import State
from protocol.stream import Packet

GATHER_SECONDS = 1.0  # from the first stand's word, for one that heard a later cue


class _Testimony(NamedTuple):
    rehearsal: str
    packet: Packet
    recall: wire.Recall


class Succession:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._first_heard: float | None = None

    def try_now(self) -> bool:
        """Take over, if the stands have said enough."""
        conductor, now = self._conductor, self._conductor.now()
        recalls = conductor.switchboard.recalls
        self._first_heard = (self._first_heard or now) if recalls else None
        if self._first_heard is None or now - self._first_heard < GATHER_SECONDS:
            return False
        heard = [found for recall in recalls.values() if (found := self._testimony(recall))]
        recalls.clear()
        # One key may sign several rehearsals. Ours is the one named, or else the only one.
        heard = [t for t in heard if t.recall.name.casefold() == conductor.name.casefold()] or heard
        if len({testimony.rehearsal for testimony in heard}) != 1:
            return False
        newest = max(heard, key=lambda t: (t.packet.epoch, t.packet.serial))
        if not self._adopt(newest):
            return False
        same_clock = [t.recall.clock_offset for t in heard if t.packet.epoch == newest.packet.epoch]
        conductor.clock_offset += statistics.median(same_clock)
        conductor.roster.seats.clear()
        conductor.identity.name = wire.clipped(newest.recall.name) or conductor.name
        conductor.identity.succeed(newest.rehearsal, newest.packet.epoch)
        conductor.refresher.await_stands(conductor.now())
        conductor.announce()
        return True

    def _testimony(self, recall: wire.Recall) -> _Testimony | None:
        if keys.is_signed(recall.refresh, self._conductor.identity.signer.public):
            for message in wire.decode(recall.refresh).messages:
                if isinstance(message, wire.Refresh):
                    return _Testimony(message.rehearsal, Packet.decode(message.packet), recall)
        return None

    def _adopt(self, testimony: _Testimony) -> bool:
        conductor, recall = self._conductor, testimony.recall
        with suppress(BattutaError, ValueError, TypeError, LookupError, OverflowError):
            if not conductor.score(recall.score):  # a machine that was a stand has fetched it
                conductor.add(Catalogue(conductor.store).stored(recall.score))
            index = [entry.piece.score for entry in conductor.programme].index(recall.score)
            conductor.rehearsal.set_order(index, Order.from_plain(json.loads(recall.order)))
            if conductor.rehearsal.resume(index, State.from_plain(testimony.packet.state)):
                return True
        conductor.trouble = "The stands are playing a score that is not here: give me its file."
        return False
