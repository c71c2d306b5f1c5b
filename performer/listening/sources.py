"""Where live sound comes from: a microphone, or a file played as if into one."""

import queue
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from machine import clock
from performer.listening.audio import AudioFile, mono
from performer.listening.units import Floats
from protocol.errors import BattutaError

BLOCK_SECONDS = 0.03  # a block costs much the same at any size; longer would show notes late
BACKLOG_BLOCKS = 333  # ten seconds that a stalled disk may cost nothing
READ_BLOCKS = 25  # taken from a file at once
POLL_SECONDS = 0.1
DEAD_SECONDS = 2.0  # some systems say nothing of an unplugged microphone, and only fall silent


class Block(NamedTuple):
    samples: Floats
    time: float  # of the first sample, on `machine.clock`; may be late, but is never early
    after_gap: bool = False  # sound was lost before it


class Source(Protocol):
    """One thread opens, reads and closes it. Trouble is a `BattutaError`, in a player's words."""

    def open(self) -> int:
        """Start, and give the sample rate."""

    def read(self) -> Block | None:
        """The next block, or None after waiting a moment for it."""

    def close(self) -> None: ...


class Microphone:
    def __init__(self, device: str | int | None = None) -> None:
        """`device` is a number or part of a name; by default the system's choice."""
        self._device = device
        self._stream: Any = None
        self._blocks = queue.Queue[Block](BACKLOG_BLOCKS)
        self._rate, self._latency, self._heard, self._lost = 0, 0.0, 0.0, False

    def open(self) -> int:
        try:
            import sounddevice
        except (ImportError, OSError):
            raise BattutaError(
                "Cannot listen without PortAudio: install it (on Debian, libportaudio2)."
            ) from None
        try:
            device = sounddevice.query_devices(self._device, "input")
            # Many inputs take no rate but their own.
            self._rate = round(device["default_samplerate"])
            self._stream = sounddevice.InputStream(
                device=self._device,
                samplerate=self._rate,
                blocksize=round(BLOCK_SECONDS * self._rate),
                channels=min(2, device["max_input_channels"]),
                dtype="float32",
                latency="low",
                callback=self._callback,
            )
            self._latency, self._heard = self._stream.latency, clock.now()
            self._stream.start()
        except (sounddevice.PortAudioError, ValueError):
            self.close()
            which = "" if self._device is None else f" {self._device!r}"
            raise BattutaError(
                f"No microphone{which}: plug one in, and allow Battuta to use it."
            ) from None
        return self._rate

    def _callback(self, samples: Floats, count: int, times: Any, status: Any) -> None:
        """On PortAudio's thread, which must not wait."""
        age = times.currentTime - times.inputBufferAdcTime
        if not (times.inputBufferAdcTime and 0 < age < 1):  # some back ends give no times
            age = self._latency + count / self._rate
        gap, self._lost = self._lost or bool(status.input_overflow), False
        try:
            self._blocks.put_nowait(Block(samples.copy(), clock.now() - age, gap))
        except queue.Full:
            self._lost = True

    def read(self) -> Block | None:
        try:
            block = self._blocks.get(timeout=POLL_SECONDS)
        except queue.Empty:
            if self._stream.active and clock.now() - self._heard < DEAD_SECONDS:
                return None
            raise BattutaError("The microphone has stopped: is it plugged in?") from None
        self._heard = clock.now()
        return block._replace(samples=mono(block.samples))

    def close(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            stream.close(ignore_errors=True)
        with suppress(queue.Empty):
            while True:
                self._blocks.get_nowait()


class Playback:
    """A file in real time from when it is opened, and silence after it."""

    def __init__(self, path: Path) -> None:
        self._file = AudioFile(path)
        self._blocks = self._endless()
        self._next = 0.0

    def open(self) -> int:
        self._next = clock.now()
        return self._file.rate

    def _endless(self) -> Iterator[Floats]:
        size = round(BLOCK_SECONDS * self._file.rate)
        with suppress(BattutaError):  # an empty file is all silence
            for chunk in self._file.blocks(READ_BLOCKS * size / self._file.rate):
                yield from (chunk[first : first + size] for first in range(0, len(chunk), size))
        while True:
            yield np.zeros(size, np.float32)

    def read(self) -> Block:
        block = Block(next(self._blocks), self._next)
        self._next += len(block.samples) / self._file.rate
        time.sleep(max(0.0, self._next - clock.now()))
        return block

    def close(self) -> None:
        self._file.close()
