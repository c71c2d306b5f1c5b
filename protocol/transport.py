"""Where the music is, as a pure function of a small state and the conductor's clock."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace

from protocol.timeline import ROUNDING, Axis, Bar, Timeline

SLOWEST, FASTEST = 10.0, 600.0  # beats a minute, or per cent of the score's tempo


@dataclass(frozen=True, slots=True)
class Ramp:
    """The tempo moves evenly to another over some seconds."""

    tempo: float
    seconds: float


@dataclass(frozen=True, slots=True)
class Bend:
    """A distance gained or lost evenly over some seconds: how a tap mends the phase."""

    distance: float  # along the leg's axis
    seconds: float


@dataclass(frozen=True, slots=True)
class Loop:
    start: float  # quarters
    end: float
    faster: float = 0.0  # per cent gained each time round


@dataclass(frozen=True, slots=True)
class CountIn:
    """Beats given before a leg's time, from a downbeat."""

    beats: float  # not whole if the music enters off the beat
    beat_seconds: float
    per_bar: int


@dataclass(frozen=True, slots=True)
class Leg:
    """How the music moves from one moment of conductor time until the next leg begins."""

    time: float = 0.0
    quarter: float = 0.0
    playing: bool = False
    imposed: bool = False
    tempo: float = 100.0  # beats a minute if imposed, else per cent of the score's tempo
    beats: int | None = None  # per bar, if imposed
    ramp: Ramp | None = None
    bend: Bend | None = None
    loop: Loop | None = None
    hold: float | None = None  # the quarter at which the music waits
    count_in: CountIn | None = None

    def axis(self, timeline: Timeline) -> Axis:
        """The measure along which this leg moves at an even pace: beats, or the score's seconds."""
        return timeline.beats(self.beats) if self.imposed else timeline.seconds

    @property
    def unit(self) -> float:
        """The distance along the axis that one second covers at a tempo of 1."""
        return 1 / 60 if self.imposed else 1 / 100

    @property
    def begins(self) -> float:
        """When this leg takes over from the one before: with its count-in, if it has one."""
        count = self.count_in
        return self.time - (count.beats * count.beat_seconds if count else 0.0)

    def advanced(self, timeline: Timeline, now: float) -> "Leg":
        """The same motion, anchored at `now`."""
        # A start is announced before its time. Wait at the anchor, or every stand would first
        # jump back by the lead.
        if now <= self.time:
            return self
        if not self.playing:
            return replace(self, time=now, count_in=None)
        axis, elapsed = self.axis(timeline), now - self.time
        place, tempo = axis.at(self.quarter), self.tempo
        ramp, bend, loop = self.ramp, self.bend, self.loop
        limit = timeline.quarters
        if self.hold is not None and self.hold >= self.quarter:
            limit = min(limit, self.hold)
        if loop and not self.quarter < loop.end <= limit:
            loop = None  # already past it, or made to wait before its end
        if bend:
            done = min(1.0, elapsed / bend.seconds)
            place += bend.distance * done
            bend = Bend(bend.distance * (1 - done), bend.seconds - elapsed) if done < 1 else None
        if ramp:
            spent = min(elapsed, ramp.seconds)
            tempo += (ramp.tempo - tempo) * spent / ramp.seconds
            place += (self.tempo + tempo) / 2 * self.unit * spent
            ramp = Ramp(ramp.tempo, ramp.seconds - spent) if spent < ramp.seconds else None
            elapsed -= spent
        if loop:
            start, end = axis.at(loop.start), axis.at(loop.end)
            gain = 1.0 if ramp else 1 + loop.faster / 100
            while (lap := (end - place) / (tempo * self.unit)) <= elapsed:
                place, elapsed, tempo = start, elapsed - lap, min(FASTEST, tempo * gain)
                if self.hold is not None and loop.start <= self.hold < loop.end:
                    limit = self.hold  # it lay behind us, and is met this time round
                    break
                if gain == 1 or tempo == FASTEST:
                    elapsed %= (end - start) / (tempo * self.unit)
                    break
        place += tempo * self.unit * elapsed
        quarter = min(axis.quarter_at(place), limit)
        return replace(
            self, time=now, quarter=quarter, tempo=tempo, ramp=ramp, bend=bend, count_in=None
        )


@dataclass(frozen=True, slots=True)
class Position:
    """All that a screen shows about one instant."""

    quarter: float
    index: int  # into the timeline's bars
    bar: Bar
    playing: bool  # whether the music moves
    held: bool  # waiting at a fermata
    counting: int  # beats of the count-in still to come, this one included; else 0
    beat: int  # in the bar or the count-in, from 0
    phase: float  # how far through that beat, from 0 to 1
    beats: int  # per bar
    bpm: float
    quarters_per_second: float  # while playing; else what it would be
    leg: Leg  # in force, anchored at this instant


@dataclass(frozen=True, slots=True)
class Transport:
    """The leg in force and those to come, in order of time."""

    legs: tuple[Leg, ...] = (Leg(),)

    def leg_at(self, now: float) -> Leg:
        return next((leg for leg in reversed(self.legs) if leg.begins <= now), self.legs[0])

    def quarter_at(self, timeline: Timeline, now: float) -> float:
        return self.leg_at(now).advanced(timeline, now).quarter

    def position(self, timeline: Timeline, now: float) -> Position:
        leg = self.leg_at(now).advanced(timeline, now)
        index = timeline.index_at(leg.quarter)
        bar = timeline.bars[index]
        beats = leg.beats or len(bar.metre.beats)
        rate = leg.tempo * leg.unit / leg.axis(timeline).slope(leg.quarter)
        begun = leg.playing and now >= leg.time and leg.quarter < timeline.quarters
        held = begun and leg.quarter == leg.hold
        if leg.count_in and now < leg.time:
            count = leg.count_in
            counted = max(0.0, count.beats - (leg.time - now) / count.beat_seconds)
            counting, beats = max(1, math.ceil(count.beats) - int(counted)), count.per_bar
            beat, phase = int(counted) % beats, counted % 1
        else:
            edges, offset = bar.beat_offsets(leg.beats), leg.quarter - float(bar.start)
            i = min(max(bisect_right(edges, offset + ROUNDING) - 1, 0), len(edges) - 2)
            counting, beat = 0, i % beats
            phase = min(max((offset - edges[i]) / (edges[i + 1] - edges[i]), 0.0), 1.0)
        return Position(
            quarter=leg.quarter,
            index=index,
            bar=bar,
            playing=begun and not held,
            held=held,
            counting=counting,
            beat=beat,
            phase=phase,
            beats=beats,
            bpm=60 * rate * timeline.beats(leg.beats).slope(leg.quarter),
            quarters_per_second=rate,
            leg=leg,
        )
