"""A file in place of the microphone, which begins when the music does."""

import math
from pathlib import Path

import numpy as np

from performer.listening.audio import AudioFile
from performer.listening.sources import BLOCK_SECONDS, Block, Playback


class Tape(Playback):
    """Silent until `rewind`, which any thread may call."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._wanted, self._begun = math.inf, math.nan

    def rewind(self, start: float) -> None:
        """Have the first sample fall at this time, or at once if that has passed."""
        self._wanted = start

    def read(self) -> Block:
        if (wanted := self._wanted) != self._begun:
            if (silence := round(min(BLOCK_SECONDS, wanted - self._next) * self._file.rate)) > 0:
                self._blocks = iter([np.zeros(silence, np.float32)])
            else:
                self._file.close()
                self._begun, self._file = wanted, AudioFile(self._file.path)
                self._blocks = self._endless()
        return super().read()
