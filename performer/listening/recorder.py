"""Writing a take to disk as it is played, and noting when its beats fell."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from performer.feed import Moment
from performer.listening.beats import Beats
from performer.listening.units import Floats
from protocol.errors import BattutaError

STRAIGHT_QUARTERS = 1e-3  # a point this near the line so far adds nothing
JUMP_QUARTERS = 0.5  # further than the tempo explains
FLUSH_SECONDS = 0.5  # of sound that is gathered for one write


class Recording(NamedTuple):
    path: Path
    seconds: float
    beats: Beats | None  # None if the music never moved
    trouble: str  # why it ended before it was asked to, if through a fault
    start: float  # when its first sample was played, on `machine.clock`


class Recorder:
    def __init__(self, path: Path, done: Callable[[Recording], None]) -> None:
        self._path, self._done = path, done
        self._file: soundfile.SoundFile | None = None
        self._start, self._seconds = 0.0, 0.0
        self._unwritten: list[Floats] = []
        self._points: list[tuple[float, float]] = []  # time and quarter, at each change of tempo
        self._pace = 0.0  # quarters a second, from the last point but one
        self._last: Moment | None = None

    def write(self, samples: Floats, rate: int, played: float) -> None:
        if not self._file:
            with self._writing():
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._file = soundfile.SoundFile(self._path, "w", rate, 1, "PCM_16")
        self._unwritten.append(samples)
        if sum(map(len, self._unwritten)) >= FLUSH_SECONDS * rate:
            self._flush()
        # Worked out afresh each time, since a sound card's second is not quite the clock's.
        self._start = played - self._seconds
        self._seconds += len(samples) / rate

    def _flush(self) -> None:
        blocks, self._unwritten = self._unwritten, []
        if self._file and blocks:
            with self._writing():
                self._file.write(np.clip(np.concatenate(blocks), -1, 1))

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        # A full disk shows as a short write, which soundfile only asserts.
        except (OSError, soundfile.SoundFileError, AssertionError):
            raise BattutaError(f"{self._path}: cannot write the take: is the disk full?") from None

    def mark(self, moment: Moment, now: float) -> bool:
        """Note where the music is. False if it has jumped, and so this passage is over."""
        time, position, last = now - self._start, moment.position, self._last
        point, pace = (time, position.quarter), position.quarters_per_second
        self._last = moment
        if last is None or not self._points:
            self._points = [point]
            return True
        before, moved = self._points[-1][0], position.quarter - self._points[-1][1]
        most = max(pace, last.position.quarters_per_second) * (time - before) + JUMP_QUARTERS
        if moment.piece.id != last.piece.id or not -JUMP_QUARTERS < moved < most:
            if self._moved:
                return False
            self._points = [point]
        elif time > before:
            if moved > 0 and not last.position.playing:  # it set off between two marks
                self._add(max(before, time - moved / pace), self._points[-1][1])
            elif moved > 0 and not position.playing:  # or it stopped between them
                stopped = before + moved / last.position.quarters_per_second
                self._add(min(stopped, time), position.quarter)
            self._add(time, max(position.quarter, self._points[-1][1]))
        return True

    @property
    def _moved(self) -> bool:
        return len(self._points) > 1 and self._points[-1][1] > self._points[0][1]

    def _add(self, time: float, quarter: float) -> None:
        """Lengthen the last line if the point is on it, as it first set out; else begin one."""
        last_time, last_quarter = self._points[-1]
        if len(self._points) > 1:
            corner_time, corner = self._points[-2]
            off = abs(corner + self._pace * (time - corner_time) - quarter)
            # A wait must stay level, or its note would be due when the wait began.
            if off <= (STRAIGHT_QUARTERS if self._pace else 0):
                self._points[-1] = time, quarter
                return
        if time > last_time:
            self._pace = (quarter - last_quarter) / (time - last_time)
            self._points.append((time, quarter))

    def finish(self, trouble: str = "") -> None:
        try:
            self._flush()
        except BattutaError as error:
            trouble = trouble or str(error)
        if self._file:
            with suppress(OSError, soundfile.SoundFileError):
                self._file.close()
        beats = None
        with suppress(BattutaError):
            beats = Beats([time for time, _ in self._points], [q for _, q in self._points])
        self._done(Recording(self._path, self._seconds, beats, trouble, self._start))
