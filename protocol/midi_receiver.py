"""The receiving end of live MIDI: datagrams and times go in, messages to play come out."""

import math

from protocol.floor import Floor
from protocol.midi_repair import repair, silence
from protocol.midi_state import MidiState, Timed
from protocol.midi_wire import DEFAULT_BUFFER_SECONDS, Report, decode_packet
from protocol.pacing import Meter
from protocol.stream import Receiver

DEAD_SECONDS = 1.25  # five signs of life missed; with the release, silence comes within two
FLOOR_SECONDS = 10.0  # clocks drift apart by about a millisecond in this time
OVERTAKEN_BY = 16  # a packet is lost, not just late, once one this much newer has come
LONGEST_GAP = 200  # packets: more would only fill the meter again


class MidiReceiver:
    """Plays each message `buffer` seconds after the fastest packet would have brought it."""

    def __init__(self, buffer: float = DEFAULT_BUFFER_SECONDS) -> None:
        self.state = MidiState()  # of the instrument that plays what `due` gives
        self._buffer = buffer
        self._heard, self._latest = math.inf, -math.inf
        self._begin(0)

    @property
    def alive(self) -> bool:
        """Whether a sender has been heard lately."""
        return self._heard < math.inf

    @property
    def report(self) -> Report:
        return Report(self._meter.reception, self._buffer)

    @property
    def next_time(self) -> float:
        """When `due` will next have something to do."""
        return min(self._stream.next_time + self._delay, self._heard + DEAD_SECONDS)

    def accept(self, datagram: bytes, now: float) -> None:
        """Raises `MalformedError`, and changes nothing, if it is not live MIDI."""
        number, packet = decode_packet(datagram)
        if packet.epoch < self._stream.epoch:
            return
        if packet.epoch > self._stream.epoch:
            self._begin(packet.epoch)
        floor = self._floor.observe(now, now - packet.time)
        self._heard, self._delay = now, floor + self._buffer
        self._measure(number, now - packet.time - floor)
        self._stream.accept(packet)

    def due(self, now: float) -> list[Timed]:
        """What to play now, each message with the time at which it was meant."""
        played: list[Timed] = []
        for delivery in self._stream.deliveries(until=now - self._delay):
            if delivery.is_refresh:
                messages = repair(self.state, MidiState(delivery.content))
            else:
                messages = [delivery.content]
                self.state.apply(delivery.content)
            # The delay shrinks when a faster packet comes, and that must not change the order.
            self._latest = max(self._latest, delivery.time + self._delay)
            played += [(self._latest, message) for message in messages]
        if now >= self._heard + DEAD_SECONDS:
            played += self.stop(now)
        return played

    def stop(self, now: float) -> list[Timed]:
        """Fall silent and forget the sender, so that its next refresh is news again."""
        self._heard = math.inf
        self._begin(0)
        return [(now, message) for message in silence(self.state)]

    def _begin(self, epoch: int) -> None:
        self._stream, self._floor, self._meter = Receiver(epoch), Floor(FLOOR_SECONDS), Meter()
        self._delay = 0.0  # from a time on the sender's clock to its playing on ours
        self._awaited: list[int] = []
        self._newest: int | None = None

    def _measure(self, number: int, lateness: float) -> None:
        self._meter.heard(lateness)
        newest = number if self._newest is None else self._newest
        self._newest = max(newest, number)
        skipped = range(max(newest + 1, number - LONGEST_GAP), number)
        awaited = [other for other in (*self._awaited, *skipped) if other != number]
        self._awaited = [other for other in awaited if other > self._newest - OVERTAKEN_BY]
        for _ in range(len(awaited) - len(self._awaited)):
            self._meter.missed()
