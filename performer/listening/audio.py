"""Audio files, however they were saved, as mono samples."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import numpy as np
import soundfile

from performer.listening.units import Floats
from protocol.errors import BattutaError

LOWEST_RATE, HIGHEST_RATE = 4_000, 384_000
LOUDEST = 1e3  # a float file may pass full scale, but not by so much that a power overflows

_HUSHING = threading.Lock()  # or one thread could restore what another had only borrowed


class AudioFile:
    """WAV, FLAC, MP3, Ogg, AIFF and whatever else libsndfile reads, told by its content."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            # Opened here, since libsndfile words every refusal of the system's as "System error".
            self._file = path.open("rb")
        except OSError as error:
            raise BattutaError(f"{path}: cannot read the audio: {error.strerror}") from None
        try:
            with _HUSHING, _quiet():
                self._sound = soundfile.SoundFile(self._file.fileno(), closefd=False)
        except soundfile.SoundFileError:
            self._file.close()
            raise BattutaError(
                f"{path}: not audio that can be read: save it as WAV, FLAC, MP3 or Ogg"
            ) from None
        self.rate = int(self._sound.samplerate)
        if not LOWEST_RATE <= self.rate <= HIGHEST_RATE:
            self.close()
            raise BattutaError(
                f"{path}: its sample rate of {self.rate} Hz is not {LOWEST_RATE} to {HIGHEST_RATE}"
            )

    @property
    def seconds(self) -> float:
        """As the header has it."""
        return float(self._sound.frames / self.rate)

    def blocks(self, seconds: float) -> Iterator[Floats]:
        """A file that was cut short, as by a flat battery, gives all that it has."""
        size, started = round(seconds * self.rate), False
        while True:
            try:
                block = self._sound.read(size, "float32", always_2d=True)
            except soundfile.SoundFileError:
                block = np.zeros(0)
            if not len(block):
                break
            started = True
            yield mono(block)
        if not started:
            raise BattutaError(f"{self.path}: there is no sound in it: it is empty or damaged")

    def excerpt(self, start: float, seconds: float) -> Floats:
        """Silence where the file has nothing."""
        block = np.zeros((max(1, round(seconds * self.rate)), self._sound.channels), np.float32)
        with suppress(soundfile.SoundFileError):
            self._sound.seek(round(start * self.rate))
            self._sound.read(out=block)
        return mono(block)

    def close(self) -> None:
        self._sound.close()
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def mono(block: Floats) -> Floats:
    """Finite samples from a column for each channel."""
    if not abs(block).max() < LOUDEST:
        block = np.clip(np.nan_to_num(block), -LOUDEST, LOUDEST)
    channels = block.shape[1]
    return block[:, 0] if channels == 1 else block @ np.full(channels, 1 / channels, np.float32)


def read_whole(path: Path) -> tuple[Floats, int]:
    """Samples and their rate, for playing a take back."""
    with AudioFile(path) as audio:
        return np.concatenate(list(audio.blocks(10))), audio.rate


@contextmanager
def _quiet() -> Iterator[None]:
    """The MP3 decoder prints notes of its own while it tries a file that is not audio."""
    if sys.stderr is None:
        yield
        return
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
