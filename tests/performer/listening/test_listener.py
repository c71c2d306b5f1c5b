import sys
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from machine import clock
from notation.reading.score import read_score
from performer.listening import sources
from performer.listening.audio import read_whole
from performer.listening.beats import Beats
from performer.listening.calibration import measure_latency
from performer.listening.grading import grade
from performer.listening.listener import Listener
from performer.listening.part import Part
from performer.listening.recorder import Recorder
from performer.listening.sources import Microphone, Playback
from performer.solo import Solo
from protocol.errors import BattutaError
from sound.click import Stroke, sound_of
from tests.performer.listening.fake_card import FakeCard
from tests.performer.listening.playing import RATE, Tone, in_a_room, performed, play, save
from tests.processes import wait_until
from tests.scores import write_score

A_SECOND = play([Tone(69, 0.2, 0.5)])
IN_WHOLE_BLOCKS = A_SECOND[: RATE - RATE % round(sources.BLOCK_SECONDS * RATE)]


@pytest.fixture
def card(monkeypatch):
    return FakeCard(monkeypatch)


@pytest.fixture
def troubles():
    return []


@pytest.fixture
def listener(card, troubles):
    with closing(Listener(Microphone(), trouble=troubles.append)) as listener:
        yield listener


@pytest.fixture
def music(tmp_path):
    score = read_score(write_score(tmp_path / "a.musicxml", "C4 E4 G4 G4 | C5 B4 G4 D4"))
    return SimpleNamespace(part=Part.of(score, 0), feed=Solo(score))


def hear_out(card, listener, samples, step=0.1, **options):
    """Speak no faster than the listener listens, so that it reads the clock as it would live."""
    for first in range(0, len(samples), round(step * RATE)):
        card.speak(samples[first : first + round(step * RATE)], **options)
        options = {}
        wait_until(
            lambda: listener.latest and listener.latest.time > card.now - 0.06 - listener.latency
        )


def onsets(listener, card):
    frames = listener.since(0)
    voiced = ~np.isnan([frame.pitch for frame in frames])
    return [frames[i + 1].time - card.start for i in np.flatnonzero(voiced[1:] & ~voiced[:-1])]


def test_the_callback_gives_frames_timed_when_they_were_played(card, listener):
    listener.latency = 0.05
    hear_out(card, listener, A_SECOND, step=1)
    assert onsets(listener, card) == pytest.approx([0.15], abs=0.02)
    assert listener.since(card.start + 0.4)[0].pitch == pytest.approx(69, abs=0.02)
    assert not listener.clipping
    hear_out(card, listener, np.sign(A_SECOND), step=1)
    assert listener.clipping


def test_after_an_overflow_the_take_and_the_frames_keep_their_time(card, listener, tmp_path):
    takes = []
    listener.record(tmp_path / "take.flac", takes.append)
    hear_out(card, listener, IN_WHOLE_BLOCKS, step=1)
    hear_out(card, listener, IN_WHOLE_BLOCKS, step=1, lose=0.3)
    listener.stop_recording()
    each = len(IN_WHOLE_BLOCKS) / RATE
    assert wait_until(lambda: takes)[0].seconds == pytest.approx(2 * each + 0.3, abs=0.001)
    assert onsets(listener, card) == pytest.approx([0.2, each + 0.5], abs=0.02)
    assert listener.overflows == 1


def test_a_full_backlog_loses_sound_but_never_holds_up_the_callback(card, monkeypatch):
    monkeypatch.setattr(sources, "BACKLOG_BLOCKS", 3)
    with closing(Microphone()) as microphone:
        microphone.open()
        card.speak(A_SECOND)
        assert not any(microphone.read().after_gap for _ in range(3))
        card.speak(A_SECOND[:1000])
        assert microphone.read().after_gap


def test_a_card_that_gives_no_times_is_timed_by_its_stated_latency(card):
    with closing(Microphone()) as microphone:
        microphone.open()
        times = SimpleNamespace(currentTime=0, inputBufferAdcTime=0)
        card.stream.callback(np.ones((320, 2)), 320, times, SimpleNamespace(input_overflow=False))
        assert microphone.read().time == pytest.approx(card.now - 0.03)


@pytest.mark.parametrize("silently", [False, True])
def test_unplugging_keeps_the_take_and_plugging_in_resumes(
    card, listener, troubles, tmp_path, silently
):
    takes = []
    listener.record(tmp_path / "take.flac", takes.append)
    hear_out(card, listener, A_SECOND, step=1)
    card.unplug()
    card.stream.active, card.now = silently, card.now + 3 * silently
    (take,) = wait_until(lambda: takes)
    assert "plugged in" in take.trouble and troubles == [take.trouble] and not listener.recording
    assert read_whole(take.path)[0] == pytest.approx(IN_WHOLE_BLOCKS, abs=1e-4)
    card.plugged = True
    wait_until(lambda: card.wait(1) or card.stream.active)
    hear_out(card, listener, A_SECOND, step=1)
    assert not listener.trouble


@pytest.mark.parametrize("missing", ["PortAudio", "microphone"])
def test_what_is_missing_is_said_once_and_a_take_still_ends(monkeypatch, tmp_path, missing):
    FakeCard(monkeypatch, plugged=False)
    if missing == "PortAudio":
        monkeypatch.setitem(sys.modules, "sounddevice", None)
    troubles, takes = [], []
    with closing(Listener(Microphone(), trouble=troubles.append)) as listener:
        listener.record(tmp_path / "take.flac", takes.append)
        assert missing in wait_until(lambda: takes)[0].trouble
    assert troubles == [listener.trouble]


def test_a_take_that_cannot_be_written_ends_and_listening_goes_on(card, listener, tmp_path):
    takes = []
    (tmp_path / "take.flac").mkdir()
    listener.record(tmp_path / "take.flac", takes.append)
    hear_out(card, listener, A_SECOND, step=1)
    assert "cannot write the take" in takes[0].trouble


def test_a_take_is_graded_against_the_beats_that_it_noted(card, listener, music, tmp_path):
    takes, listener.latency = [], 0.15
    listener.attend(music.part, music.feed.moment)
    listener.record(tmp_path / "take.flac", takes.append)
    music.feed.cue("start 1")
    start = music.feed.moment(card.now).transport.legs[-1].time - card.now
    beats = Beats([start + 0.15, start + 0.65], [0, 1])
    hear_out(card, listener, play(performed(music.part, beats)))
    listener.close()
    report = grade(music.part, takes[0].path, takes[0].beats, span=takes[0].beats.span)
    assert [note.late_ms for note in report.notes] == pytest.approx([0] * 8, abs=20)
    assert len(takes[0].beats.times) < 8


def test_noted_beats_keep_to_a_ramp_and_end_at_a_jump(card, music, tmp_path):
    takes, truth = [], {}
    recorder = Recorder(tmp_path / "take.wav", takes.append)
    music.feed.cue("start")
    music.feed.cue("ramp 60 2")
    for step in range(300):
        recorder.write(np.zeros(320), RATE, card.now)
        card.wait(0.02)
        if step == 200:
            music.feed.cue("goto 1")
        moment = music.feed.moment(card.now)
        if not recorder.mark(moment, card.now):
            break
        truth[card.now - card.start] = moment.position.quarter
    recorder.finish()
    assert 200 <= len(truth) < 210  # a cue takes effect a moment later
    assert takes[0].beats.quarter_at(np.array([*truth])) == pytest.approx(
        [*truth.values()], abs=0.003
    )


@pytest.mark.parametrize("after", [0.0002, 0.02])
def test_a_start_and_a_stop_between_two_blocks_keep_their_times(card, music, tmp_path, after):
    takes = []
    recorder = Recorder(tmp_path / "take.wav", takes.append)
    music.feed.cue("start 1")
    downbeat = music.feed.moment(card.now).transport.legs[-1].time
    for now in downbeat + after + 0.04 * np.arange(-40, 110):
        recorder.write(np.zeros(640), RATE, now)
        recorder.mark(music.feed.moment(now), now)
    recorder.finish()
    times = takes[0].beats.time_at(np.array([0, 7.9999]))
    assert times == pytest.approx([1.6 - after, 5.6 - after], abs=0.001)


def test_following_moves_the_feed_at_the_players_tempo_and_waits(card, listener, music):
    listener.follow(music.part, 0, music.feed.cue)
    samples = play(performed(music.part, Beats([0.5, 1.3], [0, 1]))[:6], after=1.5)
    seen = []
    for piece in np.array_split(samples[: 68 * 1600], 68):
        hear_out(card, listener, piece)
        seen.append(music.feed.moment(card.now).position.quarter)
    assert seen[3] == 0
    assert seen == sorted(seen)
    assert seen[25:50] == pytest.approx((np.arange(26, 51) / 10 - 0.5) / 0.8, abs=0.25)
    assert seen[-5] == seen[-1] == pytest.approx(6.2, abs=0.3)


def test_following_stops_when_its_cue_is_refused(card, listener, music, troubles):
    def refuse(words, now):
        raise BattutaError("this stand does not hold the baton")

    listener.follow(music.part, 0, refuse)
    hear_out(card, listener, A_SECOND, step=1)
    assert troubles == ["this stand does not hold the baton"] and listener.place is None


@pytest.mark.parametrize("audible", [True, False])
def test_calibration_finds_the_delay_or_says_that_it_cannot(card, listener, tmp_path, audible):
    takes, times = [], 0.3 + 0.7 * np.arange(5)
    samples = 0.003 * np.random.default_rng(0).standard_normal(4 * RATE).astype(np.float32)
    click = 0.2 * audible * sound_of(Stroke.BEAT, RATE)
    for time in times:
        samples[round((time + 0.137) * RATE) :][: len(click)] += click
    listener.latency = 0.03
    listener.record(tmp_path / "take.wav", takes.append)
    hear_out(card, listener, in_a_room(samples), step=4)
    listener.close()
    if audible:
        assert measure_latency(takes[0], card.start + times) == pytest.approx(0.107, abs=0.002)
    else:
        with pytest.raises(BattutaError, match="not heard"):
            measure_latency(takes[0], card.start + times)


def test_a_long_take_holds_no_more_memory_than_a_short_one(card, music, tmp_path, monkeypatch):
    monkeypatch.setattr("performer.listening.listener.KEPT_FRAMES", 100)
    held = []
    with closing(Listener(Microphone())) as listener:
        listener.follow(music.part, 0, lambda words, now: None)
        listener.record(tmp_path / "take.flac", lambda take: None)
        for _ in range(12):
            hear_out(card, listener, A_SECOND, step=1)
            held.append(sys.getallocatedblocks())
    # Every second of frames that was kept would be a thousand blocks.
    assert min(held[-3:]) < max(held[2:5]) + 1000


def test_a_file_is_played_in_real_time_and_then_silence(tmp_path):
    source = Playback(save(tmp_path / "a.wav", play([Tone(69, 0, 0.2)], after=0)))
    begun = clock.now()
    with closing(Listener(source)) as listener:
        frames = wait_until(lambda: len(listener.since(0)) > 30 and listener.since(0))
    assert frames[10].pitch == pytest.approx(69, abs=0.02) and np.isnan(frames[30].pitch)
    assert clock.now() - begun > len(frames) / 100
