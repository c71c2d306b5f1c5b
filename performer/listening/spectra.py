"""From samples at any rate to three spectra every 10 ms, by frequency and by pitch."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from performer.listening.units import Floats, Ints, midi_to_hz, power_to_db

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
    """Overlapping rows, as a view. A tenth of the cost of `sliding_window_view`."""
    count, size = max(0, (len(samples) - length) // step + 1), samples.itemsize
    if not count:
        return np.empty((0, length), samples.dtype)
    packed = np.ascontiguousarray(samples)
    return np.ndarray((count, length), packed.dtype, packed.data, 0, (step * size, size))


class Resampler:
    """Turns each whole number of samples nearest under 10 ms into exactly `HOP`.

    So one filter serves any rate, and the true output rate, `rate`, is within 1% of `RATE`.
    What comes out is `delay` seconds behind what goes in.
    """

    ZERO_CROSSINGS = 8
    GROUPS = 8  # of outputs in a hop. Each needs only the inputs near it, so its matrix is small.

    def __init__(self, input_rate: float) -> None:
        self._hop = int(input_rate // 100)
        cutoff = 0.94 * min(1.0, HOP / self._hop)
        reach = int(self.ZERO_CROSSINGS / cutoff) + 1
        self.rate, self.delay = HOP * input_rate / self._hop, reach / input_rate
        outputs = reach + np.arange(HOP).reshape(self.GROUPS, 1, -1) * self._hop / HOP
        firsts = np.arange(self.GROUPS)[:, None] * self._hop // self.GROUPS
        self._inputs = firsts + np.arange(math.ceil(self._hop / self.GROUPS) + 2 * reach)
        offsets = self._inputs[:, :, None] - outputs
        taper = np.cos(np.pi / 2 * np.clip(offsets / reach, -1, 1)) ** 2
        self._matrices = (cutoff * np.sinc(cutoff * offsets) * taper).astype(np.float32)
        self._span = self._hop + 2 * reach
        self._kept: Floats = np.zeros(2 * reach, np.float32)

    def feed(self, samples: Floats) -> Floats:
        held = np.concatenate([self._kept, samples], dtype=np.float32)
        rows = runs_of(held, self._span, self._hop)
        self._kept = held[len(rows) * self._hop :]
        groups = rows.take(self._inputs, axis=1).swapaxes(0, 1) @ self._matrices
        return np.ravel(groups.swapaxes(0, 1))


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
        self._bins, self._shares, self._bands = _banks()

    def feed(self, samples: Floats) -> Spectra | None:
        held = np.concatenate([self._kept, samples])
        rows = runs_of(held, LONG, HOP)
        self._kept = held[len(rows) * HOP :]
        if not len(rows):
            return None
        short_end = LONG - AHEAD + SHORT // 2
        cuts = rows, rows[:, -MIDDLE:], rows[:, short_end - SHORT : short_end]
        # Any `norm` but the default keeps numpy's transform in single precision.
        long, middle, short = (
            np.fft.rfft(cut * window, norm="forward")
            for cut, window in zip(cuts, self._windows, strict=True)
        )
        power = np.square(np.abs(np.concatenate([long[:, :LONG_BINS], middle, short], axis=1)))
        bands = np.add.reduceat(power.take(self._bins, axis=1) * self._shares, self._bands, axis=1)
        bands /= bands.max(axis=1, keepdims=True) + 1e-12
        np.sqrt(np.sqrt(bands, out=bands), out=bands)
        middle_end = LONG_BINS + middle.shape[1]
        # The first two bins hold the offset of a cheap input.
        db = power_to_db(power[:, middle_end + 2 :].sum(axis=1) / HANN_BINS)
        return Spectra(
            long=power[:, :LONG_BINS],
            middle=power[:, LONG_BINS:middle_end],
            bands=bands.reshape(-1, 3, BANDS),
            db=db,
            under_db=self._under_loudest(db),
        )

    def _under_loudest(self, db: Floats) -> Floats:
        capped = np.minimum(db, 0)  # a glitch past full scale must not deafen it for a minute
        fall = FORGET_DB * np.arange(1, len(db) + 1)
        loudest = np.maximum.accumulate(np.maximum(capped + fall, self._loudest)) - fall
        loudest = np.maximum(loudest, QUIET_DB)
        self._loudest = float(loudest[-1])
        return np.asarray(capped - loudest, np.float32)


def _hann(size: int) -> Floats:
    return np.asarray(4 * np.sin(np.pi * np.arange(size) / size) ** 2, np.float32)


@cache
def _banks() -> tuple[Ints, Floats, Ints]:
    """The three windows' banks end to end, without their zeros, which would flush the cache.

    The bins of each band in turn, their shares in it, and where in those each band begins.
    """
    bins, shares, before = [], [], 0
    for bank in (_bank(LONG)[:LONG_BINS], _bank(MIDDLE), _bank(SHORT)):
        for band in bank.T:
            used = np.flatnonzero(band) if band.any() else np.zeros(1, np.intp)
            bins.append(before + used)
            shares.append(band[used])
        before += len(bank)
    starts = np.cumsum([0, *map(len, bins[:-1])])
    return np.concatenate(bins), np.concatenate(shares), starts


def _bank(size: int) -> Floats:
    """Triangles that sum the bins of a band, or interpolate where a band is narrower than a bin."""
    centres = midi_to_hz(LOWEST_BAND + np.arange(BANDS) / STEPS) * size / RATE
    widths = np.maximum(1.0, centres * (2 ** (1 / 12 / STEPS) - 1))
    distances = abs(np.arange(size // 2 + 1)[:, None] - centres)
    return np.asarray(np.maximum(0, 1 - distances / widths), np.float32)
