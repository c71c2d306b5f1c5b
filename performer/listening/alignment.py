"""Finding each written note in a take, whether or not it was played right.

The take is cut into the part's events, in order, with gaps between them, at the least cost.
Inside an event the pitch should be steady: at the written note, or for a small price at any
other. A cut is cheap near its beat and where the level dips. Costs are in frames.
"""

from typing import NamedTuple

import numpy as np

from performer.listening.beats import Beats
from performer.listening.part import Part
from performer.listening.spectra import runs_of
from performer.listening.tracker import FRAME_SECONDS, Frames
from performer.listening.units import Floats, Ints

REACH_SECONDS = 1.2  # the furthest from its beat that a note is looked for
TIMING, TIMING_SECONDS = 2.5, 0.15  # the price of being off the beat grows slowly past this
WRONG, MISSED = 3.0, 7.0  # for a note at another pitch, and for none
HOLE, STRAY = 0.6, 0.9  # a frame without pitch in a note, and with pitch in a gap
STEADY = 0.9  # semitones from a note at which a frame is no part of it
WIDE, WIDTH = 0.15, 1.8  # a frame of a note with a wide vibrato, and its own `STEADY`
DIP, DEEP_DB = 9.0, 5.0  # the most that a dip can earn a cut, and its depth for half of that
DIP_FRAMES = 12
OTHERS = 6  # pitches that are tried besides the written ones


class Span(NamedTuple):
    """The frames of an event."""

    first: int
    end: int


class _Trail(NamedTuple):
    """For each frame from `low` at which the next event could begin: this event's frames."""

    low: int
    firsts: Ints
    ends: Ints


def dips(frames: Frames) -> Floats:
    """For each frame, by how many dB the level is higher both shortly before and shortly after."""
    level = np.pad(frames.tone_db, DIP_FRAMES, "edge")
    peaks = runs_of(level, DIP_FRAMES + 1).max(axis=1)
    return np.asarray(np.minimum(peaks[:-DIP_FRAMES], peaks[DIP_FRAMES:]) - frames.tone_db)


def align(part: Part, beats: Beats, frames: Frames) -> list[Span]:
    """A span for each event; an empty one if it was not played."""
    count, pitch = len(frames.time), frames.pitch
    voiced = ~np.isnan(pitch)
    depth = dips(frames)
    rewards = DIP * depth / (depth + DEEP_DB) * voiced
    rewards[voiced & ~np.r_[False, voiced[:-1]]] = DIP
    dues, offs = beats.time_at(part.starts), beats.time_at(part.ends)
    # What is played before and after the passage is not ours to account for.
    during = (frames.time >= dues[0]) & (frames.time <= offs[-1])
    strays = np.r_[0, np.cumsum(STRAY * (voiced & during))]
    lows = np.minimum(frames.time.searchsorted(dues - REACH_SECONDS), count - 1)
    highs = frames.time.searchsorted(np.r_[dues[1:], offs[-1:]] + REACH_SECONDS)
    highs = np.maximum(highs, lows + 1)

    # ready[i]: the least cost of all before frame `low + i`, with the events so far done.
    ready, low, trails = strays[:1], 0, []
    for event, due in enumerate(dues):
        high = int(highs[event])
        tail = ready[-1] + strays[low + len(ready) : high + 1] - strays[low + len(ready) - 1]
        ready, low = np.r_[ready, tail][lows[event] - low :], int(lows[event])
        late = frames.time[low:high] - due
        entry = ready[:-1] + TIMING * np.log1p(np.square(late / TIMING_SECONDS)) - rewards[low:high]
        length = (offs[event] - due) / FRAME_SECONDS
        played, firsts = _play(entry, pitch[low:high], part.heard_as(event), length)
        best, ends = _running_least(played - strays[low : high + 1])
        best += strays[low : high + 1]
        missed = ready + MISSED < best
        here = np.arange(len(ready))
        chosen = (np.where(missed, here, at).astype(np.int32) for at in (firsts[ends], ends))
        trails.append(_Trail(low, *chosen))
        ready = np.where(missed, ready + MISSED, best)
    return _retraced(trails, count)


def _play(entry: Floats, pitch: Floats, written: list[float], length: float) -> tuple[Floats, Ints]:
    """For each frame at which the event could end: the least cost, and its first frame."""
    halves, counts = np.unique(np.round(2 * pitch[~np.isnan(pitch)]), return_counts=True)
    others = halves[np.argsort(-counts)[: OTHERS + round(len(pitch) / max(length, 10))]] / 2
    distances = abs(pitch - np.r_[written, others][:, None])
    right, wrong = distances[: len(written)].min(axis=0), distances[len(written) :]
    ways = np.square(right / STEADY), WIDE + np.square(right / WIDTH), np.square(wrong / STEADY)
    costs = np.nan_to_num(np.minimum(np.vstack(ways), 1), nan=HOLE)
    sums = np.pad(np.cumsum(costs, axis=1), ((0, 0), (1, 0)))
    least, firsts = _running_least(entry - sums[:, :-1])
    shortest = min(int(np.clip(length / 4, 4, 10)), len(pitch))
    totals = sums[:, shortest:] + least[:, : len(pitch) + 1 - shortest]
    totals[2:] += WRONG
    choice, ends = totals.argmin(axis=0), np.arange(totals.shape[1])
    return (
        np.pad(totals[choice, ends], (shortest, 0), constant_values=np.inf),
        np.pad(firsts[choice, ends], (shortest, 0)),
    )


def _running_least(values: Floats) -> tuple[Floats, Ints]:
    """Along the last axis: the least so far, and where it was."""
    least = np.minimum.accumulate(values, axis=-1)
    places = np.where(values == least, np.arange(values.shape[-1]), 0)
    return least, np.maximum.accumulate(places, axis=-1)


def _retraced(trails: list[_Trail], frame: int) -> list[Span]:
    spans = []
    for low, firsts, ends in reversed(trails):
        at = min(frame - low, len(ends) - 1)
        spans.append(Span(low + int(firsts[at]), low + int(ends[at])))
        frame = spans[-1].first
    return spans[::-1]
