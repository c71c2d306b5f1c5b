"""The click: when it falls, and how it sounds."""

import math
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

import numpy as np

from protocol.timeline import ROUNDING, Bar
from sound.mix import Mix
from sound.playhead import LATE_SECONDS, Stretch
from sound.synth import Samples


class Stroke(IntEnum):
    DOWNBEAT = 0
    BEAT = 1
    SUBDIVISION = 2


# By stroke. Plain sines above nearly every written note: they cut through an orchestra, and
# a stand that listens to its player can tell them from the music.
PITCHES_HZ = (2800.0, 2200.0, 3400.0)
LEVELS = (0.8, 0.55, 0.2)
SECONDS = 0.03


@lru_cache(maxsize=12)
def sound_of(stroke: Stroke, rate: float) -> Samples:
    """Mono, like a small woodblock."""
    time = np.arange(round(SECONDS * rate)) / rate
    envelope = np.minimum(time / 0.0004, 1) * np.exp(-time / 0.008) * (1 - time / SECONDS)
    tone = np.sin(2 * np.pi * PITCHES_HZ[stroke] * time)
    return np.asarray(LEVELS[stroke] * envelope * tone, np.float32)


class Metronome:
    def __init__(self) -> None:
        self._counted = -np.inf  # the time of the last beat of a count-in that was given

    def strokes(self, stretch: Stretch, mix: Mix) -> Iterator[tuple[float, Stroke]]:
        """The clicks of a stretch, with their times on the transport's clock."""
        if not stretch.sounding:
            if mix.click or mix.count_in:
                yield from self._count(stretch)
        elif mix.click:
            timeline = stretch.timeline
            first, last = timeline.index_at(stretch.first), timeline.index_at(stretch.last)
            for bar in timeline.bars[first : last + 1]:
                for offset, stroke in _pattern(bar, stretch.leg.beats, mix.subdivide):
                    if stretch.owns(quarter := float(bar.start) + offset):
                        yield stretch.time_of(quarter), stroke

    def _count(self, stretch: Stretch) -> Iterator[tuple[float, Stroke]]:
        if not (count := stretch.leg.count_in):
            return
        for beat in range(math.ceil(count.beats - ROUNDING)):
            time = stretch.leg.begins + beat * count.beat_seconds
            due = stretch.start - LATE_SECONDS <= time < stretch.end
            if due and time > self._counted + count.beat_seconds / 2:
                self._counted = time
                downbeat = beat % count.per_bar == 0
                yield max(time, stretch.start), Stroke.DOWNBEAT if downbeat else Stroke.BEAT


def _pattern(bar: Bar, imposed: int | None, subdivide: int) -> Iterator[tuple[float, Stroke]]:
    """A bar's clicks by offset. A pickup has only the last of them."""
    per_bar, length = imposed or len(bar.metre.beats), float(bar.length)
    for beat, (start, end) in enumerate(pairwise(bar.beat_offsets(imposed))):
        dotted = round((end - start) * 16, 6) % 3 == 0
        # A dotted beat falls into three where a plain one falls into two.
        parts = subdivide * 3 // 2 if dotted and subdivide % 2 == 0 else subdivide
        for part in range(parts):
            offset = start + (end - start) * part / parts
            if -ROUNDING < offset < length - ROUNDING:
                main = Stroke.BEAT if beat % per_bar else Stroke.DOWNBEAT
                yield offset, Stroke.SUBDIVISION if part else main
