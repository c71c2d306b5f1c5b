"""Live MIDI's two datagrams: a packet of the refresh stream, and a receiver's report."""

import math
from dataclasses import dataclass
from typing import Any

from protocol import osc
from protocol.midi_state import is_whole
from protocol.osc import MalformedError
from protocol.pacing import Reception
from protocol.stream import Packet

PACKET, REPORT = "/battuta/midi", "/battuta/midi/report"
TOPIC = "midi"  # under which a conductor sends the packets to its stands
DEFAULT_BUFFER_SECONDS = 0.12
LONGEST_BUFFER_SECONDS = 1.0


@dataclass(frozen=True, slots=True)
class Report:
    reception: Reception  # its lateness is counted from the fastest packet
    buffer: float = DEFAULT_BUFFER_SECONDS

    def encode(self) -> bytes:
        values = [self.reception.loss, self.reception.lateness, self.buffer]
        return osc.encode_message(REPORT, "ddd", values)

    @classmethod
    def decode(cls, datagram: bytes) -> "Report":
        loss, lateness, buffer = _arguments(datagram, REPORT, "ddd")
        if not (0 <= loss <= 1 and 0 <= lateness < math.inf and 0 <= buffer < math.inf):
            raise MalformedError("a report is out of range")
        return cls(Reception(loss, lateness), min(buffer, LONGEST_BUFFER_SECONDS))


def encode_packet(number: int, packet: Packet) -> bytes:
    """`number` counts datagrams, so that a receiver can tell how many it lost."""
    return osc.encode_message(PACKET, "hb", [number, packet.encode()])


def decode_packet(datagram: bytes) -> tuple[int, Packet]:
    number, blob = _arguments(datagram, PACKET, "hb")
    packet = Packet.decode(blob)
    if not isinstance(packet.state, list | None):
        raise MalformedError("a refresh is not a list")
    messages = [*(change.content for change in packet.changes), *(packet.state or ())]
    if not all(isinstance(message, bytes) and is_whole(message) for message in messages):
        raise MalformedError("a packet holds something other than MIDI messages")
    if any(change.time > packet.time for change in packet.changes):
        raise MalformedError("a message is newer than its packet")
    return number, packet


def _arguments(datagram: bytes, address: str, types: str) -> list[Any]:
    for message in osc.decode(datagram):
        # A later release may add arguments at the end.
        if message.address == address and message.types.startswith(types):
            return message.values[: len(types)]
    raise MalformedError(f"not {address}")
