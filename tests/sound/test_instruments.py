import sys

import numpy as np
import pytest

from protocol.errors import BattutaError
from sound.accompaniment import preparation
from sound.desk import Clip, Desk
from sound.instruments import SoundFont
from sound.synth import OSCILLATORS, Synth
from tests.sound.hearing import pitch_hz
from tests.sound.midi import hexes
from tests.sound.soundfont import sine_font

RATE = 44_100


@pytest.fixture(params=["built in", "soundfont"])
def instrument(request, tmp_path):
    if request.param == "built in":
        return Synth(RATE)
    pytest.importorskip("tinysoundfont")
    (tmp_path / "sine.sf2").write_bytes(sine_font())
    return SoundFont(tmp_path / "sine.sf2", RATE)


def rendered(instrument, script, seconds):
    desk = Desk(RATE)
    for time, messages in script.items():
        whole = hexes(messages) if isinstance(messages, str) else messages
        desk.send(instrument, [(time, message) for message in whole])
    return np.concatenate(
        [desk.render(at / RATE, 1024) for at in range(0, int(seconds * RATE), 1024)]
    )


def peak(samples, start, end):
    return np.abs(samples[int(start * RATE) : int(end * RATE)]).max()


def test_a_note_begins_on_its_frame_and_ends_in_silence(instrument):
    samples = rendered(instrument, {5000 / RATE: "90 45 64", 0.5: "90 45 00"}, 1)
    assert np.flatnonzero(samples[:, 0])[0] == pytest.approx(5000, abs=2)
    assert peak(samples, 0.2, 0.4) > 0.02 and peak(samples, 0.8, 1) == 0


@pytest.mark.parametrize(
    ("before", "hz"),
    [
        ([], 440),
        (preparation(0, 0, 415), 415),
        (preparation(0, 0, 443), 443),
        (hexes("e0 00 00"), 392),
        (hexes("b0 65 00, b0 64 00, b0 06 0c, e0 00 00"), 220),
    ],
)
def test_pitch_follows_tuning_and_bend(instrument, before, hz):
    samples = rendered(instrument, {0: before, 0.01: "90 45 50"}, 1)
    assert 1200 * np.log2(pitch_hz(samples, RATE) / hz) == pytest.approx(0, abs=2)


@pytest.mark.parametrize("end", ["b0 40 00", "b0 79 00", "b0 78 00", "f0 7e 7f 09 01 f7"])
def test_the_pedal_holds_a_note_until_it_is_lifted(instrument, end):
    samples = rendered(instrument, {0: "b0 40 7f, 90 45 64", 0.1: "80 45 00", 0.6: end}, 1)
    assert peak(samples, 0.5, 0.6) > 0.02 and peak(samples, 0.9, 1) == 0


def test_pan_and_volume_are_heard(instrument):
    samples = rendered(instrument, {0: "b0 0a 00, 90 45 64", 0.3: "b0 07 00"}, 0.5)
    left, right = np.abs(samples).max(axis=0)
    assert left > 20 * right and peak(samples, 0.4, 0.5) < 1e-3


@pytest.mark.parametrize("program", [0, 6, 11, 19, 40, 47, 52, 56, 68, 71, 73])
def test_every_family_is_in_tune_and_free_of_clicks(program):
    script = {0: [bytes([0xC0, program])], 0.03: "90 39 50", 0.9: "80 39 00"}
    samples = rendered(Synth(RATE), script, 1.6)
    assert 1200 * np.log2(pitch_hz(samples, RATE) / 220) == pytest.approx(0, abs=5)
    power = np.abs(np.fft.rfft(samples[:, 0])) ** 2
    assert power[len(power) // 2 :].sum() < 1e-5 * power.sum()  # a step would fill the top octave


def test_more_notes_than_oscillators_neither_clip_nor_stick():
    synth, keys = Synth(RATE), [(channel, key) for channel in (0, 1, 9) for key in range(128)]
    ons = [bytes([0x90 | channel, key, 127]) for channel, key in keys]
    assert 0.7 < np.abs(rendered(synth, {0: ons}, 0.05)).max() <= 1
    assert OSCILLATORS * 0.9 < synth.oscillators <= OSCILLATORS
    rendered(synth, {0: [on[:2] + b"\0" for on in ons]}, 1.6)
    assert synth.oscillators == 0


def test_a_tutti_is_turned_down_and_not_distorted():
    chord = [bytes([0xC0 | n, 73]) for n in range(9)] + [
        bytes([0x90 | n, 57, 127]) for n in range(9)
    ]
    assert 0.6 < peak(rendered(Synth(RATE), {0: chord}, 0.5), 0.2, 0.5) < 0.75


def test_a_recording_at_another_rate_keeps_its_time_pitch_and_length():
    desk, tone = Desk(RATE), 0.5 * np.cos(2 * np.pi * 330 * np.arange(8000) / 16_000)
    desk.add(Clip(0.1, tone.astype(np.float32), 16_000))
    samples = np.concatenate([desk.render(at / RATE, 1024) for at in range(0, RATE, 1024)])
    assert np.flatnonzero(samples[:, 0])[[0, -1]] / RATE == pytest.approx([0.1, 0.6], abs=2e-4)
    assert pitch_hz(samples, RATE) == pytest.approx(330, abs=0.5)


@pytest.mark.parametrize("content", [b"", b"MThd", sine_font()[:-100], b"RIFF\4\0\0\0sfbk"])
def test_a_broken_soundfont_is_named(tmp_path, content):
    pytest.importorskip("tinysoundfont")
    (tmp_path / "bad.sf2").write_bytes(content)
    with pytest.raises(BattutaError, match=r"bad\.sf2: .*SoundFont"):
        SoundFont(tmp_path / "bad.sf2", RATE)


def test_without_the_player_a_soundfont_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "tinysoundfont", None)
    with pytest.raises(BattutaError, match=r"pip install .*tinysoundfont"):
        SoundFont(tmp_path / "any.sf2", RATE)
