"""From samples at any rate to three spectra every 10 ms, by frequency and by pitch."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from performer.listening.units import Floats, midi_to_hz, power_to_db

RATE = 16_000  # all analysis runs at about this rate, whatever the input's
HOP = 160
# Long enough to part a double bass's harmonics; a compromise; short enough for semiquavers.
LONG, MIDDLE, SHORT = 2048, 1024, 512
AHEAD = MIDDLE // 2  # no window reaches further past its frame's time: the long one lies back
HANN_BINS = 1.5  # the width of the window's peak, as if it were square

STEPS = 2  # bands a semitone
LOWEST_BAND, HIGHEST_BAND = 20, 119  # MIDI: 26 Hz to 7.9 kHz
BANDS = (HIGHEST_BAND - LOWEST_BAND) * STEPS + 1
LONG_BINS = 320  # above 2.5 kHz the long window tells nothing that the others do not

QUIET_DB = -55.0  # what counts as the loudest sound so far, until a louder one comes
FORGET_DB = 0.01  # a frame: how fast the loudest sound is forgotten


def runs_of(samples: Floats, length: int, step: int = 1) -> Floats:
    """Overlapping rows, as a view. A fifth of the cost of `sliding_window_view`."""
    count, size = max(0, (len(samples) - length) // step + 1), samples.itemsize
    return as_strided(samples, (count, length), (step * size, size), writeable=False)


class Resampler:
    """Turns each whole number of samples nearest under 10 ms into exactly `HOP`.

    So one matrix serves any rate, and the true output rate, `rate`, is within 1% of `RATE`.
    """

    ZERO_CROSSINGS = 8

    def __init__(self, input_rate: float) -> None:
        self._hop = int(input_rate // 100)
        self.rate = HOP * input_rate / self._hop
        cutoff = 0.94 * min(1.0, HOP / self._hop)
        reach = int(self.ZERO_CROSSINGS / cutoff) + 1
        offsets = np.arange(-reach, self._hop + reach)[:, None] - np.arange(HOP) * self._hop / HOP
        taper = np.cos(np.pi / 2 * np.clip(offsets / reach, -1, 1)) ** 2 * (abs(offsets) < reach)
        self._matrix = (cutoff * np.sinc(cutoff * offsets) * taper).astype(np.float32)
        self._kept: Floats = np.zeros(reach, np.float32)

    def feed(self, samples: Floats) -> Floats:
        held = np.concatenate([self._kept, samples], dtype=np.float32)
        rows = runs_of(held, len(self._matrix), self._hop)
        self._kept = held[len(rows) * self._hop :]
        return np.ravel(np.ascontiguousarray(rows) @ self._matrix)


class Spectra(NamedTuple):
    """A row for each frame. A full-scale sine has a power of 1."""

    long: Floats  # power by frequency
    middle: Floats
    bands: Floats  # (frame, window, band): the root of magnitude, 1 at the frame's strongest
    db: Floats  # in the short window
    under_db: Floats  # the same, from the loudest of late: 0 or less


class Analyser:
    """Frame n is centred on sample `n * HOP` of what it is fed."""

    def __init__(self) -> None:
        self._kept: Floats = np.zeros(LONG - AHEAD, np.float32)
        self._loudest = QUIET_DB
        self._windows = [_hann(size) for size in (LONG, MIDDLE, SHORT)]
        self._banks = [_bank(LONG)[:LONG_BINS], _bank(MIDDLE), _bank(SHORT)]

    def feed(self, samples: Floats) -> Spectra | None:
        held = np.concatenate([self._kept, samples])
        rows = runs_of(held, LONG, HOP)
        self._kept = held[len(rows) * HOP :]
        if not len(rows):
            return None
        short_end = LONG - AHEAD + SHORT // 2
        cuts = rows, rows[:, -MIDDLE:], rows[:, short_end - SHORT : short_end]
        bands = np.empty((len(rows), 3, BANDS), np.float32)
        powers = []
        for i, (cut, window, bank) in enumerate(zip(cuts, self._windows, self._banks, strict=True)):
            # Any `norm` but the default keeps numpy's transform in single precision.
            spectrum = np.fft.rfft(cut * window, norm="forward")[:, : len(bank)]
            powers.append(np.square(np.abs(spectrum)))
            np.matmul(powers[i], bank, out=bands[:, i])
        bands /= bands.max(axis=(1, 2), keepdims=True) + 1e-12
        np.sqrt(np.sqrt(bands, out=bands), out=bands)
        # The first two bins hold the offset of a cheap input.
        db = power_to_db(powers[2][:, 2:].sum(axis=1) / HANN_BINS)
        return Spectra(powers[0], powers[1], bands, db, self._under_loudest(db))

    def _under_loudest(self, db: Floats) -> Floats:
        capped = np.minimum(db, 0)  # a glitch past full scale must not deafen it for a minute
        fall = FORGET_DB * np.arange(1, len(db) + 1)
        loudest = np.maximum.accumulate(np.maximum(capped + fall, self._loudest)) - fall
        loudest = np.maximum(loudest, QUIET_DB)
        self._loudest = float(loudest[-1])
        return np.asarray(capped - loudest, np.float32)


def _hann(size: int) -> Floats:
    return np.asarray(4 * np.sin(np.pi * np.arange(size) / size) ** 2, np.float32)


def _bank(size: int) -> Floats:
    """Triangles that sum the bins of a band, or interpolate where a band is narrower than a bin."""
    centres = midi_to_hz(LOWEST_BAND + np.arange(BANDS) / STEPS) * size / RATE
    widths = np.maximum(1.0, centres * (2 ** (1 / 12 / STEPS) - 1))
    distances = abs(np.arange(size // 2 + 1)[:, None] - centres)
    return np.asarray(np.maximum(0, 1 - distances / widths), np.float32)
