"""The music follows the player."""

from dataclasses import replace

import pytest

from tests.performer.listening.playing import play
from tests.performer.practice.studio import melody
from tests.performer.stand.rig import FOLLOWING

TUNE = "C4 D4 E4 F4 | G4 A4 B4 C5 | E5 D5 B4 G4 | F4 D4 C4:2"
SCALE = [60, 62, 64, 65, 67, 69, 71, 72]
BATON = replace(FOLLOWING, may_cue=True)


def sing(stand, midis, beat=0.7):
    stand.sound(play(melody(midis, beat)))
    stand.wait(beat * len(midis))


def test_the_music_waits_keeps_to_the_player_and_grades_by_their_tempo(studio):
    stand = studio(TUNE, flags=["--follow"])
    stand.wait(1.0)
    assert stand.position.quarter == pytest.approx(0, abs=0.05)
    sing(stand, SCALE[:6])  # at 86, where the score has 120
    assert stand.position.quarter == pytest.approx(6, abs=0.3)
    stand.wait(4.5)
    assert stand.position.quarter == pytest.approx(6, abs=0.4)
    report = stand.graded().report
    assert (report.pitch_score, report.rhythm_score, len(report.notes)) == (5, 5, 6)
    assert stand.shows("Pitch 5.00")
    sing(stand, [71, 72, 76])
    stand.wait(4.5)
    stand.until(lambda: stand.session.review.shown.report is not report)
    assert [note.name for note in stand.graded().report.notes] == ["B4", "C5", "E5"]
    stand.key("y")
    assert not stand.position.leg.playing and stand.position.bpm == pytest.approx(120)


def test_a_jump_by_hand_is_where_the_player_is_next_looked_for(studio):
    stand = studio(TUNE, flags=["--follow"])
    stand.wait(1.2)
    stand.conduct("goto 3")
    stand.wait(1.0)
    assert stand.position.quarter == pytest.approx(8, abs=0.3)
    sing(stand, [76, 74, 71])
    assert stand.position.quarter == pytest.approx(11, abs=0.3)
    stand.wait(1.5)
    stand.key("space")
    stand.wait(0.2)
    assert not stand.position.leg.playing


def test_a_listening_stand_leads_while_it_has_the_baton_and_obeys_a_stop(studio):
    stand = studio(TUNE, status=FOLLOWING)
    sing(stand, SCALE[:2])
    assert stand.position.quarter == 0
    stand.feed.status = BATON
    stand.wait(0.3)
    sing(stand, SCALE[:3])
    assert stand.position.quarter == pytest.approx(3, abs=0.3)
    stand.conduct("stop")
    stopped = stand.position.quarter
    sing(stand, SCALE[3:5])
    assert stand.position.quarter == stopped
    stand.conduct("goto 2")
    stand.conduct("start")
    sing(stand, SCALE[4:7])
    assert stand.position.quarter == pytest.approx(7, abs=0.3)
    stand.feed.status = FOLLOWING
    stand.frame()
    given = len(stand.feed.cues)
    sing(stand, [72, 76])
    assert len(stand.feed.cues) == given and not stand.session.leading.wanted


def test_music_that_waits_for_a_dead_microphone_goes_on(studio):
    stand = studio(TUNE, flags=["--follow"])
    sing(stand, SCALE[:4])
    stand.wait(0.6)
    stand.card.unplug()
    stand.until(lambda: not stand.session.leading.wanted)
    stand.wait(1.4)
    assert stand.position.playing and stand.position.quarter > 5.3
