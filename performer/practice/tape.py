"""A file in place of the microphone, which begins when the music does."""

import math
import time
from pathlib import Path

import numpy as np

from machine import clock
from performer.listening.audio import AudioFile
from performer.listening.sources import BLOCK_SECONDS, Block, Playback


class Tape:
    """A `Source` that is silent until `rewind`, which any thread may call."""

    def __init__(self, path: Path) -> None:
        with AudioFile(path) as audio:
            self._path, self._rate = path, audio.rate
        self._playback: Playback | None = None
        self._wanted = self._begun = math.inf
        self._next = 0.0

    def rewind(self, start: float) -> None:
        """Have the first sample fall at this time, or at once if that has passed."""
        self._wanted = start

    def open(self) -> int:
        self._next = clock.now()
        return self._rate

    def read(self) -> Block:
        wanted, size = self._wanted, round(BLOCK_SECONDS * self._rate)
        if wanted != self._begun:
            self.close()
            size = round(min(size, (wanted - self._next) * self._rate))
            if size <= 0:
                self._begun, self._playback = wanted, Playback(self._path)
                self._playback.open()
        samples = self._playback.read().samples if self._playback else np.zeros(size, np.float32)
        block = Block(samples, self._next)
        self._next += len(samples) / self._rate
        time.sleep(max(0.0, self._next - clock.now()))
        return block

    def close(self) -> None:
        playback, self._playback = self._playback, None
        if playback:
            playback.close()
