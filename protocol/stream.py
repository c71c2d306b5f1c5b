"""The refresh stream: numbered changes, mended by refreshes that hold the whole state.

The transport and live MIDI both travel this way. Nothing is ever asked for again: a packet
repeats the latest changes, and what is still missed is put right by the next refresh.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import msgpack

from protocol.osc import MalformedError

MOST_WAITING = 4096  # changes and refreshes in a receiver's buffer


class Change(NamedTuple):
    time: float  # on the sender's clock
    content: Any


@dataclass(frozen=True, slots=True)
class Packet:
    epoch: int  # grows when the sender restarts
    serial: int  # how many changes there have been; `changes` are the last of them
    time: float
    changes: tuple[Change, ...] = ()
    state: Any = None  # in a refresh, the whole of it after change number `serial`

    def encode(self) -> bytes:
        return bytes(msgpack.packb([self.epoch, self.serial, self.time, self.changes, self.state]))

    @classmethod
    def decode(cls, blob: bytes) -> Self:
        try:
            epoch, serial, time, changes, state, *_ = msgpack.unpackb(blob)
            changes = tuple(Change(float(when), content) for when, content in changes)
            packet = cls(int(epoch), int(serial), float(time), changes, state)
        except (ValueError, TypeError, OverflowError, msgpack.UnpackException):
            raise MalformedError("not a packet of the refresh stream") from None
        if not all(math.isfinite(when) for when in (packet.time, *(c.time for c in changes))):
            raise MalformedError("a time is not a number")
        return packet


class Sender:
    def __init__(self, epoch: int, repeated: int = 0) -> None:
        """A packet can hold the last `repeated` changes."""
        self.epoch, self.serial = epoch, 0
        self._latest: deque[Change] = deque(maxlen=repeated)

    def change(self, now: float, content: Any = None) -> None:
        self.serial += 1
        self._latest.append(Change(now, content))

    def packet(self, now: float, *, since: float = math.inf, state: Any = None) -> Packet:
        """The changes made from `since` on; with a state, a refresh."""
        changes = tuple(change for change in self._latest if change.time >= since)
        return Packet(self.epoch, self.serial, now, changes, state)


class Delivery(NamedTuple):
    serial: int
    is_refresh: bool
    time: float
    content: Any


class Receiver:
    """Puts changes and refreshes in order, and drops what was had already or comes too late."""

    def __init__(self, epoch: int = 0) -> None:
        self._begin(epoch)

    def _begin(self, epoch: int) -> None:
        self.epoch = epoch
        self._waiting: dict[tuple[int, bool], Delivery] = {}
        self._order: list[tuple[int, bool]] = []
        self._delivered = (-1, True)

    @property
    def serial(self) -> int:
        """That of the last delivery; -1 before the first."""
        return self._delivered[0]

    @property
    def next_time(self) -> float:
        """When the sender made the next delivery; infinity if none waits."""
        return self._waiting[self._order[0]].time if self._order else math.inf

    def accept(self, packet: Packet) -> bool:
        """Returns whether the packet held anything new."""
        if packet.epoch < self.epoch:
            return False
        if packet.epoch > self.epoch:
            self._begin(packet.epoch)
        first = packet.serial - len(packet.changes) + 1
        items = [Delivery(first + i, False, *change) for i, change in enumerate(packet.changes)]
        if packet.state is not None:
            items.append(Delivery(packet.serial, True, packet.time, packet.state))
        before = len(self._order)
        for item in items:
            key = item.serial, item.is_refresh
            if key > self._delivered and key not in self._waiting and before < MOST_WAITING:
                self._waiting[key] = item
                heapq.heappush(self._order, key)
        return len(self._order) > before

    def deliveries(self, until: float = math.inf) -> Iterator[Delivery]:
        """In order, all that the sender made up to a time on its clock."""
        while self._order and self.next_time <= until:
            self._delivered = heapq.heappop(self._order)
            yield self._waiting.pop(self._delivered)
