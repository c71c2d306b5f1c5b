"""Live MIDI between two machines, with no conductor."""

import select
import socket
from collections.abc import Callable, Iterator
from contextlib import suppress

from machine import clock, network
from protocol.midi_wire import Report
from protocol.osc import MalformedError
from sound.relay import Playout, Transmitter

Address = tuple[str, int]
Say = Callable[[str], None]

REPORT_SECONDS = 0.5
UNANSWERED_SECONDS = 3.0
POLL_SECONDS = 0.1  # on Windows, Ctrl-C does not interrupt a wait for a socket
MOST_STRANGERS = 16  # that are named


def send(transmitter: Transmitter, udp: socket.socket, to: Address, say: Say) -> None:
    """Until a file has ended; from a port, for ever."""
    transmitter.start(lambda datagram: network.send(udp, datagram, to))
    answered, standing = clock.now(), ""
    while not transmitter.finished:
        news = standing
        for datagram, source in _arrivals(udp, POLL_SECONDS):
            with suppress(MalformedError):
                if source == to:
                    transmitter.hear(Report.decode(datagram))
                    answered, news = clock.now(), f"{_name(to)} is listening"
        if clock.now() - answered > UNANSWERED_SECONDS:
            news = f"no answer from {_name(to)}: is `battuta midi receive` running there?"
        if news != standing:
            say(standing := news)


class Pairing:
    """Decides whose packets are taken. A sender that restarts keeps its host but not its port."""

    def __init__(self, host: str | None, say: Say) -> None:
        self.sender: Address | None = None
        self._host, self._say = host, say
        self._strangers: set[Address] = set()

    def admits(self, source: Address) -> bool:
        if source == self.sender or (self.sender is None and self._host in (None, source[0])):
            return True
        if source not in self._strangers and len(self._strangers) < MOST_STRANGERS:
            self._strangers.add(source)
            ours = _name(self.sender) if self.sender else self._host
            self._say(f"ignoring {_name(source)}: paired with {ours}")
        return False

    def heard(self, source: Address) -> None:
        if self.sender is None:
            why = "as paired" if self._host else "the first sender heard"
            self._say(f"playing MIDI from {_name(source)}, {why}")
            self.sender, self._host = source, source[0]

    def lost(self) -> None:
        if self.sender:
            self._say(f"{_name(self.sender)} has stopped sending")
            self.sender = None


def receive(playout: Playout, udp: socket.socket, pairing: Pairing, until: float) -> None:
    reported = 0.0
    while (now := clock.now()) < until:
        if not playout.alive:
            pairing.lost()
        elif pairing.sender and now - reported >= REPORT_SECONDS:
            network.send(udp, playout.report.encode(), pairing.sender)
            reported = now
        for datagram, source in _arrivals(udp, min(POLL_SECONDS, until - now)):
            with suppress(MalformedError):
                if pairing.admits(source):
                    playout.accept(datagram, clock.now())
                    pairing.heard(source)


def _arrivals(udp: socket.socket, seconds: float) -> Iterator[tuple[bytes, Address]]:
    select.select([udp], [], [], seconds)
    return network.waiting(udp)


def _name(address: Address) -> str:
    return f"{address[0]}:{address[1]}"
