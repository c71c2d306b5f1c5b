import json
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, closing

import mido
import pytest

from battuta.cli import main
from machine import clock
from protocol.errors import BattutaError
from protocol.midi_state import MidiState
from sound import ports
from sound.midi_udp import Pairing
from sound.relay import Playout, Transmitter
from tests.processes import wait_until
from tests.sound.hearing import pitch_hz, read_wav
from tests.sound.midi import hexes, smf, sounding
from tests.sound.ports import KEYBOARD, MODULE


@pytest.fixture
def midi():
    with ExitStack() as stack:

        def start(*words):
            command = [sys.executable, "-m", "battuta", "midi", *map(str, words)]
            node = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
            stack.callback(node.kill)
            return node

        yield start


def receiver(midi, *flags):
    node = midi("receive", "--port", 0, *flags)
    return node, re.search(r"listening on (\S+)", node.stderr.readline())[1]


def traced(path):
    return [bytes(json.loads(line)["midi"]) for line in path.read_text().splitlines()]


@pytest.mark.skipif(sys.platform == "win32", reason="has no way to send one process a Ctrl-C")
def test_a_file_is_heard_at_the_other_end_and_its_last_note_is_ended(midi, tmp_path):
    wav, heard, taken, piece = (tmp_path / name for name in ("a.wav", "heard", "taken", "A.MID"))
    piece.write_bytes(smf("00 f0 03 7d 01 f7  00 c0 47  00 90 45 60  40 b0 07 7f"))
    node, address = receiver(midi, "--wav", wav, "--trace", heard, "--buffer", 300)
    assert main(["midi", "send", str(piece), "--to", address, "--trace", str(taken)]) == 0
    assert "the first sender heard" in node.stderr.readline()
    assert "has stopped" in node.stderr.readline()
    node.send_signal(signal.SIGINT)
    assert (node.wait(30), node.stderr.read()) == (130, "")
    assert (
        traced(heard) == traced(taken) == hexes("f0 7d 01 f7, c0 47, 90 45 60, b0 07 7f, 80 45 40")
    )
    assert pitch_hz(*read_wav(wav)) == pytest.approx(440, abs=1)


def test_a_keyboard_plays_a_module_and_stopping_the_sender_lifts_its_keys(studio):
    module = ports.open_output("sound", pytest.fail)
    playout = Playout(0.02, lambda due: module.send(message for _, message in due))
    with closing(playout):
        with closing(Transmitter("stage piano", 0.999)) as transmitter:
            studio[KEYBOARD].play(mido.Message("program_change", program=5))
            transmitter.start(lambda datagram: playout.accept(datagram, clock.now()))
            wait_until(lambda: studio[MODULE].heard == [b"\xc0\x05"])
            studio[KEYBOARD].play(mido.Message("note_on", note=60))
            wait_until(lambda: sounding(MidiState(studio[MODULE].heard)))
        wait_until(lambda: not sounding(MidiState(studio[MODULE].heard)))


@pytest.mark.parametrize(
    ("words", "cause", "listed"),
    [
        ("send Organ --to 127.0.0.1:9", "no MIDI input 'Organ'", KEYBOARD),
        ("send broken.mid --to 127.0.0.1:9", "broken.mid: the MIDI file is cut short", KEYBOARD),
        ("send gone.mid --to 127.0.0.1:9", "gone.mid: No such file", KEYBOARD),
        ("receive --port 0 --out Organ", "no MIDI output 'Organ'", MODULE),
    ],
)
def test_bad_input_exits_2_and_lists_the_ports(
    studio, tmp_path, monkeypatch, capsys, words, cause, listed
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.mid").write_bytes(smf("00 90 3c 50")[:-3])
    assert main(["midi", *words.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and listed in line


def test_the_first_port_is_an_instrument_and_not_the_loopback(studio):
    assert ports.open_input("", print).name == KEYBOARD


def test_without_a_backend_the_extra_is_named(studio, monkeypatch):
    monkeypatch.setenv("MIDO_BACKEND", "not_installed")
    mido.set_backend()
    with pytest.raises(BattutaError, match="pip install python-rtmidi"):
        ports.open_input("", print)


FIRST, RESTARTED, STRANGER = ("10.0.0.1", 1), ("10.0.0.1", 2), ("10.0.0.2", 1)


def test_the_first_sender_keeps_the_receiver_even_over_its_restart():
    pairing = Pairing(None, (said := []).append)
    pairing.heard(FIRST)
    assert [pairing.admits(source) for source in (FIRST, RESTARTED, STRANGER)] == [1, 0, 0]
    pairing.lost()
    assert [pairing.admits(source) for source in (RESTARTED, STRANGER, STRANGER)] == [1, 0, 0]
    assert sum("ignoring 10.0.0.2" in line for line in said) == 1


def test_a_paired_receiver_ignores_whoever_comes_first():
    pairing = Pairing("10.0.0.2", print)
    assert [pairing.admits(source) for source in (FIRST, STRANGER)] == [False, True]
