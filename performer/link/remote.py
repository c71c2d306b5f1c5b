"""Reaches a conductor for a moment, to cue it or to ask how things stand, without joining."""

import json
import random
import select
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from queue import SimpleQueue
from typing import Any, Self

from library.keys import control_key_for
from library.store import Store
from machine import clock, network
from performer.link import fetching
from performer.link.lookout import Lookout, Sighting, offers
from protocol import keys, wire
from protocol.errors import BattutaError
from protocol.osc import MalformedError
from protocol.wire import Address

PATIENCE_SECONDS = 4.0
RESEND_SECONDS = 0.04


class Remote:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._rng = random.SystemRandom()
        self.lookout = Lookout(self._rng, Counter())

    def __enter__(self) -> Self:
        self._udp = network.udp_socket()
        return self

    def __exit__(self, *_: object) -> None:
        self._udp.close()

    def look(self, seconds: float, address: Address | None = None) -> Iterator[float]:
        """Keep `lookout` looking, at one address or by zeroconf, and yield the time as it goes."""
        found: SimpleQueue[Address] = SimpleQueue()
        with ExitStack() as stack:
            if address:
                found.put(address)
            else:
                from machine.discovery import Search  # slow to import, and not always needed

                stack.callback(Search(found.put).close)
            deadline = clock.now() + seconds
            while (now := clock.now()) < deadline:
                while not found.empty():
                    self.lookout.consider(found.get(), now)
                for datagram, to in self.lookout.probes(now, every=True):
                    network.send(self._udp, datagram, to)
                self.sightings(RESEND_SECONDS)
                yield clock.now()

    def sightings(self, patience: float) -> list[Sighting]:
        heard = [
            self.lookout.hear(message, time, datagram, clock.now())
            for datagram, time, message in self._arrivals(patience)
            if isinstance(message, wire.Pong)
        ]
        return [sighting for sighting in heard if sighting]

    def ping(self, address: Address) -> None:
        network.send(self._udp, *self.lookout.ping(address, clock.now()))

    def find(self, rehearsal: str | None, conductor: Address | None) -> Sighting:
        address = conductor and (network.resolve(conductor[0]), conductor[1])
        found: list[Sighting] = []
        for now in self.look(PATIENCE_SECONDS, address):
            found = self.lookout.in_sight(now, rehearsal)
            if found and (address or self.lookout.has_settled(now)):
                break
        if len(found) == 1:
            return found[0]
        if found:
            names = ", ".join(repr(offer.label) for offer in offers(found))
            raise BattutaError(f"several rehearsals are in sight; give --rehearsal one of {names}")
        if address:
            raise BattutaError(f"no conductor answers at {address[0]}:{address[1]}")
        which = f" called {rehearsal!r}" if rehearsal else ""
        raise BattutaError(f"no rehearsal{which} is in sight: try --conductor or `battuta doctor`")

    def cue(self, to: Sighting, words: str, at: float) -> None:
        """Returns once the conductor has accepted the cue, which was given at local time `at`."""
        request = wire.CueRequest(to.pong.cookie, self._rng.getrandbits(31), at + to.offset, words)
        signed = keys.Signer(self._control_key(to)).sign(wire.encode(0.0, request))
        deadline = clock.now() + PATIENCE_SECONDS
        while clock.now() < deadline:
            network.send(self._udp, signed, to.address)
            for datagram, _, reply in self._arrivals(RESEND_SECONDS):
                if not isinstance(reply, wire.CueReply) or reply.nonce != request.nonce:
                    continue
                if keys.is_signed(datagram, to.pong.key):
                    if reply.error:
                        raise BattutaError(reply.error)
                    return
        raise BattutaError("the conductor did not answer the cue")

    def status(self, of: Sighting) -> dict[str, Any]:
        headers = {}
        if of.pong.needs_code:
            token = keys.podium_token(self._control_key(of), of.pong.rehearsal, of.pong.epoch)
            headers["Battuta-Podium"] = token
        return dict(json.loads(fetching.request(of.address, "GET", "/status", None, headers)))

    def _control_key(self, of: Sighting) -> str:
        if key := control_key_for(self._store, of.pong.key):
            return key
        raise BattutaError(
            f"{self._store.folder} lacks the control key of {wire.clipped(of.pong.name)!r}: "
            "cue from the conductor's machine, or give --key"
        )

    def _arrivals(self, patience: float) -> Iterator[tuple[bytes, float, wire.Message]]:
        select.select([self._udp], [], [], max(patience, 0.0))
        for datagram, _ in network.waiting(self._udp):
            try:
                time, messages = wire.decode(datagram)
            except wire.OtherVersionError as error:
                raise BattutaError(f"the conductor speaks {error}") from None
            except MalformedError:
                continue
            yield datagram, time, messages[0]
