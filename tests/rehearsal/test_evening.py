import sys

import pytest

from tests.evening import Evening


@pytest.mark.skipif(sys.platform != "linux", reason="each stand needs its own loopback address")
@pytest.mark.timeout(400)
def test_a_minute_of_an_evening_keeps_every_bar_and_mark_and_leaks_nothing(nodes):
    outcome = Evening(nodes).run(stands=6, seconds=60)
    assert {"cue", "mark", "zoom", "drop", "restart", "crash"} <= set(outcome.events)
    assert outcome.frames > 300
    # A busy machine can make a stand hear a cue late, but it must never stay wrong.
    assert outcome.longest_wrong < 2
    assert outcome.marks > 0 == outcome.lost_marks
    (_, early), (_, late) = outcome.usage[1], outcome.usage[-1]
    assert late[1] <= early[1] + 6  # threads: a stand that has just restarted may still have some
    assert late[2] <= early[2] + 12  # files
