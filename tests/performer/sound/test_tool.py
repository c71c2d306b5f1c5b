import argparse
from contextlib import closing, contextmanager

import numpy as np
import pytest

from battuta.features import sound
from library.store import Store
from notation.engraving.client import Engraver
from notation.reading.score import read_score
from protocol.piece import Order
from sound.lines import Lines
from tests.performer.stand.rig import Rig
from tests.processes import Nodes, free_port, wait_until
from tests.scores import write_score
from tests.sound.hearing import pitch_hz, read_wav
from tests.sound.midi import smf

DUO = {"Flute": "A4:4~ | " * 60 + "A4:4", "Oboe": "E5:4~ | " * 60 + "E5:4"}


@pytest.fixture
def duo(tmp_path):
    write_score(tmp_path / "duo.musicxml", parts=DUO)
    return tmp_path / "duo.musicxml"


def test_the_menu_sets_the_sound_and_all_but_the_click_is_remembered(duo, tmp_path):
    parser = argparse.ArgumentParser()
    sound.stand_arguments(parser)

    @contextmanager
    def stand():
        with Rig(duo, engraver, store, (700, 800), part="oboe", headless=True) as rig:
            speaker = sound.speaker_of(parser.parse_args([]), rig.stand)
            assert sound.speaker_of(parser.parse_args([]), rig.stand) is speaker
            yield rig.settle(), speaker

    with Engraver() as engraver, closing(Store(tmp_path)) as store:
        with stand() as (rig, speaker):
            rig.key("c")
            rig.key("k")
            assert speaker.mix.click and list(speaker.mix.parts) == [0]
            rig.stand.actions["mixer"].run()
            rig.press("3", "Flute", "Oboe")
            assert speaker.mix.subdivide == 3 and list(speaker.mix.parts) == [1]
        with stand() as (rig, speaker):
            assert speaker.mix.subdivide == 3 and not speaker.mix.audible


def test_staccato_is_short_a_slur_is_joined_and_other_notes_breathe(tmp_path):
    write_score(path := tmp_path / "a.musicxml", "C4. D4( E4) F4^")
    lines, piece = Lines(lambda piece: path, pytest.fail), read_score(path).piece(Order())
    notes = wait_until(lambda: lines.of(piece, [0, 5]))[0]
    assert [note.end for note in notes] == pytest.approx([0.44, 2, 2.94, 4])


def test_a_score_that_cannot_be_read_is_complained_of_once(duo, tmp_path):
    lines = Lines(lambda piece: tmp_path / "gone", (complaints := []).append)
    piece = read_score(duo).piece(Order())
    assert wait_until(lambda: lines.of(piece, [0])) == lines.of(piece, [0]) == {0: ()}
    assert len(complaints) == 1


def test_the_conductor_plays_the_absent_and_a_stand_hears_its_keyboard(duo, tmp_path):
    hall, own, keys = tmp_path / "hall.wav", tmp_path / "stand.wav", tmp_path / "keys.mid"
    keys.write_bytes(smf("00 c0 47  00 90 39 60  ff 7f 80 39 00"))
    address = f"127.0.0.1:{(port := free_port())}"

    def sounds(path, hz):
        samples, rate = read_wav(path)
        latest = samples[-12_000:]
        return np.any(latest) and abs(pitch_hz(latest, rate) - hz) < 4

    with Nodes(tmp_path) as nodes:
        flags = ("--accompany", "absent", "--wav", hall, "--midi", keys)
        nodes.start("conduct", duo, "--port", port, *flags)
        flags = ("--headless", "--hear-midi", "--wav", own, "--trace", "TRACE")
        nodes.start("play", "--conductor", address, "--part", 1, *flags, home="stand").wait_for()
        wait_until(lambda: sounds(own, 220))
        nodes.run("cue", "--conductor", address, "start")
        wait_until(lambda: sounds(hall, 659.3))
        nodes.run("cue", "--conductor", address, "stop")
        wait_until(lambda: not read_wav(hall)[0][-4800:].any())
