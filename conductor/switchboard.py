"""Answers what arrives by UDP. Pure: a datagram and the time go in, datagrams come out."""

import hmac
from collections import Counter
from collections.abc import Callable

from conductor.identity import Identity
from conductor.limits import Guesses, Throttle
from conductor.refreshing import Refresher
from conductor.roster import Report, Roster
from protocol import keys, wire
from protocol.errors import BattutaError
from protocol.osc import MalformedError
from protocol.pacing import Reception
from protocol.stream import Packet
from protocol.wire import Address, Outgoing

# A joining stand sends 50 a second; a host may be a demo's, with several stands.
PACKETS_PER_SOCKET, PACKETS_PER_HOST = 100, 600
NEW_SEATS_PER_HOST = 10  # a second
MOST_SEATS_PER_HOST = 64
CUE_LIFE_SECONDS = 10.0  # an older cue is a replay; a younger one is known by its nonce

Obey = Callable[[str, float, str | None], None]  # words, gesture, the stand or the control key


class Switchboard:
    def __init__(
        self,
        identity: Identity,
        roster: Roster,
        refresher: Refresher,
        guesses: Guesses,
        *,
        secret: bytes,
        obey: Obey,
    ) -> None:
        """`secret` is random, and new for each run, so that no earlier run's cookie is good."""
        self.dropped: Counter[str] = Counter()
        self.recalls: dict[Address, wire.Recall] = {}  # while waiting to take over
        self.superseded = False
        self._identity, self._roster, self._refresher = identity, roster, refresher
        self._guesses, self._secret, self._obey = guesses, secret, obey
        self._sockets, self._hosts = Throttle(PACKETS_PER_SOCKET), Throttle(PACKETS_PER_HOST)
        self._new_seats = Throttle(NEW_SEATS_PER_HOST)
        self._answered: dict[tuple[bytes, int], tuple[float, str]] = {}

    def receive(self, datagram: bytes, source: Address, now: float) -> list[Outgoing]:
        if not (self._sockets.allows(source, now) and self._hosts.allows(source[0], now)):
            return self._drop("too many")
        try:
            # Of each kind one: a bundle of a hundred pings must not get a hundred pongs.
            messages = {type(m): m for m in wire.decode(datagram).messages}.values()
            return [
                out for message in messages for out in self._answer(message, datagram, source, now)
            ]
        except wire.OtherVersionError:  # any message of ours shows the sender our version
            self._drop("other version")
            notice = wire.encode(now, wire.Refusal(b"", "version"))
            is_ping = wire.Ping.address.encode() in datagram
            return [(notice, source)] if is_ping and len(notice) <= len(datagram) else []
        except MalformedError:
            return self._drop("malformed")

    def _answer(
        self, message: wire.Message, datagram: bytes, source: Address, now: float
    ) -> list[Outgoing]:
        match message:
            case wire.Ping():
                return self._pong(message, len(datagram), source, now)
            case wire.Pong() | wire.Refresh():
                self._hear_colleague(message, datagram)
            case wire.Join() | wire.Leave() | wire.CueRequest() | wire.Recall() if (
                not hmac.compare_digest(message.cookie, self._cookie(source))
            ):
                return self._drop("unverified")
            case wire.Join() | wire.Recall() if refusal := self._refusal(message, source, now):
                return self._reply(wire.Refusal(message.proof, refusal), source, now)
            case wire.Join() if self._identity.rehearsal:
                return self._join(message, source, now)
            case wire.Leave():
                self._roster.leave(keys.stand_id(message.token))
            case wire.CueRequest():
                return self._cue(message, datagram, source, now)
            case wire.Recall() if not self._identity.rehearsal:
                best = self.recalls.get(source, message)
                self.recalls[source] = min(message, best, key=lambda r: r.round_trip)
        return []

    def _drop(self, why: str) -> list[Outgoing]:
        self.dropped[why] += 1
        return []

    def _reply(self, message: wire.Message, to: Address, now: float) -> list[Outgoing]:
        return [(self._identity.signer.sign(wire.encode(now, message)), to)]

    def _cookie(self, address: Address) -> bytes:
        return keys.digest(self._secret, f"{address[0]}:{address[1]}".encode())

    def _pong(self, ping: wire.Ping, size: int, source: Address, now: float) -> list[Outgoing]:
        if size < wire.PING_BYTES:  # or a forged source could have us flood a third party
            return self._drop("short ping")
        who, cookie = self._identity, self._cookie(source)
        pong = wire.Pong(
            ping.nonce,
            who.rehearsal,
            who.epoch,
            who.name,
            who.signer.public,
            cookie,
            bool(who.code),
        )
        return self._reply(pong, source, now)

    def _hear_colleague(self, message: wire.Pong | wire.Refresh, datagram: bytes) -> None:
        who = self._identity
        if not who.rehearsal or message.rehearsal != who.rehearsal:
            return
        heard = message if isinstance(message, wire.Pong) else Packet.decode(message.packet)
        if heard.epoch > who.epoch:
            if keys.is_signed(datagram, who.signer.public):
                self.superseded = True
            else:
                self._drop("unsigned")

    def _refusal(self, message: wire.Join | wire.Recall, source: Address, now: float) -> str:
        if not self._identity.code:
            return ""
        if isinstance(message, wire.Join):
            seat = self._roster.seats.get(keys.stand_id(message.token))
            if seat and seat.address == source:
                return ""  # already in: a neighbour's guesses must not throw it out
        if self._guesses.wait(source[0], now):
            return "wait"
        if hmac.compare_digest(message.proof, keys.code_proof(self._identity.code, message.cookie)):
            return ""
        self._guesses.wrong(source[0], message.proof, now)
        return "code"

    def _join(self, join: wire.Join, source: Address, now: float) -> list[Outgoing]:
        stand = keys.stand_id(join.token)
        if stand not in self._roster.seats and not self._make_room(source, now):
            return self._drop("too many")
        reception = Reception(min(max(join.loss, 0.0), 1.0), max(join.lateness, 0.0))
        name, part = join.name[: wire.LONGEST_NAME], join.part[: wire.LONGEST_NAME]
        seat = self._roster.report(
            stand, now, Report(name, part, join.ready, join.error_ms, reception)
        )
        seat.address, seat.serial = source, join.serial
        seat.topics = frozenset(join.topics.split()[:8])
        return self._refresher.refresh(seat, now) if join.serial < self._refresher.serial else []

    def _make_room(self, source: Address, now: float) -> bool:
        if not self._new_seats.allows(source[0], now):
            return False
        seats = self._roster.seats.values()
        theirs = [seat for seat in seats if seat.address and seat.address[0] == source[0]]
        full = len(theirs) >= MOST_SEATS_PER_HOST
        gone = [s for s in theirs if s.address == source or (full and not s.is_present(now))]
        for seat in gone:
            self._roster.leave(seat.id)
        return bool(gone) or not full

    def _cue(
        self, cue: wire.CueRequest, datagram: bytes, source: Address, now: float
    ) -> list[Outgoing]:
        if cue.token and keys.stand_id(cue.token) not in self._roster.seats:
            return self._drop("unverified")
        if not cue.token and not keys.is_signed(datagram, self._identity.signer.public):
            return self._drop("unsigned")
        if abs(now - cue.at) > CUE_LIFE_SECONDS:
            return self._drop("stale")
        while self._answered:
            oldest = next(iter(self._answered))
            if now - self._answered[oldest][0] <= 2 * CUE_LIFE_SECONDS:
                break
            del self._answered[oldest]
        if (request := (cue.cookie, cue.nonce)) not in self._answered:
            try:
                self._obey(cue.words, cue.at, keys.stand_id(cue.token) if cue.token else None)
                self._answered[request] = now, ""
            except BattutaError as error:
                self._answered[request] = now, wire.clipped(str(error), 600)
        return self._reply(wire.CueReply(cue.nonce, self._answered[request][1]), source, now)
