"""What the stand shows while it listens, and what it does when it cannot."""

import math
import sys

import numpy as np
import pygame
import pytest

from library.takes import Takes
from notation.reading.score import read_score
from performer.listening.listener import Frame
from performer.practice.parts import part_of
from performer.practice.reading import Reader
from sound.click import Stroke, sound_of
from tests.performer.listening.playing import RATE, Tone, play
from tests.performer.practice.studio import melody
from tests.performer.stand.rig import FOLLOWING
from tests.scores import write_score

SCALE = [60, 62, 64, 65, 67, 69, 71, 72]


def test_nothing_listens_until_the_player_asks_and_the_microphone_closes_after(studio):
    stand = studio(flags=[])
    assert not (stand.session or stand.card.stream)
    stand.key("e")
    stand.until(lambda: stand.card.stream and stand.card.stream.active)
    assert stand.shows("Listening")
    stand.key("e")
    stand.until(lambda: not stand.card.stream.active)
    assert not stand.shows("Listening")


@pytest.mark.parametrize(("cents", "way"), [(-40, "flat"), (22, ""), (38, "sharp")])
def test_a_note_is_named_within_100_ms_and_called_sharp_or_flat(studio, cents, way):
    stand = studio()
    stand.sound(play([Tone(69 + cents / 100, 0, 1)]))
    stand.frame(0.1)
    assert stand.shows("A4")
    stand.wait(0.4)
    assert stand.session.reading.way == way
    assert stand.session.reading.cents == pytest.approx(cents, abs=2)


def test_our_own_click_is_never_named(studio):
    stand = studio()
    click = np.pad(sound_of(Stroke.DOWNBEAT, RATE), (0, RATE // 4))
    stand.sound(np.tile(click, 4))
    stand.wait(1.2)
    assert stand.session.ear.last_sound == -math.inf


def test_the_pitch_line_runs_through_a_right_note_and_above_a_sharp_one(studio):
    stand = studio("A4:2 A4:2 | A4:4")
    stand.perform([Tone(69, 0, 1), Tone(72, 1, 1)], seconds=2.0)
    stand.stand.redraw()
    stand.frame(0)
    view, pixels = stand.stand.view, pygame.surfarray.array3d(stand.surface).astype(int)
    head = view.lines[0].rect.y + view.chart.pitch_point(0, 0, 69)[2]

    def height(quarter):
        red, _, blue = pixels[round(view.spot(quarter).x), view.area.top :].T
        return head - view.area.top - np.flatnonzero(blue - red > 90).mean()

    assert height(1) == pytest.approx(0, abs=1.5)
    assert height(3) == pytest.approx(0.9 * view.staff_space, abs=1.5)


def test_the_players_a_is_used_alone_and_the_conductors_in_a_rehearsal(studio):
    def cents_of_440():
        stand.frame()
        stand.sound(play([Tone(69, 0, 1)]))
        stand.wait(0.6)
        return stand.session.ear.reading.cents

    stand = studio(flags=[])
    stand.key("u")
    stand.until(lambda: stand.shows("A = 440 Hz"))
    stand.session.choices.set_a4(445)
    assert cents_of_440() == pytest.approx(-20, abs=1)
    assert stand.shows("cents flat")
    assert stand.feed.notices["a4"] == 445  # and so the stand's own notes are tuned to it
    stand.feed.status = FOLLOWING
    stand.conduct("a4 436")
    assert cents_of_440() == pytest.approx(16, abs=1)
    assert stand.shows("A = 436 Hz, set by the conductor")


@pytest.mark.parametrize("lacks", ["PortAudio", "microphone"])
def test_a_stand_that_cannot_listen_says_why_and_scrolls_on(studio, store, monkeypatch, lacks):
    stand = studio(flags=[], plugged=False)
    if lacks == "PortAudio":
        monkeypatch.setitem(sys.modules, "sounddevice", None)
    stand.key("e")
    stand.until(lambda: stand.notices)
    stand.perform(melody(SCALE), seconds=2.0)
    assert len(stand.notices) == 1 and lacks in stand.notices[0]
    assert stand.shows("No microphone")
    assert stand.position.quarter == pytest.approx(4, abs=0.1)
    assert not Takes(store).all()


def test_unplugging_in_mid_take_keeps_and_grades_the_take_so_far(studio):
    stand = studio()
    stand.perform(melody(SCALE), seconds=2.1)
    stand.card.unplug()
    shown = stand.graded()
    assert [note.pitch for note in shown.report.notes] == ["green"] * 4
    assert "plugged in" in shown.comments[0] and "plugged in" in stand.notices[0]
    stand.wait(1.0)
    assert stand.position.playing and stand.position.quarter > 6


def test_calibration_finds_the_delay_and_the_grades_allow_for_it(studio, monkeypatch):
    stand, delay = studio(), 0.14

    def echo(samples, rate):
        stand.sound(np.r_[np.zeros(round(delay * RATE), np.float32), samples[:: rate // RATE]])
        return stand.card.now

    monkeypatch.setattr(stand.session.speaker, "play_recording", echo)
    stand.session.open_settings()
    stand.press("Microphone delay…", "Measure")
    stand.until(lambda: stand.stand.screens[-1]._times)
    stand.wait(5.4)
    stand.until(lambda: stand.shows("The delay is"))
    assert stand.session.choices.latency_ms == pytest.approx(140, abs=3)
    stand.key("escape")
    stand.key("escape")
    stand.perform(melody(SCALE, start=delay))
    assert [note.late_ms for note in stand.graded().report.notes] == pytest.approx([0] * 8, abs=30)


def hear(reader, pitch, quarter, start=0.0):
    for i in range(30):
        reader.hear(Frame(start + i / 100, pitch, -20, [], quarter))
    return start + 0.3


def part(tmp_path, line, shown=0, **options):
    score = read_score(write_score(tmp_path / "part.xml", line, **options))
    return part_of(score, 0, score.piece(), shown)


def test_a_note_is_named_as_the_player_reads_it(tmp_path):
    reader = Reader(part(tmp_path, "F#4 Bb4 C#5 C#5"))
    assert reader.reading(hear(reader, 66, 0.5)).name == "F♯4"
    assert reader.reading(hear(reader, 70, 1.5, 1)).name == "B♭4"
    assert reader.reading(2.0) is None


def test_a_clarinet_is_told_its_written_note_unless_it_reads_at_concert_pitch(tmp_path):
    reader = Reader(part(tmp_path, "D5:4", transpose=-2))
    now = hear(reader, 72, 0.5)
    assert (reader.reading(now).name, reader.reading(now, concert=True).name) == ("D5", "C5")


def test_a_transposed_part_is_respelt(tmp_path):
    notes = part(tmp_path, "Eb4 B4 F#4 C4", shown=2).notes
    spelt = [(n.step, n.alter, n.octave, n.midi) for n in notes]
    assert spelt == [("F", 0, 4, 65), ("C", 1, 5, 73), ("G", 1, 4, 68), ("D", 0, 4, 62)]


def test_three_notes_an_octave_down_move_the_line_but_one_does_not(tmp_path):
    reader, octaves = Reader(part(tmp_path, "C5 D5 E5 F5")), []
    for i, pitch in enumerate([60, 62, 64]):
        hear(reader, pitch, i + 0.5, i)
        octaves.append(reader.octaves)
    assert octaves == [0, 0, -1]
