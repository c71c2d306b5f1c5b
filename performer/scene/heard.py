"""What the stand heard, kept as the sources that the graphs name."""

import math
import threading
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Protocol

import numpy as np

from notation.mapping import Interval, Mapping
from performer.scene.graphs import HARMONICS, SOURCES
from performer.scene.signals import Samples

RECENT_FRAMES = 500  # what a scene sees: five seconds
MOST_FRAMES = 360_000  # an hour of playing; then the earliest minute goes
QUIETEST_DB = -60.0  # drawn with no thickness
THICKEST = 0.8  # at full scale, of the 2 that a graph is high
# Frames are placed by a clock that is being corrected, so a tiny step back is not a new start.
STEP_BACK_QUARTERS = 0.1

_WIDTH = 3 + HARMONICS  # a row: quarter, pitch, loudness, harmonics


class Written(Protocol):
    @property
    def quarter(self) -> Fraction | float: ...
    @property
    def length(self) -> Fraction | float: ...
    @property
    def midi(self) -> int: ...


class Heard:
    """Frames by their place in the music, and the last few by time. Any thread may call."""

    def __init__(self) -> None:
        self.revision = 0
        self.notes = Mapping()  # from quarters to the semitone about each written pitch
        self._lock = threading.Lock()
        self._rows: Samples = np.zeros((1024, _WIDTH), np.float32)
        self._count = 0
        self._recent: deque[list[float]] = deque(maxlen=RECENT_FRAMES)
        self._erased = 0

    def write(self, notes: Iterable[Written]) -> None:
        """Say what should have been played."""
        self.notes = Mapping(
            (
                (Interval(float(note.quarter), float(note.quarter + note.length)),),
                (Interval(note.midi - 0.5, note.midi + 0.5),),
            )
            for note in notes
        )
        self._erased += 1
        self.revision += 1

    def add(
        self, quarter: float | None, pitch: float, db: float, harmonics: Sequence[float] = ()
    ) -> None:
        """One frame: a MIDI pitch or NaN, and levels in dBFS. Going back erases what lay ahead."""
        loudness = THICKEST * min(max(1 - db / QUIETEST_DB, 0.0), 1.0)
        amplitudes = [10 ** (float(level) / 20) for level in harmonics[:HARMONICS]]
        shares = [loudness * a / (sum(amplitudes) or 1) for a in amplitudes]
        place = math.nan if quarter is None else quarter
        row = [place, pitch, loudness, *shares, *[0.0] * HARMONICS][:_WIDTH]
        with self._lock:
            self._recent.append(row)
            if not math.isnan(place):
                self._place(row)
            self.revision += 1

    def clear(self) -> None:
        with self._lock:
            self._count = 0
            self._recent.clear()
            self._erased += 1
            self.revision += 1

    def stamp(self, start: float, end: float) -> tuple[int, int]:
        """Changes whenever the frames between two quarters do."""
        with self._lock:
            first, last = self._span(start, end)
            return self._erased, last - first

    def between(self, start: float, end: float) -> Samples:
        with self._lock:
            first, last = self._span(start, end)
            return self._rows[first:last].copy()

    def recent(self) -> Samples:
        with self._lock:
            return np.array(self._recent, np.float32).reshape(-1, _WIDTH)

    def sources(self, rows: Samples, centre: float, semitones: float) -> dict[str, Samples]:
        """Frames as named signals, in which a pitch of ±1 is so many semitones from a centre."""
        pitch, written = rows[:, 1], self._written(rows[:, 0], rows[:, 1])
        columns = [(pitch - centre) / semitones, (written - centre) / semitones, *rows[:, 2:].T]
        return dict(zip(SOURCES, columns, strict=True))

    def _written(self, quarters: Samples, pitch: Samples) -> Samples:
        """The written pitch at each frame; of a chord, the nearest to the one that was heard."""
        written = np.full(len(quarters), np.nan, np.float32)
        placed = quarters[~np.isnan(quarters)]
        if len(placed):
            span = Interval(float(placed.min()), float(placed.max()) + 1e-3)
            for (time,), (semitone,) in self.notes.related((span,)):
                midi = semitone.start + 0.5
                farther = np.abs(pitch - midi) > np.abs(pitch - written)
                written[(time.start <= quarters) & (quarters < time.end) & ~farther] = midi
        return written

    def _span(self, start: float, end: float) -> tuple[int, int]:
        quarters = self._rows[: self._count, 0]
        return bisect_left(quarters, start), bisect_right(quarters, end)

    def _place(self, row: list[float]) -> None:
        if self._count and (back := self._rows[self._count - 1, 0] - row[0]) >= 0:
            if back < STEP_BACK_QUARTERS:
                return
            self._count = self._span(row[0], row[0])[0]
            self._erased += 1
        if self._count == len(self._rows):
            if self._count >= MOST_FRAMES:
                self._rows = np.roll(self._rows, -MOST_FRAMES // 60, axis=0)
                self._count -= MOST_FRAMES // 60
            else:
                self._rows = np.concatenate((self._rows, self._rows))[:MOST_FRAMES]
        self._rows[self._count] = row
        self._count += 1
