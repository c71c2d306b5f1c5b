"""Beating time by hand: from the moments of taps to a tempo and a phase."""

import math
from dataclasses import replace

from protocol.timeline import Timeline
from protocol.transport import FASTEST, SLOWEST, Bend, Leg

BOUNCE_SECONDS = 0.09  # under the period of the fastest tempo
DOUBLED = 0.4  # a tap this share of a beat after the last is a slip of the hand
MISSED = 0.1  # an interval this close to two or three beats means that taps were left out
LONGEST_GAP = 3.3  # beats; a later tap begins afresh
SAME, UNSTEADY = 0.15, 0.06  # intervals this close are one tempo; this close, only the hand


class Tapper:
    def __init__(self) -> None:
        self._time = -math.inf
        self._beat = 0.0  # what the last tap meant, on the axis of beats
        self._interval = math.inf  # before the last tap
        self._doubted = False  # whether that was taken for more than one beat

    def tempo_while_stopped(self, at: float) -> float | None:
        interval = at - self._time
        if interval < max(BOUNCE_SECONDS, DOUBLED * min(self._interval, 0.5)):
            return None
        self._time, self._interval = at, interval
        return min(60 / interval, FASTEST) if interval <= 60 / SLOWEST else None

    def follow(
        self, timeline: Timeline, leg: Leg, bpm: float, quarter: float, at: float
    ) -> Leg | None:
        """`leg`, bent to a tap made at time `at`, when the music was at `quarter` and `bpm`."""
        interval = at - self._time
        beats = interval * bpm / 60
        if beats < DOUBLED or interval < BOUNCE_SECONDS:
            return None
        count = self._beats_meant(beats, interval)
        if count:
            target = self._beat
            for _ in range(count):
                target = _next_beat(timeline, leg, target)
            tapped = 60 * (target - self._beat) / interval
            steady = math.isfinite(self._interval) and abs(tapped / bpm - 1) < UNSTEADY
            bpm = (bpm + tapped) / 2 if steady else tapped
        else:
            target = _nearest_beat(timeline, leg, quarter)
        self._time, self._beat, self._interval, self._doubted = at, target, interval, count != 1
        return bent(timeline, leg, bpm, target, at)

    def _beats_meant(self, beats: float, interval: float) -> int:
        """How many beats lie between the last two taps; 0 if there is no telling."""
        if interval > 60 / SLOWEST:
            return 0
        if self._doubted and abs(interval / self._interval - 1) < SAME:
            return 1  # twice running is no slip: the tempo really is that slow
        if beats > LONGEST_GAP:
            return 0
        return round(beats) if beats > 1.5 and abs(beats / round(beats) - 1) < MISSED else 1


def bent(timeline: Timeline, leg: Leg, bpm: float, beat: float, at: float) -> Leg:
    """`leg` at a tempo, easing without a jump onto the line that passes `beat` at time `at`."""
    bpm = min(max(bpm, SLOWEST), FASTEST)
    axis, pace = timeline.beats(leg.beats), bpm / 60
    behind = beat + (leg.time - at) * pace - axis.at(leg.quarter)
    if leg.loop:
        behind = math.remainder(behind, axis.at(leg.loop.end) - axis.at(leg.loop.start))
    # Be there before the next beat if possible, but never go under a quarter of the tempo.
    seconds = max(0.75, -behind / 0.75) / pace
    return replace(leg, imposed=True, tempo=bpm, ramp=None, bend=Bend(behind, seconds))


def _beats_around(timeline: Timeline, leg: Leg, quarter: float) -> list[float]:
    """The beats of the bar that holds a quarter, and the next downbeat, on the axis of beats."""
    bar, axis = timeline.bar_at(quarter), timeline.beats(leg.beats)
    return [axis.at(float(bar.start) + offset) for offset in bar.beat_offsets(leg.beats)]


def _nearest_beat(timeline: Timeline, leg: Leg, quarter: float) -> float:
    here = timeline.beats(leg.beats).at(quarter)
    return min(_beats_around(timeline, leg, quarter), key=lambda beat: abs(beat - here))


def _next_beat(timeline: Timeline, leg: Leg, beat: float) -> float:
    # In a loop, taps count on past its end; only the length of the step is read from the bar.
    axis, place = timeline.beats(leg.beats), beat
    if leg.loop and beat >= (end := axis.at(leg.loop.end)):
        start = axis.at(leg.loop.start)
        place = start + (beat - end) % (end - start)
    later = (b for b in _beats_around(timeline, leg, axis.quarter_at(place)) if b > place + 1e-3)
    return beat + next(later, place + 1) - place
