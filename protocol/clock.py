"""Estimates the conductor's clock from pings.

A ping sent at `sent`, stamped by the conductor and back at `returned` bounds the clocks' offset
from both sides: it is at most `stamp - sent` and at least `stamp - returned`. Wi-Fi delay has a
floor and a long tail, so averages mislead and only the tightest bounds count. The estimate is
the line down the middle of the widest corridor that fits between them; its slope is the skew.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

Point = tuple[float, float]  # local time, offset

BUCKET_SECONDS = 2.0  # only the tightest bounds of each are kept
WINDOW_SECONDS = 400.0  # crystals wander with temperature, so older bounds are forgotten
FINEST_SKEW, USUAL_SKEW, LARGEST_SKEW = 0.2e-6, 50e-6, 500e-6
PLAUSIBLE = 2.0  # how far under the best a skew's log likelihood may be
LEAST_QUEUEING = 0.0005  # keeps a perfect network from being trusted without limit
TRUSTED_PINGS = 20  # with 30 ms of mean queueing, twenty leave about 1 ms of error
FEWEST_PINGS, NARROW_SECONDS = 4, 0.002  # a corridor this narrow proves itself sooner
SETTLED_PINGS = 120
SLEW, SHORTEST_SLEW_SECONDS = 0.05, 0.25  # a correction changes the tempo by at most 5%
STEP_SECONDS = 0.2  # a larger error is better mended at once


@dataclass(frozen=True, slots=True)
class Reading:
    """The conductor's time as a function of ours. Immutable, so any thread may hold one."""

    since: float
    offset: float
    skew: float = 0.0
    correction: float = 0.0  # eased in from `since` on
    slew_seconds: float = SHORTEST_SLEW_SECONDS

    def conductor_time(self, now: float) -> float:
        elapsed = now - self.since
        eased = min(max(elapsed / self.slew_seconds, 0.0), 1.0)
        return now + self.offset + self.skew * elapsed + self.correction * eased


@dataclass(slots=True)
class _Bucket:
    upper: Point
    lower: Point
    opened: float
    pings: int = 0
    round_trips: float = 0.0  # their sum


class ClockEstimator:
    def __init__(self) -> None:
        self.reading: Reading | None = None  # None until it can be trusted
        self.error = 0.0  # likely, in seconds
        self._buckets: deque[_Bucket] = deque()
        self._pings = 0
        self._fit = Reading(0.0, 0.0)
        self._corridor = 0.0

    @property
    def settled(self) -> bool:
        """Whether a trickle of pings is enough from now on."""
        narrow = self._pings >= TRUSTED_PINGS and self._corridor < NARROW_SECONDS
        return narrow or self._pings >= SETTLED_PINGS

    def conductor_time(self, now: float) -> float | None:
        return self.reading.conductor_time(now) if self.reading else None

    def observe(self, *, sent: float, conductor_time: float, returned: float) -> None:
        upper, lower = (sent, conductor_time - sent), (returned, conductor_time - returned)
        stepped = self._contradicts(upper, lower)
        if stepped:  # one of the clocks slept
            self._buckets.clear()
            self._pings = 0
        self._pings += 1
        if self._keep(upper, lower) or self.reading is None:
            self._refit(returned)
            self._steer(returned, at_once=stepped)

    def _contradicts(self, upper: Point, lower: Point) -> bool:
        if not self._buckets:
            return False
        expected = self._fit.conductor_time(lower[0]) - lower[0]
        unseen = LARGEST_SKEW * abs(lower[0] - self._fit.since)
        slack = abs(self._corridor) / 2 + unseen + NARROW_SECONDS
        return not lower[1] - slack <= expected <= upper[1] + slack

    def _keep(self, upper: Point, lower: Point) -> bool:
        """Returns whether the bounds are news."""
        now, buckets = lower[0], self._buckets
        if not buckets or now - buckets[-1].opened >= BUCKET_SECONDS:
            buckets.append(_Bucket(upper, lower, now))
        # Age by count, not by time: what was learnt before a dropout is still the best we have.
        if len(buckets) > WINDOW_SECONDS / BUCKET_SECONDS:
            buckets.popleft()
        bucket = buckets[-1]
        bucket.pings += 1
        bucket.round_trips += upper[1] - lower[1]
        if upper[1] < bucket.upper[1]:
            bucket.upper = upper
        if lower[1] > bucket.lower[1]:
            bucket.lower = lower
        return bucket.upper is upper or bucket.lower is lower

    def _refit(self, now: float) -> None:
        # Both sides become ceilings: the floor is turned upside down.
        above = _lower_hull(sorted((b.upper[0] - now, b.upper[1]) for b in self._buckets))
        below = _lower_hull(sorted((b.lower[0] - now, -b.lower[1]) for b in self._buckets))

        def walls(skew: float) -> tuple[float, float]:
            return -min(y + skew * t for t, y in below), min(y - skew * t for t, y in above)

        def width(skew: float) -> float:
            floor, ceiling = walls(skew)
            return ceiling - floor

        pings = sum(bucket.pings for bucket in self._buckets)
        mean_trip = sum(bucket.round_trips for bucket in self._buckets) / pings
        queueing = max(LEAST_QUEUEING, (mean_trip - width(self._fit.skew)) / 2)

        # With exponential queueing, a skew's log likelihood grows with its corridor's width.
        # Over a few seconds noise looks like any skew, so a prior holds it near zero until the
        # pings span long enough to say otherwise.
        def belief(skew: float) -> float:
            return width(skew) * pings / queueing - (skew / USUAL_SKEW) ** 2 / 2

        # The belief is concave, and often flat on top: take the middle of what is plausible.
        best = _last(lambda skew: belief(skew) > belief(skew - FINEST_SKEW), -LARGEST_SKEW)
        enough = belief(best) - PLAUSIBLE
        low = _last(lambda skew: belief(skew) < enough, -LARGEST_SKEW, best)
        skew = (low + _last(lambda skew: belief(skew) > enough, best)) / 2
        floor, ceiling = walls(skew)
        self._fit, self._corridor = Reading(now, (floor + ceiling) / 2, skew), ceiling - floor
        self.error = min(abs(self._corridor) / 2, 2 * queueing / pings)

    def _steer(self, now: float, *, at_once: bool) -> None:
        if self.reading is None:
            narrow = self._pings >= FEWEST_PINGS and self._corridor < NARROW_SECONDS
            if narrow or self._pings >= TRUSTED_PINGS:
                self.reading = self._fit
            return
        shown = self.reading.conductor_time(now) - now
        correction = self._fit.offset - shown
        if at_once or abs(correction) > STEP_SECONDS:
            self.reading = self._fit
        else:
            seconds = max(SHORTEST_SLEW_SECONDS, abs(correction) / SLEW)
            self.reading = Reading(now, shown, self._fit.skew, correction, seconds)


def _last(holds: Callable[[float], bool], low: float, high: float = LARGEST_SKEW) -> float:
    """By bisection, the skew up to which something holds."""
    while high - low > FINEST_SKEW:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return (low + high) / 2


def _lower_hull(points: Iterable[Point]) -> list[Point]:
    """The points, in order of time, that a line pushed up from below could touch."""
    hull: list[Point] = []
    for t, y in points:
        while len(hull) > 1:
            (t0, y0), (t1, y1) = hull[-2:]
            if (y1 - y0) * (t - t0) < (y - y0) * (t1 - t0):
                break
            hull.pop()
        hull.append((t, y))
    return hull
