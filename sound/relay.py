"""The threads that keep time at each end of live MIDI, whatever carries the datagrams."""

import copy
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from machine import clock
from protocol.errors import BattutaError
from protocol.midi_receiver import MidiReceiver
from protocol.midi_repair import silence
from protocol.midi_sender import LONGEST_MESSAGE, MidiSender
from protocol.midi_state import Timed, is_whole
from protocol.midi_wire import Report

LEAD_IN_SECONDS = 0.4  # of refreshes before a file, by which the receiver finds its timing
PARTING_SECONDS = 0.4  # of refreshes after the last message
HASTY_PARTING_SECONDS = 0.05  # time for a few copies of the note-offs, when told to stop


class Transmitter:
    """Sends what comes from a MIDI file or port."""

    def __init__(
        self, source: str, accuracy: float, taken: Callable[[bytes], None] = lambda message: None
    ) -> None:
        """Raises `BattutaError` if the source is neither. `taken` sees each message."""
        from sound import midi_file, ports  # mido is slow to import, and `Playout` needs none

        # The wall clock only tells this run from an earlier one.
        self._sender = MidiSender(time.time_ns() // 10**6, accuracy)
        self._taken = taken
        self._coming: deque[Timed] = deque()
        self._changed = threading.Condition()
        self._until = math.inf
        self._thread: threading.Thread | None = None
        self._port: ports.Port | None = None
        self._file: Sequence[Timed] = ()
        path = Path(source)
        if path.suffix.lower() in midi_file.SUFFIXES or _exists(path):
            try:
                self._file = midi_file.read(path)
            except BattutaError as error:
                raise BattutaError(f"{error}; {ports.listing(ports.input_names)}") from None
        else:
            self._port = ports.open_input(source, self._played)
        self.name = self._port.name if self._port else path.name
        self.seconds = self._file[-1][0] if self._file else 0.0

    @property
    def started(self) -> bool:
        return self._thread is not None

    @property
    def finished(self) -> bool:
        return self._thread is not None and not self._thread.is_alive()

    def start(self, send: Callable[[bytes], object]) -> None:
        """`send` is called on our thread."""
        with self._changed:
            begins = clock.now() + LEAD_IN_SECONDS
            self._coming.extend((begins + at, message) for at, message in self._file)
            if not self._port:
                self._until = begins + self.seconds
        self._thread = threading.Thread(target=self._run, args=[send], name="MIDI", daemon=True)
        self._thread.start()

    def hear(self, report: Report, receivers: int = 1) -> None:
        self._sender.report, self._sender.receivers = report, receivers

    def close(self) -> None:
        if self._port:
            self._port.close()
        with self._changed:
            self._until = -math.inf
            self._coming.clear()
            self._changed.notify()
        if self._thread:
            self._thread.join()

    def _played(self, message: bytes) -> None:
        if is_whole(message) and len(message) <= LONGEST_MESSAGE:
            with self._changed:
                if self.started:
                    self._coming.append((clock.now(), message))
                    self._changed.notify()
                else:  # nobody listens yet, but the first refresh must hold the chosen sound
                    self._sender.state.apply(message)

    def _run(self, send: Callable[[bytes], object]) -> None:
        while self._coming or clock.now() < self._until:
            self._step(send, self._until)
        now = clock.now()
        for message in silence(copy.deepcopy(self._sender.state)):
            self._take(now, message)
        while clock.now() < (end := now + self._parting_seconds):
            self._step(send, end)

    @property
    def _parting_seconds(self) -> float:
        return HASTY_PARTING_SECONDS if self._until == -math.inf else PARTING_SECONDS

    def _step(self, send: Callable[[bytes], object], until: float) -> None:
        with self._changed:
            wake = min(self._sender.next_time, self._coming[0][0] if self._coming else until)
            self._changed.wait(max(0.0, wake - clock.now()))
            now = clock.now()
            # A message keeps its own time even if we woke late, and the receiver restores it.
            while self._coming and self._coming[0][0] <= now:
                self._take(*self._coming.popleft())
            datagrams = self._sender.datagrams(now)
        for datagram in datagrams:
            send(datagram)

    def _take(self, when: float, message: bytes) -> None:
        self._sender.take(when, message)
        self._taken(message)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):  # a port's name need not be a possible file name
        return False


class Playout:
    """Takes datagrams from any thread, and calls `play` on its own as their messages fall due."""

    def __init__(self, buffer: float, play: Callable[[list[Timed]], None]) -> None:
        self._receiver, self._play = MidiReceiver(buffer), play
        self._changed = threading.Condition()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="MIDI", daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._receiver.alive

    @property
    def report(self) -> Report:
        with self._changed:
            return self._receiver.report

    def accept(self, datagram: bytes, now: float) -> None:
        """Raises `MalformedError` if it is not live MIDI."""
        with self._changed:
            self._receiver.accept(datagram, now)
            self._changed.notify()

    def close(self) -> None:
        """Ends every note."""
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join()

    def _run(self) -> None:
        closing = False
        while not closing:
            with self._changed:
                if not self._closing:
                    wait = max(0.0, self._receiver.next_time - clock.now())
                    self._changed.wait(None if wait == math.inf else wait)
                closing = self._closing
                due = (self._receiver.stop if closing else self._receiver.due)(clock.now())
            if due:
                self._play(due)
