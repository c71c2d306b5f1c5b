"""What can play in place of the built-in synthesizer: a SoundFont, or a MIDI port."""

import queue
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from machine import clock
from protocol import midi_state as midi
from protocol.errors import BattutaError
from protocol.midi_repair import silence
from protocol.midi_state import Timed
from sound.ports import Output
from sound.synth import Placed, Samples

SOUNDFONT_GAIN_DB = -3  # about as loud as the built-in sounds


class SoundFont:
    def __init__(self, path: Path, rate: float) -> None:
        try:
            import tinysoundfont
        except ImportError:
            cure = "pip install --no-deps tinysoundfont"
            raise BattutaError(f"{path}: a SoundFont needs a player: {cure}") from None
        try:
            content = path.read_bytes()
        except OSError as error:
            raise BattutaError(f"{path}: {error.strerror}") from None
        # The player is native code, and trusts the sizes that it reads.
        whole = int.from_bytes(content[4:8], "little") + 8 <= len(content)
        if (content[:4], content[8:12]) != (b"RIFF", b"sfbk") or not whole:
            raise BattutaError(f"{path}: not a whole SoundFont (.sf2 or .sf3)")
        self._player = tinysoundfont.Synth(gain=SOUNDFONT_GAIN_DB, samplerate=round(rate))
        try:
            self._font = self._player.sfload(content)
        except RuntimeError:
            raise BattutaError(f"{path}: the SoundFont is damaged") from None
        self._reset()

    def render(self, start: float, frames: int, messages: Sequence[Placed]) -> Samples:
        block, done = np.zeros((frames, 2), np.float32), 0
        for frame, message in [*messages, (frames, b"")]:
            if frame > done:
                made = np.frombuffer(self._player.generate(frame - done), np.float32)
                block[done:frame], done = made.reshape(-1, 2), frame
            if message:
                self._take(message)
        return block

    def _reset(self) -> None:
        self._state = midi.MidiState()
        for number in range(midi.CHANNELS):
            self._take(bytes([midi.PROGRAM | number, 0]))
            for controller in (midi.ALL_SOUND_OFF, midi.RESET_CONTROLLERS):
                self._take(bytes([midi.CONTROL | number, controller, 0]))

    def _take(self, message: bytes) -> None:
        if midi.is_reset(message):
            self._reset()
        kind, number, player = message[0] & 0xF0, message[0] & 0x0F, self._player
        if kind == midi.SYSEX:
            return
        channel = self._state.channels[number]
        before = [*channel.down, *channel.ringing]
        self._state.apply(message)
        # The pedals are ours to work, so that a note ends here exactly when the state says so.
        for key in before:
            if not channel.sounds(key):
                player.noteoff(number, key)
        with suppress(RuntimeError):  # the font lacks that program: keep the one before
            if kind == midi.NOTE_ON and message[2]:
                player.noteoff(number, message[1])
                player.noteon(number, message[1], message[2])
            elif kind == midi.CONTROL and message[1] != midi.SUSTAIN:
                player.control_change(number, message[1], message[2])
            elif kind == midi.PROGRAM:
                player.program_change(number, message[1], number == midi.DRUM_CHANNEL)
            elif kind == midi.BEND:
                player.pitchbend(number, channel.bend)


class MidiOut:
    """Sends each message when its frame would have sounded, from a thread of its own."""

    def __init__(self, port: Output, rate: float) -> None:
        self._port, self._rate = port, rate
        self._queue: queue.SimpleQueue[Timed | None] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="MIDI out", daemon=True)
        self._thread.start()

    def render(self, start: float, frames: int, messages: Sequence[Placed]) -> Samples:
        for frame, message in messages:
            self._queue.put((start + frame / self._rate, message))
        return np.zeros((frames, 2), np.float32)

    def close(self) -> None:
        self._closing.set()
        self._queue.put(None)
        self._thread.join()
        self._port.close()

    def _run(self) -> None:
        state = midi.MidiState()
        for time, message in iter(self._queue.get, None):
            if self._closing.wait(time - clock.now()):
                break
            self._port.send([message])
            state.apply(message)
        self._port.send(silence(state))
