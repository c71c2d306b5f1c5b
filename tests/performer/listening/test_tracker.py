import tracemalloc

import numpy as np
import pytest

from performer.listening.tracker import DELAY_SECONDS, Tracker, joined
from performer.listening.units import hz_to_midi, name_of
from sound.click import Stroke, sound_of
from tests.performer.listening.playing import RATE, Tone, during, hear, in_a_room, play


@pytest.mark.parametrize("harmonics", [(1,), (0.2, 1, 0.6, 0.5, 0.3, 0.2), (1, 0, 0.6, 0, 0.3)])
def test_the_whole_range_is_heard_to_a_few_cents(harmonics):
    pitches = np.linspace(hz_to_midi(32.0), hz_to_midi(4200.0), 23)
    tones = [Tone(midi, 0.5 * i, 0.4, harmonics=harmonics) for i, midi in enumerate(pitches)]
    frames = hear(play(tones))
    for tone in tones:
        heard = during(frames, tone.start + 0.15, tone.start + 0.3)
        assert heard == pytest.approx(tone.midi, abs=0.05), tone.midi


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44056, 44100, 48000, 96000])
def test_any_sample_rate_gives_the_same_pitch_at_the_same_time(rate):
    frames = hear(play([Tone(57.2, 0.1, 0.6), Tone(64, 0.7, 0.3)], rate), rate)
    assert during(frames, 0.15, 0.67) == pytest.approx(57.2, abs=0.02)
    assert during(frames, 0.73, 0.95) == pytest.approx(64, abs=0.03)
    assert np.diff(frames.time).max() <= 0.01 + 1e-9


def test_the_size_of_the_blocks_changes_nothing():
    samples, tracker = play([Tone(60, 0.1, 0.4), Tone(67, 0.5, 0.4)], 44100), Tracker(44100)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(samples), 150))
    pieces = [frames for block in np.split(samples, cuts) for frames in tracker.feed(block)]
    streamed = joined([*pieces, *tracker.finish()])
    np.testing.assert_allclose(streamed.pitch, hear(samples, 44100).pitch, atol=1e-3)


@pytest.mark.parametrize("midi", [43, 60, 84])
def test_a_new_note_is_named_from_its_first_70_ms(midi):
    samples = play([Tone(midi + 2, 0, 0.5), Tone(midi, 0.5, 0.5)])
    frames = joined(Tracker(RATE).feed(samples[: round(0.575 * RATE)]))
    assert frames.pitch[-1] == pytest.approx(midi, abs=0.3)
    assert DELAY_SECONDS < 0.06


@pytest.mark.parametrize("rate", [8000, 44100, 48000])
def test_a_frame_is_given_60_ms_after_its_time_and_no_later_sound_changes_it(rate):
    samples = play([Tone(50, 0, 0.5), Tone(62, 0.5, 0.5)], rate)
    early, whole = joined(Tracker(rate).feed(samples[: rate * 52 // 100])), hear(samples, rate)
    assert early.time[-1] > 0.52 - 0.06
    np.testing.assert_allclose(early.pitch, whole.pitch[: len(early.pitch)], atol=1e-3)


@pytest.mark.parametrize("level", [0, 1e-3, 0.2])
def test_silence_and_noise_have_no_pitch(level):
    noise = level * np.random.default_rng(0).standard_normal(2 * RATE) + level
    assert np.isnan(hear(noise.astype(np.float32)).pitch[10:]).all()


def test_clipping_keeps_the_pitch():
    frames = hear(np.clip(40 * play([Tone(62, 0, 0.6)]), -1, 1))
    assert during(frames, 0.1, 0.5) == pytest.approx(62, abs=0.03)


def test_a_whisper_after_a_shout_is_heard():
    frames = hear(play([Tone(60, 0, 0.5, level=0.3), Tone(67, 0.6, 0.6, level=0.003)], noise=1e-5))
    assert during(frames, 0.75, 1.1) == pytest.approx(67, abs=0.05)


def with_clicks(samples):
    for i, start in enumerate(range(RATE // 4, len(samples) - RATE // 4, RATE // 2)):
        click = sound_of(Stroke(i % 3), RATE)
        samples[start : start + len(click)] += click
    return samples


@pytest.mark.parametrize("room", [lambda dry: dry, in_a_room])
def test_our_own_click_is_no_note(room):
    frames = hear(room(with_clicks(play([Tone(64, 2.0, 2.0)]))))
    assert np.isnan(during(frames, 0, 1.95)).all()
    assert during(frames, 2.1, 3.9) == pytest.approx(64, abs=0.1)


def test_a_piccolo_on_the_pitch_of_the_click_is_a_note():
    frames = hear(play([Tone(97, 0.1, 0.5, harmonics=(1, 0.1)), Tone(101, 0.6, 0.125)]))
    assert during(frames, 0.17, 0.55) == pytest.approx(97, abs=0.05)
    assert during(frames, 0.67, 0.7) == pytest.approx(101, abs=0.05)


def expecting(midi):
    return lambda time: (np.full(len(time), midi), np.full(len(time), midi))


@pytest.mark.parametrize("ours", [55, 71])
def test_the_part_picks_its_player_out_of_two(ours):
    frames = hear(play([Tone(55, 0, 1), Tone(71, 0, 1)]), register=expecting(ours))
    assert during(frames, 0.1, 0.9) == pytest.approx(ours, abs=0.1)


@pytest.mark.parametrize("wrong_by", [-12, -7, -1, 1, 2, 12])
def test_the_part_does_not_hide_a_wrong_note(wrong_by):
    frames = hear(play([Tone(62 + wrong_by, 0, 0.5)]), register=expecting(62))
    assert during(frames, 0.1, 0.4) == pytest.approx(62 + wrong_by, abs=0.03)


def test_a4_moves_the_names():
    frames = hear(play([Tone(69, 0, 0.4)]), a4=415.3)
    name, cents = name_of(float(frames.pitch[20]), flats=True)
    assert (name, round(cents)) == ("B♭4", 0)


def test_loudness_and_harmonics_are_in_decibels_from_full_scale():
    frames = hear(play([Tone(57, 0, 0.5, level=0.1, harmonics=(1, 0.1, 1))]))
    assert frames.db[25] == pytest.approx(-17, abs=0.3)
    assert frames.harmonics[25, :3] == pytest.approx([-20, -40, -20], abs=1.5)


def test_memory_does_not_grow_with_the_take():
    second, tracker = play([Tone(60, 0, 0.7)]), Tracker(RATE)
    tracemalloc.start()
    held = []
    for _ in range(20):
        list(tracker.feed(second))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] < held[4] + 20_000
