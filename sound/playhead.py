"""Cuts a transport into stretches of unbroken music, so that each quarter sounds exactly once.

Sound is made a little ahead of time, and a cue or a correction of the clock may change what has
been made already. So the playhead remembers a quarter, and goes on from there.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from protocol.piece import Piece
from protocol.timeline import ROUNDING, Timeline
from protocol.transport import Leg, Transport

LATE_SECONDS = 0.12  # a start heard this late still gets its first click and its shortest notes
SLIP_SECONDS = 0.25  # music that is off by less than this has been corrected, not moved
PRECISION_SECONDS = 1e-5  # half a frame at 48 kHz


class View(NamedTuple):
    """A rehearsal, as a node sees it at one instant."""

    piece: Piece
    transport: Transport
    clock_ahead: float = 0.0  # the transport's clock, less ours
    a4_hz: float = 440.0


@dataclass(frozen=True, slots=True)
class Stretch:
    """Some milliseconds of one leg. It owns the quarters from `first` up to `last`."""

    timeline: Timeline
    leg: Leg
    start: float  # on the transport's clock
    end: float
    first: float
    last: float
    sounding: bool  # moving, or held at a fermata
    broken: bool  # it does not continue the stretch before, whose notes must therefore end

    def owns(self, quarter: float) -> bool:
        return self.first - ROUNDING <= quarter < self.last - ROUNDING

    def time_of(self, quarter: float) -> float:
        """When the music reaches a quarter; `start` if it is already past it."""
        return _when(
            lambda at: _quarter(self.leg, self.timeline, at) >= quarter, self.start, self.end
        )


class Playhead:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._time: float | None = None
        self._quarter: float | None = None  # all before it has sounded; None while silent

    def advance(self, transport: Transport, start: float, end: float) -> list[Stretch]:
        """The stretches of one block of sound, in order."""
        if self._time is not None and abs(start - self._time) < SLIP_SECONDS:
            start = self._time
        if end <= start:
            return []
        self._time = end
        turns = {at for leg in transport.legs for at in (leg.begins, leg.time)}
        return [
            stretch
            for begin, until in pairwise(
                [start, *sorted(at for at in turns if start < at < end), end]
            )
            for stretch in self._along(transport.leg_at((begin + until) / 2), begin, until)
        ]

    def _along(self, leg: Leg, start: float, end: float) -> Iterator[Stretch]:
        timeline = self._timeline
        first, last = _quarter(leg, timeline, start), _quarter(leg, timeline, end)
        if not leg.playing or start < leg.time or first >= timeline.quarters:
            broken, self._quarter = self._quarter is not None, None
            yield Stretch(timeline, leg, start, end, first, first, False, broken)
        elif leg.loop and first - last > (leg.loop.end - leg.loop.start) / 2:
            turn = _when(lambda at: _quarter(leg, timeline, at) < first, start, end)
            yield self._onward(leg, start, turn - 2 * PRECISION_SECONDS, first, leg.loop.end)
            self._quarter = last
            yield Stretch(timeline, leg, turn, end, leg.loop.start, last, True, True)
        else:
            yield self._onward(leg, start, end, first, last)

    def _onward(self, leg: Leg, start: float, end: float, first: float, last: float) -> Stretch:
        axis, before = leg.axis(self._timeline), self._quarter
        slip = SLIP_SECONDS * leg.tempo * leg.unit
        broken = before is None or abs(axis.at(first) - axis.at(before)) > slip
        if before is not None and not broken:
            first = before
        elif start - leg.time < LATE_SECONDS:
            first = min(first, leg.quarter)
        self._quarter = last = max(first, last)
        return Stretch(self._timeline, leg, start, end, first, last, True, broken)


def _quarter(leg: Leg, timeline: Timeline, time: float) -> float:
    return leg.advanced(timeline, time).quarter


def _when(reached: Callable[[float], bool], early: float, late: float) -> float:
    """Search by halves, since ramps, bends and the score's tempos leave no simple inverse."""
    if reached(early):
        return early
    while late - early > PRECISION_SECONDS:
        middle = (early + late) / 2
        early, late = (early, middle) if reached(middle) else (middle, late)
    return late
