import random
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

from machine import clock
from protocol.errors import BattutaError
from protocol.midi_state import MidiState
from protocol.piece import Order
from protocol.transport import Leg, Transport
from sound.accompaniment import Note
from sound.mix import Mix, Outputs
from sound.mixer import Mixer
from sound.outputs import FrameTimes
from sound.playhead import View
from sound.speaker import Speaker, Tone
from tests.pieces import Study
from tests.processes import wait_until
from tests.sound.hearing import onsets, pitch_hz, read_wav
from tests.sound.midi import sounding
from tests.sound.ports import MODULE

PIECE = Study(100).piece(Order())
LINES = {0: [Note(0, 400, 69, 80, 73)]}


def follow(speaker, start, tempo=100):
    view = View(PIECE, Transport((Leg(start, playing=True, tempo=tempo),)))
    speaker.follow(lambda: view, lambda piece, parts: LINES)


@pytest.fixture
def card(monkeypatch):
    """A mono sound card in place of sounddevice's, whose calls the test makes."""
    card = SimpleNamespace(latency=0.05, start=lambda: None, close=lambda: None)
    fake = SimpleNamespace(
        query_devices=lambda kind: {"default_samplerate": 44_100, "max_output_channels": 1},
        OutputStream=lambda **given: vars(card).update(given, latency=0.05) or card,
    )
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    interval = sys.getswitchinterval()
    yield card
    sys.setswitchinterval(interval)


@pytest.mark.parametrize(("reported", "headphones"), [(0.08, 0.0), (None, 0.0), (0.08, 0.2)])
def test_the_click_is_early_by_the_latency(card, monkeypatch, reported, headphones):
    speaker, blocks = Speaker(Outputs(), pytest.fail), []
    speaker.wake()
    speaker.mix, speaker.latency = Mix(click=True), headphones
    follow(speaker, start=100.5)
    for block in range(30):
        now = 100 + block * 1024 / 44_100
        monkeypatch.setattr(clock, "now", lambda now=now: now)
        times = (7 + now, 7 + now + reported) if reported else (0, 0)
        stamps = SimpleNamespace(currentTime=times[0], outputBufferDacTime=times[1])
        blocks.append(np.zeros((1024, 1), np.float32))
        card.callback(blocks[-1], 1024, stamps, SimpleNamespace(output_underflow=False))
    first = onsets(np.concatenate(blocks), 44_100)[0] / 44_100
    assert first == pytest.approx(0.5 - (reported or 0.05) - headphones, abs=2e-4)
    assert speaker.clicks(since=0)[0] == (pytest.approx(100.5), 2800, 0.03)


def test_frame_times_follow_a_drifting_card_through_late_calls_and_a_gap():
    rng, times, errors = random.Random(1), FrameTimes(48_000), []
    for block in range(20_000):
        true = block * 1024 / (48_000 * (1 - 150e-6)) + (0.1 if block >= 9000 else 0)
        late = rng.expovariate(1 / 0.003)
        errors.append(times.next_block(true - 0.06 + late, 0.06, 1024, gap=block == 9000) - true)
    assert np.abs([*errors[50:9000], *errors[9050:]]).max() < 0.0005


def test_with_no_sound_card_it_says_so_once_and_goes_on(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    speaker = Speaker(Outputs(), (complaints := []).append)
    for _ in range(3):
        speaker.mix = Mix(click=True)
        assert speaker.play([Tone(60, seconds=2)]) == pytest.approx(clock.now() + 2, abs=1)
    speaker.close()
    assert len(complaints) == 1 and "no sound card" in complaints[0]


def test_a_silent_speaker_starts_no_thread():
    before = set(threading.enumerate())
    speaker = Speaker(Outputs(headless=True), pytest.fail)
    Mixer(speaker).seat(PIECE.parts, [0])
    assert set(threading.enumerate()) <= before


def test_the_wav_holds_clicks_a_beat_apart_to_the_sample(tmp_path):
    speaker = Speaker(Outputs(wav=tmp_path / "out.wav"), pytest.fail)
    speaker.mix = Mix(click=True)
    follow(speaker, clock.now() + 0.1, tempo=500)
    wait_until(lambda: len(speaker.clicks(0)) > 5)
    speaker.close()
    assert np.diff(onsets(*read_wav(tmp_path / "out.wav")))[1:4] == pytest.approx(4800, abs=4)


def test_given_notes_sound_until_hushed(tmp_path):
    path = tmp_path / "out.wav"
    speaker = Speaker(Outputs(wav=path), pytest.fail)
    speaker.play([Tone(69, 0, 60), Tone(40, 50, 1)], program=71)
    wait_until(lambda: path.stat().st_size > 80_000)
    speaker.hush()
    hushed = path.stat().st_size
    wait_until(lambda: path.stat().st_size > hushed + 60_000)
    speaker.close()
    samples, rate = read_wav(path)
    assert pitch_hz(samples, rate) == pytest.approx(440, abs=1) and not samples[-2000:].any()


def test_midi_out_plays_the_part_and_closing_ends_its_note(studio):
    speaker = Speaker(Outputs(headless=True, midi_out="module"), pytest.fail)
    speaker.mix, heard = Mix(parts={0: 0.8}), studio[MODULE].heard
    follow(speaker, clock.now())
    wait_until(lambda: sounding(MidiState(heard)) == {(0, 69)})
    speaker.close()
    assert b"\xc0\x49" in heard and not sounding(MidiState(heard))


def test_an_unwritable_wav_is_named(tmp_path):
    with pytest.raises(BattutaError, match=r"out\.wav: cannot write"):
        Speaker(Outputs(wav=tmp_path / "missing" / "out.wav"), pytest.fail)


WINDS = ("Oboe", "Horn", "Horn", "Horns 3, 4", "Violin 1", "Violin 2")


def mixer_for(words):
    mixer = Mixer(SimpleNamespace(mix=Mix()), words)
    mixer.seat(WINDS, [4])
    return mixer


@pytest.mark.parametrize(
    ("words", "parts"),
    [
        ("", []),
        ("OBOE, 6", [0, 5]),
        ("violin", [4, 5]),
        ("horn", [1, 2]),
        ("Horns 3, 4", [3]),
        ("others", [0, 1, 2, 3, 5]),
        ("all", [0, 1, 2, 3, 4, 5]),
    ],
)
def test_parts_are_chosen_by_name_number_or_absence(words, parts):
    assert sorted(mixer_for(words).speaker.mix.parts) == parts


def test_choices_follow_the_players_into_the_next_piece():
    mixer = mixer_for("oboe")
    mixer.switch(2, True)
    mixer.set_level(2, 0.3)
    mixer.seat(("Horn", "Flute", "Horn", "Oboe"), [])
    assert mixer.speaker.mix.parts == {2: 0.3, 3: 0.8}


@pytest.mark.parametrize("word", ["tuba", "7", "0"])
def test_an_unknown_part_lists_the_parts(word):
    with pytest.raises(BattutaError, match=f"'{word}'.*Oboe, Horn, Horns"):
        mixer_for(f"oboe,{word}").check(WINDS)
