import random
from itertools import pairwise

import pytest

from protocol.clock import SLEW, ClockEstimator
from tests.simulation import CLEAN, HALL, HOSTILE, Profile

AHEAD = 1234.5


def ping(estimator, rng, start, end, up, down=None, *, skew=0.0, ahead=AHEAD):
    """Ping as a stand does, and yield the true time after each."""
    time = start
    while time < end:
        there, back = up.delay(rng), (down or up).delay(rng)
        if there is not None and back is not None:
            estimator.observe(
                sent=time * (1 + skew),
                conductor_time=time + there + ahead,
                returned=(time + there + back) * (1 + skew),
            )
            yield time + there + back
        time += 0.4 if estimator.settled else 0.02


def error(estimator, time, skew=0.0, ahead=AHEAD):
    return abs(estimator.conductor_time(time * (1 + skew)) - time - ahead)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("air", "allowed"), [(CLEAN, 1e-5), (HALL, 5e-4), (HOSTILE, 2e-3)])
def test_the_offset_is_found_within_two_seconds(air, allowed, seed):
    estimator = ClockEstimator()
    list(ping(estimator, random.Random(seed), 0, 2, air))
    assert error(estimator, 2.5) < allowed


def test_one_ping_is_not_trusted():
    estimator = ClockEstimator()
    estimator.observe(sent=0.0, conductor_time=5.0, returned=0.08)
    assert estimator.conductor_time(0.1) is None


def test_a_crowded_downlink_does_not_bias_the_clock():
    estimator = ClockEstimator()
    up, down = Profile(0.002, 0.005, 0.1), Profile(0.002, 0.040, 0.1)
    list(ping(estimator, random.Random(1), 0, 20, up, down))
    assert error(estimator, 20) < 0.002  # an average would be 17 ms off


@pytest.mark.parametrize("skew", [-100e-6, 100e-6])
def test_skew_is_followed_from_the_start_and_learnt_in_two_minutes(skew):
    estimator = ClockEstimator()
    for time in ping(estimator, random.Random(2), 0, 120, HOSTILE, skew=skew):
        assert time < 2 or error(estimator, time, skew) < 0.004
    assert estimator.reading.skew == pytest.approx(-skew, abs=15e-6)


def test_corrections_are_eased_in_and_time_never_runs_backwards():
    estimator, readings = ClockEstimator(), []
    for time in ping(estimator, random.Random(3), 0, 10, Profile(0.005, 0.004, 0.0)):
        if estimator.reading and (not readings or time > readings[-1][0]):
            readings.append((time, estimator.conductor_time(time)))
    rates = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(readings)]
    assert 1 - 1.5 * SLEW < min(rates) <= max(rates) < 1 + 1.5 * SLEW


@pytest.mark.parametrize("slept", [0.08, 3600.0, -3600.0])
def test_after_either_side_slept_the_first_pong_puts_the_clock_right(slept):
    estimator, rng = ClockEstimator(), random.Random(4)
    list(ping(estimator, rng, 0, 30, HALL))
    after = ping(estimator, rng, 30, 33, HALL, ahead=AHEAD + slept)
    assert error(estimator, next(after), ahead=AHEAD + slept) < 0.03
    assert not estimator.settled
    list(after)
    assert error(estimator, 33, ahead=AHEAD + slept) < 0.001
