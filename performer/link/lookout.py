"""Pings, and what their answers show: which conductors are really there."""

import math
import random
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from performer.feed import Offer
from protocol import keys, wire
from protocol.wire import Address, Outgoing

PING_LIFE_SECONDS = 2.0  # an answer that takes longer counts as lost
FRESH_SECONDS = 3.0  # a new address is tried hard for this long
FRESH_PROBE_SECONDS, PROBE_SECONDS = 0.08, 0.7
IN_SIGHT_SECONDS = 5.0
SETTLE_SECONDS = 0.5  # after the first answer, for others to show that there is a choice
MOST_ADDRESSES = 64


@dataclass(frozen=True, slots=True)
class Sighting:
    """A pong that answered a ping of ours, and is signed by the key that it names."""

    pong: wire.Pong
    datagram: bytes
    address: Address
    sent: float
    conductor_time: float
    returned: float

    @property
    def offset(self) -> float:
        """The conductor's time less ours, to within half the round trip."""
        return self.conductor_time - (self.sent + self.returned) / 2

    @property
    def id(self) -> str:
        return f"{self.pong.rehearsal}-{self.pong.key.hex()}"


class Lookout:
    def __init__(self, rng: random.Random, dropped: Counter[str]) -> None:
        self._rng, self._dropped = rng, dropped
        self._pings: dict[int, tuple[float, Address]] = {}
        self._addresses: dict[Address, tuple[float, float]] = {}  # since when, next probe
        self._sightings: dict[Address, Sighting] = {}
        self._first_sighted = math.inf

    @property
    def addresses(self) -> list[Address]:
        return list(self._addresses)

    def consider(self, address: Address, now: float) -> None:
        self._addresses.setdefault(address, (now, now))
        if len(self._addresses) > MOST_ADDRESSES:
            stalest = min(self._addresses, key=lambda known: known in self._sightings)
            del self._addresses[stalest]
            self._sightings.pop(stalest, None)

    def ping(self, address: Address, now: float, beside: Iterable[wire.Message] = ()) -> Outgoing:
        nonce = self._rng.getrandbits(31)
        self._pings[nonce] = now, address
        return wire.encode_ping(nonce, beside), address

    def probes(self, now: float, *, every: bool, but: Address | None = None) -> list[Outgoing]:
        """Pings for the new addresses, or for `every` one."""
        out = []
        for address, (since, due) in self._addresses.items():
            fresh = now - since < FRESH_SECONDS
            if now >= due and address != but and (every or fresh):
                pause = FRESH_PROBE_SECONDS if fresh else PROBE_SECONDS
                self._addresses[address] = since, now + pause
                out.append(self.ping(address, now))
        return out

    def unanswered(self, now: float) -> Iterator[tuple[float, Address]]:
        """Forget the pings that are overdue, and give when and where each was sent."""
        while self._pings:
            nonce, (sent, _) = next(iter(self._pings.items()))
            if now - sent < PING_LIFE_SECONDS:
                return
            yield self._pings.pop(nonce)

    def hear(self, pong: wire.Pong, time: float, datagram: bytes, now: float) -> Sighting | None:
        if pong.nonce not in self._pings:
            self._dropped["stale"] += 1
            return None
        if not keys.is_signed(datagram, pong.key):
            self._dropped["unsigned"] += 1
            return None
        sent, address = self._pings.pop(pong.nonce)
        if not self._sightings or not self.in_sight(now):
            self._first_sighted = now
        sighting = self._sightings[address] = Sighting(pong, datagram, address, sent, time, now)
        return sighting

    def in_sight(self, now: float, name: str | None = None) -> list[Sighting]:
        """One for each rehearsal, by its newest conductor. `name` may also be an offer's label."""
        found: dict[str, Sighting] = {}
        for sighting in sorted(self._sightings.values(), key=lambda s: (s.pong.epoch, s.returned)):
            if sighting.pong.rehearsal and now - sighting.returned < IN_SIGHT_SECONDS:
                found[sighting.id] = sighting
        return [
            sighting
            for sighting in sorted(found.values(), key=lambda s: (s.pong.name, s.id))
            if name is None or name.casefold() in (n.casefold() for n in _names(sighting))
        ]

    def has_settled(self, now: float) -> bool:
        return now - self._first_sighted >= SETTLE_SECONDS


def offers(sightings: list[Sighting]) -> tuple[Offer, ...]:
    namesakes = Counter(sighting.pong.name.casefold() for sighting in sightings)
    return tuple(Offer(s.id, _names(s)[namesakes[s.pong.name.casefold()] > 1]) for s in sightings)


def _names(sighting: Sighting) -> tuple[str, str]:
    name, (host, port) = wire.clipped(sighting.pong.name), sighting.address
    return name, f"{name} ({host}:{port})"
