import pygame
import pytest

from performer.stand.pedals import Presses
from tests.performer.stand.rig import FOLLOWING


def tread(rig, controller, levels=(10, 50, 66, 62, 70, 127, 90, 63, 65, 30, 0)):
    """One press of a continuous pedal, which trembles on its way."""
    for level in levels:
        rig.stand.router.midi(bytes([0xB3, controller, level]), rig.feed.now)
        rig.frame(0.02)


@pytest.mark.parametrize("key", ["left", "up", "page up", "space"])
def test_the_left_pedal_starts_and_pauses(stand, key):
    rig = stand().settle()
    rig.key(key)
    assert rig.position.playing
    rig.key(key)
    assert not rig.position.playing and rig.position.quarter > 0


@pytest.mark.parametrize("key", ["right", "down", "page down", "return"])
def test_the_right_pedal_taps_the_tempo(stand, key):
    rig = stand().settle()
    rig.conduct("start")
    for _ in range(6):
        started = rig.feed.now
        rig.key(key)
        rig.frame(started + 0.6 - rig.feed.now)
    assert rig.position.bpm == pytest.approx(100, abs=3)


def test_a_bounce_counts_once(stand):
    rig = stand().settle()
    for kind in (pygame.KEYDOWN, pygame.KEYUP) * 3:
        rig.send(kind, key=pygame.K_LEFT, mod=0, unicode="")
        rig.frame(0.01)
    assert rig.feed.cues == ["start"]


@pytest.mark.parametrize("releases", [False, True])
def test_a_pedal_that_repeats_while_held_counts_once(releases):
    presses, fresh = Presses(), []
    for time in [0.0, *(0.05 * i + 0.5 * (not releases) for i in range(1, 60))]:
        fresh.append(presses.down("left", time))
        if releases:
            presses.up("left", time + 0.02)
    assert fresh.count(True) == 1


def test_a_lost_release_does_not_kill_the_pedal():
    presses = Presses()
    assert presses.down("left", 0.0) and presses.down("left", 2.0)


def test_a_midi_pedal_acts_once_a_press(stand):
    rig = stand().settle()
    for controller in (67, 64, 64, 67, 1):
        tread(rig, controller)
    assert rig.feed.cues == ["start", "tap", "tap", "stop"]


def test_notes_and_programs_are_pedals_too_and_other_messages_are_not():
    messages = ["903c40", "903c00", "903c40", "803c40", "c005", "f8", "", "b040", "e00040"]
    presses = Presses()
    heard = [presses.midi(bytes.fromhex(message), time) for time, message in enumerate(messages)]
    assert list(filter(None, heard)) == ["MIDI note 60", "MIDI note 60", "MIDI program 5"]


def test_pedals_are_remapped_by_treading_on_them_and_stay_so(stand):
    rig = stand().settle()
    rig.menu("Pedals…")
    tread(rig, 66)
    rig.press("A bar on")
    rig.key("left")
    rig.press("None")
    rig.stand.close()
    rig = stand().settle()
    tread(rig, 66)
    rig.key("left")
    assert rig.feed.cues == ["step +1"]
    rig.menu("Pedals…")
    rig.press("Back to the usual jobs")
    rig.key("escape")
    rig.key("left")
    assert rig.position.playing


def test_a_followers_pedals_look_ahead_and_return_but_not_in_a_concert(stand):
    rig = stand(status=FOLLOWING).settle()
    camera = rig.stand.desk.camera
    rig.key("right")
    assert camera.browsing and rig.stand.view.offset > 0
    rig.key("left")
    assert not camera.browsing
    rig.key("l")
    rig.key("right")
    assert not camera.browsing and not rig.feed.cues
