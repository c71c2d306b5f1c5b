"""Where samples go, and when each one sounds: a sound card, or a clock that stands in for one."""

import sys
import threading
import wave
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from machine import clock
from protocol.errors import BattutaError
from protocol.floor import Floor
from sound.synth import Samples

Fill = Callable[[float, int], Samples]  # when the block's first frame sounds, and its frames
Complain = Callable[[str], None]

NO_CARD = "no sound card, so nothing will be heard"
BLOCK_FRAMES = 1024
FILE_RATE = 48_000
CARD_BUFFER_SECONDS = 0.06  # rides out a busy frame, and is well within a cue's lead
FLOOR_SECONDS = 2.0  # a crystal that is 100 ppm off moves 0.2 ms in this time
LOST_SECONDS = 0.25  # a call this late means that the card stood still, whatever it says
# numpy lets go of the interpreter at every step, and then waits one switch interval to get it
# back. With the usual 5 ms, any busy thread would starve the sound.
SWITCH_SECONDS = 0.0002
LARGEST_WAV_BYTES = 2**32 - 2**20  # the format counts in 32 bits: six hours


class FrameTimes:
    """When a card's frames sound. Its count is smooth but drifts; its calls are true but jitter."""

    def __init__(self, rate: float) -> None:
        self._rate, self._frames = rate, 0
        self._floor = Floor(FLOOR_SECONDS)

    def next_block(self, now: float, latency: float, frames: int, *, gap: bool = False) -> float:
        """The time of the block's first frame, which the card says is `latency` from now."""
        counted = self._frames / self._rate
        self._frames += frames
        origin = now + latency - counted
        if gap or origin - self._floor.observe(now, origin) > LOST_SECONDS:
            self._floor = Floor(FLOOR_SECONDS)
        return counted + self._floor.observe(now, origin)


class Card:
    """The default sound card, at its own sample rate."""

    def __init__(self, complain: Complain) -> None:
        self._complain, self._closing = complain, False
        try:
            import sounddevice
        except (ImportError, OSError):
            raise BattutaError(f"{NO_CARD}: install PortAudio (libportaudio2)") from None
        try:
            device = sounddevice.query_devices(kind="output")
        except sounddevice.PortAudioError:
            raise BattutaError(NO_CARD) from None
        try:
            self.rate = float(device["default_samplerate"])
            self._stream = sounddevice.OutputStream(
                samplerate=self.rate,
                blocksize=BLOCK_FRAMES,
                channels=min(2, device["max_output_channels"]),
                dtype="float32",
                latency=CARD_BUFFER_SECONDS,
                callback=self._called,
                finished_callback=self._finished,
            )
        except sounddevice.PortAudioError as error:
            raise BattutaError(f"the sound card cannot be used ({error})") from None
        self._latency = float(self._stream.latency)
        self._times = FrameTimes(self.rate)
        self.ahead = self._latency + 2 * BLOCK_FRAMES / self.rate

    def start(self, fill: Fill) -> None:
        import sounddevice

        self._fill = fill
        sys.setswitchinterval(min(sys.getswitchinterval(), SWITCH_SECONDS))
        try:
            self._stream.start()
        except sounddevice.PortAudioError as error:
            raise BattutaError(f"the sound card will not start ({error})") from None

    def close(self) -> None:
        self._closing = True
        self._stream.close()

    def _called(self, out: Samples, frames: int, times: Any, status: Any) -> None:
        now, latency = clock.now(), times.outputBufferDacTime - times.currentTime
        if not (times.currentTime and 0 < latency < 2):  # some back ends give zeros
            latency = self._latency
        start = self._times.next_block(now, latency, frames, gap=bool(status.output_underflow))
        block = self._fill(start, frames)
        out[:] = block if out.shape[1] == 2 else block.mean(axis=1, keepdims=True)

    def _finished(self) -> None:
        if not self._closing:
            self._complain("the sound card has stopped, so nothing more will be heard")


class NoCard:
    """Asks for blocks as a card would, and writes them to a WAV file or to nothing."""

    rate = float(FILE_RATE)
    ahead = CARD_BUFFER_SECONDS + BLOCK_FRAMES / FILE_RATE

    def __init__(self, path: Path | None, complain: Complain) -> None:
        self._path, self._complain = path, complain
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._wav: wave.Wave_write | None = None
        if path:
            try:
                self._file = path.open("wb")
            except OSError as error:
                raise BattutaError(f"{path}: cannot write the sound: {error.strerror}") from None
            self._wav = wave.Wave_write(self._file)
            self._wav.setparams((2, 2, FILE_RATE, 0, "NONE", ""))

    def start(self, fill: Fill) -> None:
        self._thread = threading.Thread(target=self._run, args=[fill], name="sound", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread:
            self._thread.join()
        self._close_file()

    def _run(self, fill: Fill) -> None:
        start = clock.now()
        while not self._closing.wait(start - CARD_BUFFER_SECONDS / 2 - clock.now()):
            self._write(fill(start, BLOCK_FRAMES))
            start += BLOCK_FRAMES / self.rate

    def _write(self, block: Samples) -> None:
        if not self._wav:
            return
        try:
            if self._file.tell() > LARGEST_WAV_BYTES:
                raise OSError(0, "a WAV file holds no more")
            # This also brings the header up to date, so a crash leaves a file that plays.
            self._wav.writeframes((block * 32767).astype(np.int16).tobytes())
        except OSError as error:
            self._complain(f"{self._path}: the recording ends here: {error.strerror}")
            self._close_file()

    def _close_file(self) -> None:
        if wav := self._wav:
            self._wav = None
            with suppress(OSError), self._file:  # a full disk has been reported already
                wav.close()
