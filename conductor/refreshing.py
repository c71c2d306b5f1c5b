"""When each stand is sent the state, and how far ahead cues are announced. Pure."""

import math

from conductor.identity import Identity
from conductor.roster import Roster, Seat
from protocol import wire
from protocol.pacing import DEFAULT_ACCURACY, RESEND_SECONDS, cue_lead, refresh_interval
from protocol.rehearsal import Rehearsal
from protocol.stream import Sender
from protocol.wire import Outgoing

CUES_PER_SECOND = 0.1  # in a busy rehearsal
# With five pings and pongs a second, the shortest keeps a stand under ten packets a second.
SHORTEST_INTERVAL, LONGEST_INTERVAL = 0.25, 2.0
INSIST_SECONDS = 0.6  # how long a change is sent again to a stand that does not acknowledge it
GIVE_UP_SECONDS = 30.0  # a silent stand may still hear, but not for ever
MULTICAST_SECONDS = 0.5
REJOIN_SECONDS = 1.5  # for a stand to find a new run of the conductor, and trust its clock


class Refresher:
    def __init__(
        self,
        identity: Identity,
        rehearsal: Rehearsal,
        roster: Roster,
        accuracy: float = DEFAULT_ACCURACY,
    ) -> None:
        self._identity, self._rehearsal, self._roster = identity, rehearsal, roster
        self._accuracy = accuracy
        self._sender = Sender(identity.epoch)
        self._state, self._plain = rehearsal.state, rehearsal.state.to_plain()
        self._changed = self._multicast = self._rejoined = -math.inf
        self._latest = (-math.inf, b"")

    @property
    def serial(self) -> int:
        return self._sender.serial

    def lead(self, now: float) -> float:
        receptions = (seat.report.reception for seat in self._roster.present(now))
        return max(cue_lead(self._accuracy, receptions), self._rejoined - now)

    def await_stands(self, now: float) -> None:
        """Stands are playing on from an earlier run, so no cue may act before they can hear it."""
        self._rejoined = now + REJOIN_SECONDS

    def interval(self, seat: Seat) -> float:
        # Wi-Fi loses in bursts, so reckon that the copies of a cue share one fate.
        loss = seat.report.reception.loss
        limits = {"shortest": SHORTEST_INTERVAL, "longest": LONGEST_INTERVAL}
        return refresh_interval(self._accuracy, loss, CUES_PER_SECOND * loss, **limits)

    def notice_change(self, now: float) -> bool:
        """Look whether the rehearsal's state is a new one."""
        same_run = self._sender.serial and self._sender.epoch == self._identity.epoch
        if same_run and self._rehearsal.state == self._state:
            return False
        self._state, self._plain = self._rehearsal.state, self._rehearsal.state.to_plain()
        self._sender.epoch = self._identity.epoch
        self._sender.change(now)
        self._changed, self._latest = now, (-math.inf, b"")
        return True

    def due(self, now: float) -> list[Outgoing]:
        """Call this after every change, and every `RESEND_SECONDS`."""
        if not self._identity.rehearsal:
            return []
        insisting = now - self._changed < INSIST_SECONDS
        out = [
            sending
            for seat in self._roster.seats.values()
            if self._is_due(seat, now, insisting)
            for sending in self.refresh(seat, now)
        ]
        if not self._identity.code and self._multicast_is_due(now):
            self._multicast = now
            out.append((self._datagram(now), wire.MULTICAST))
        return out

    def refresh(self, seat: Seat, now: float) -> list[Outgoing]:
        seat.refreshed, seat.interval = now, self.interval(seat)
        return [(self._datagram(now), seat.address)] if seat.address else []

    def _is_due(self, seat: Seat, now: float, insisting: bool) -> bool:
        if seat.address is None or now - seat.seen > GIVE_UP_SECONDS:
            return False
        waited = now - seat.refreshed
        if insisting and seat.serial < self.serial:
            return seat.refreshed < self._changed or waited >= RESEND_SECONDS / 2
        return waited >= seat.interval

    def _multicast_is_due(self, now: float) -> bool:
        # Plain followers know nothing of what is to come, so tell them when it has.
        turns = (t for leg in self._state.transport.legs for t in (leg.begins, leg.time))
        turned = any(self._multicast < time <= now for time in turns)
        return turned or now - self._multicast >= MULTICAST_SECONDS

    def _datagram(self, now: float) -> bytes:
        """One signature serves all the stands that are due at about the same time."""
        if now - self._latest[0] >= RESEND_SECONDS / 2:
            who = self._identity
            packet = self._sender.packet(now, state=self._plain).encode()
            messages = [*self._beat(now), wire.Refresh(who.rehearsal, packet)]
            self._latest = now, who.signer.sign(wire.encode(now, *messages))
        return self._latest[1]

    def _beat(self, now: float) -> list[wire.Message]:
        if not (piece := self._rehearsal.piece):
            return []
        at = self._state.transport.position(piece.timeline, now)
        beat = wire.Beat(
            rehearsal=self._identity.rehearsal,
            epoch=self._identity.epoch,
            playing=at.playing,
            quarter=at.quarter,
            quarters_per_second=at.quarters_per_second,
            bar=wire.clipped(at.bar.number),
            beat=at.beat + 1,
            phase=at.phase,
            beats_per_bar=at.beats,
            bpm=at.bpm,
        )
        return [beat]
