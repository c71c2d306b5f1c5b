"""What a stand knows of one run of one conductor: its clock, its state, and how well it hears."""

import math

from performer.link.lookout import Sighting
from protocol.clock import ClockEstimator
from protocol.osc import MalformedError
from protocol.pacing import Meter, Reception
from protocol.state import State
from protocol.stream import Packet, Receiver

BURST_SECONDS, TRICKLE_SECONDS = 0.02, 0.4  # between pings, before and after the clock settles
# When a stand hears nothing it calls more often, to be back within a second of the Wi-Fi.
QUIET_SECONDS, CALLING_SECONDS = 1.6, 0.125
SILENT_SECONDS = 3.0  # then it says that it is on its own


class Session:
    def __init__(self, sighting: Sighting) -> None:
        self.latest = sighting
        self.clock = ClockEstimator()
        self.state: State | None = None
        self.last_refresh = b""
        self._receiver = Receiver(sighting.pong.epoch)
        self._meter = Meter()
        self._unbroken_since = sighting.returned

    @property
    def serial(self) -> int:
        return self._receiver.serial

    @property
    def is_ready(self) -> bool:
        return self.state is not None and self.clock.reading is not None

    @property
    def reception(self) -> Reception:
        both_ways = self._meter.reception
        return Reception(1 - math.sqrt(1 - both_ways.loss), both_ways.lateness)

    def is_silent(self, now: float) -> bool:
        return now - self.latest.returned > SILENT_SECONDS

    def ping_interval(self, now: float) -> float:
        if now - self.latest.returned > QUIET_SECONDS:
            return CALLING_SECONDS
        return TRICKLE_SECONDS if self.clock.settled and self.state else BURST_SECONDS

    def observe(self, sighting: Sighting) -> None:
        sent, time, now = sighting.sent, sighting.conductor_time, sighting.returned
        if self.is_silent(now):
            self._unbroken_since = now
        self.latest = sighting
        self.clock.observe(sent=sent, conductor_time=time, returned=now)
        arrived = self.clock.conductor_time(now)
        self._meter.heard((now - sent) / 2 if arrived is None else arrived - time)

    def missed(self, sent: float) -> None:
        """A dropout says nothing about the air when it is there, so its pings do not count."""
        if self._unbroken_since <= sent <= self.latest.returned:
            self._meter.missed()

    def refresh(self, packet: Packet, datagram: bytes) -> None:
        """Take a signed refresh of this epoch."""
        self._receiver.accept(packet)
        for delivery in self._receiver.deliveries():
            try:
                self.state, self.last_refresh = State.from_plain(delivery.content), datagram
            except (LookupError, TypeError, ValueError, AttributeError):
                raise MalformedError("not a state") from None
