"""The sending end of live MIDI: messages and times go in, datagrams come out."""

import math
from collections import deque
from dataclasses import replace

from protocol.midi_repair import as_messages
from protocol.midi_state import MidiState
from protocol.midi_wire import Report, encode_packet
from protocol.pacing import DEFAULT_ACCURACY, Reception, refresh_interval
from protocol.stream import Change, Sender

GATHER_SECONDS = 0.004  # a chord's notes wait this long for each other
LONGEST_SPAN_SECONDS = 0.015  # of a packet's new messages, however late the sender is asked
REPEAT_SECONDS = 0.018  # between the copies of a message
AIR_SECONDS = 0.001  # for each receiver: a crowd gets fewer packets, or they would jam the Wi-Fi
SHORTEST_REFRESH, LONGEST_REFRESH = 0.05, 0.25  # the refresh is also the sign of life
PACKET_BYTES, CHANGE_BYTES = 1000, 12  # room for changes in a datagram, and what wraps each
LONGEST_MESSAGE = 16_384  # bytes of SysEx: with the fullest state, this still fits a datagram
BUSY_SECONDS, LEAST_RATE = 2.0, 10.0  # how the messages a second are counted
# Until the receiver reports, take the network for a bad one.
UNREPORTED = Report(Reception(loss=0.2, lateness=0.09))


class MidiSender:
    def __init__(self, epoch: int, accuracy: float = DEFAULT_ACCURACY) -> None:
        self.state = MidiState()
        self.report = UNREPORTED  # of the receiver that hears worst
        self.receivers = 1
        self._accuracy = accuracy
        self._stream = Sender(epoch, repeated=PACKET_BYTES // CHANGE_BYTES + 1)
        self._unsent: list[Change] = []
        self._ready: list[bytes] = []
        self._latest: deque[float] = deque(maxlen=1000)  # when messages came
        self._count = 0
        self._sent = self._refreshed = self._repeat_until = -math.inf

    def take(self, now: float, message: bytes) -> None:
        """Send a whole message of at most LONGEST_MESSAGE bytes."""
        change = Change(now, message)
        if self._unsent and (
            now - self._unsent[0].time > LONGEST_SPAN_SECONDS
            or sum(map(_size, [*self._unsent, change])) > PACKET_BYTES
        ):
            self._pack(now)
        self.state.apply(message)
        self._stream.change(now, message)
        self._unsent.append(change)
        self._latest.append(now)

    @property
    def next_time(self) -> float:
        """When `datagrams` will next have something."""
        times = [self._refreshed + self.refresh_seconds(self._sent)]
        if self._unsent:
            times.append(
                self._unsent[0].time + min(self._spaced(GATHER_SECONDS), LONGEST_SPAN_SECONDS)
            )
        if (again := self._sent + self._spaced(REPEAT_SECONDS)) <= self._repeat_until:
            times.append(again)
        return -math.inf if self._ready else min(times)

    def datagrams(self, now: float) -> list[bytes]:
        if now >= self.next_time:
            self._pack(now)
        ready, self._ready = self._ready, []
        return ready

    def refresh_seconds(self, now: float) -> float:
        while self._latest and self._latest[0] < now - BUSY_SECONDS:
            self._latest.popleft()
        rate = max(len(self._latest) / BUSY_SECONDS, LEAST_RATE)
        # Wi-Fi loses packets in bursts, so count on only two of the copies being independent.
        misses = rate * self._failure(0.0) * self._failure(REPEAT_SECONDS)
        loss, shortest = self.report.reception.loss, self._spaced(SHORTEST_REFRESH)
        return refresh_interval(
            self._accuracy, loss, misses, shortest=shortest, longest=LONGEST_REFRESH
        )

    def _spaced(self, seconds: float) -> float:
        return max(seconds, self.receivers * AIR_SECONDS)

    def _failure(self, age: float) -> float:
        """The chance that a copy sent at this age is lost, or too late for the buffer."""
        reception, left = self.report.reception, max(self.report.buffer - age, 0.0)
        # One in twenty is later than `lateness`, and the tail falls off exponentially.
        late = math.pow(0.05, left / max(reception.lateness, 1e-4))
        return reception.loss + (1 - reception.loss) * late

    def _repeat_seconds(self) -> float:
        """How long a message is repeated: once, then until it is safe or could not be in time."""
        # A hundred messages a second, each wrong for a second, would still meet the accuracy.
        allowed = (1 - self._accuracy) / 100
        age = gap = self._spaced(REPEAT_SECONDS)
        risk = self._failure(0.0)
        while (risk := risk * self._failure(age)) > allowed and age + gap < self.report.buffer:
            age += gap
        return age + gap / 2

    def _pack(self, now: float) -> None:
        state, repeat = None, self._repeat_seconds()
        if now >= self._refreshed + self.refresh_seconds(self._sent):
            state, self._refreshed = as_messages(self.state), now
        # A copy costs little in a packet that goes anyway, so it rides for as long as it is of use.
        since = now - max(repeat + GATHER_SECONDS, self.report.buffer)
        if self._unsent:
            since, self._repeat_until = min(since, self._unsent[0].time), now + repeat
        packet = self._stream.packet(now, since=since, state=state)
        changes = deque(packet.changes)
        excess = sum(map(_size, changes)) - PACKET_BYTES
        while excess > 0 and len(changes) > 1:
            excess -= _size(changes.popleft())
        self._ready.append(encode_packet(self._count, replace(packet, changes=tuple(changes))))
        self._count, self._sent, self._unsent = self._count + 1, now, []


def _size(change: Change) -> int:
    return CHANGE_BYTES + len(change.content)
