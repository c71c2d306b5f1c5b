import pytest

from protocol.pacing import (
    LONGEST_LEAD,
    SHORTEST_LEAD,
    Meter,
    Reception,
    cue_lead,
    refresh_interval,
)

GOOD, BAD = Reception(0.0, 0.001), Reception(0.4, 0.2)


def test_the_interval_shortens_with_loss_and_with_the_wanted_accuracy():
    def interval(accuracy, loss):
        return refresh_interval(accuracy, loss, loss, shortest=0.01, longest=2.0)

    assert interval(0.99, 0.0) == 2.0
    assert interval(0.99, 0.2) == pytest.approx(0.01 / (0.2 * 0.75))
    assert interval(0.99, 0.02) > interval(0.999, 0.02) > interval(0.999, 1.0) == 0.01


def test_the_lead_grows_with_bad_air_but_not_for_one_bad_stand():
    assert cue_lead(0.999, []) == cue_lead(0.999, [GOOD] * 3 + [BAD]) == SHORTEST_LEAD
    assert cue_lead(0.999, [BAD] * 4) == LONGEST_LEAD


def test_a_meter_reports_only_the_latest_packets():
    meter = Meter(packets=100)
    for count in range(300):
        meter.missed() if count < 200 or count % 10 == 0 else meter.heard(count % 100 / 1000)
    assert meter.reception == Reception(pytest.approx(0.1), 0.095)
