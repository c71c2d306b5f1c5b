"""The built-in synthesizer. All its oscillators are rows of one array, and sound in one pass."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from protocol import midi_state as midi
from protocol.midi_state import Channel, MidiState
from sound import timbres
from sound.timbres import TABLE_BITS, TABLE_SIZE, Layer

Samples = NDArray[np.float32]  # frames by two channels, unless it is said to be mono
Placed = tuple[int, bytes]  # a frame of the block, and the MIDI message for it

OSCILLATORS = 256  # a note takes one or two; past this the faintest gives way
LEVEL = 0.5  # of one note at full velocity: right for a few players; the desk rides a tutti down
INAUDIBLE = 1e-5
HIGHEST_HZ = 9000  # harmonics above this add only glare, and would alias when bent
VIBRATO_HZ, WHEEL_CENTS = 5.5, 40
CUT_SECONDS = 0.01  # the release after All Sound Off: at once, but without a click
HELD = 1e9  # the age at release of a note that is not released yet
TURN = 2.0**32  # a period of the phase, which wraps round with its integer

_ROW = np.dtype(
    [("alive", "?"), ("channel", "i8"), ("key", "i8"), ("phase", "u4")]
    + [(name, "f8") for name in ("hz", "level", "gain", "age", "released", "vibrato")]
    + [(name, "f8") for name in ("attack", "decay", "sustain", "release")]
)


class Instrument(Protocol):
    def render(self, start: float, frames: int, messages: Sequence[Placed]) -> Samples:
        """The next block, whose first frame sounds at `start`. Messages are in order."""


class Synth:
    """Notes begin and end on their frame. Controllers and bend glide from block to block."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._state = MidiState()
        self._rows = np.zeros(OSCILLATORS, _ROW)
        self._waves = np.zeros((OSCILLATORS, TABLE_SIZE), np.float32)
        self._settings = np.array([_settings(channel) for channel in self._state.channels])

    @property
    def oscillators(self) -> int:
        """How many still sound."""
        return int(self._rows["alive"].sum())

    def render(self, start: float, frames: int, messages: Sequence[Placed]) -> Samples:
        for frame, message in messages:
            self._take(message, frame / self._rate)
        alive = np.flatnonzero(self._rows["alive"])
        if not len(alive):
            return np.zeros((frames, 2), np.float32)
        rows = self._rows[alive]
        volume, cents, wheel, pan = self._settings[rows["channel"]].T
        signal = self._oscillate(rows, alive, cents, wheel, frames)
        self._shape(signal, rows, volume)
        self._rows[alive] = rows
        return signal.T @ np.stack([np.cos(pan), np.sin(pan)], axis=1).astype(np.float32)

    def _take(self, message: bytes, delay: float) -> None:
        self._state.apply(message)
        kind, number = message[0] & 0xF0, message[0] & 0x0F
        channel, rows = self._state.channels[number], self._rows
        if kind == midi.SYSEX:
            if midi.is_reset(message):
                self._settings[:] = _settings(Channel())
                self._release(rows["alive"], delay)
            return
        ours = rows["alive"] & (rows["channel"] == number)
        if kind == midi.NOTE_ON and message[2]:
            self._release(ours & (rows["key"] == message[1]), delay)
            self._strike(number, message[1], message[2], delay)
            return
        self._settings[number] = _settings(channel)
        sounding = np.zeros(128, bool)
        sounding[[*channel.down, *channel.ringing]] = True
        self._release(ours & ~sounding[rows["key"]], delay)
        if kind == midi.CONTROL and message[1] == midi.ALL_SOUND_OFF:
            rows["release"][ours] = CUT_SECONDS

    def _release(self, which: NDArray[np.bool_], delay: float) -> None:
        rows = self._rows
        which = which & (rows["released"] == HELD)
        rows["released"][which] = rows["age"][which] + delay

    def _strike(self, number: int, key: int, velocity: int, delay: float) -> None:
        channel, drum = self._state.channels[number], number == midi.DRUM_CHANNEL
        program = channel.program[2] if channel.program else 0
        for layer in timbres.of_drum(key) if drum else timbres.of_program(program):
            hz = self._frequency(layer, key)
            if hz > self._rate / 2.5:
                continue
            level = LEVEL * layer.level * (velocity / 127) ** layer.touch
            level *= 0.7 if channel.pedal(midi.SOFT) else 1.0
            decay = layer.decay * (1.0 if drum else 2 ** ((60 - key) / 24))  # long strings ring on
            row = int(np.argmin(np.where(self._rows["alive"], self._rows["gain"], -1.0)))
            # Waves that all began at the same point would add up to a spike in every chord.
            phase = int(TURN * (key * 0.618 % 1))
            self._rows[row] = (
                *(True, number, key, phase, hz, level, level * self._settings[number, 0]),
                *(-delay, HELD, layer.vibrato, layer.attack, decay, layer.sustain, layer.release),
            )
            harmonics = min(max(int(HIGHEST_HZ / hz), 1), timbres.MOST_HARMONICS)
            self._waves[row] = timbres.wave(layer.rolloff, layer.even, harmonics)

    def _frequency(self, layer: Layer, key: int) -> float:
        if layer.rolloff == timbres.NOISE:
            return self._rate / TABLE_SIZE  # one point of the wave for each frame
        return layer.hz or 440 * 2 ** ((key - 69) / 12) * layer.ratio

    def _oscillate(
        self,
        rows: NDArray[np.void],
        places: NDArray[np.intp],
        cents: NDArray[np.float64],
        wheel: NDArray[np.float64],
        frames: int,
    ) -> Samples:
        # A player lets the vibrato grow once the note has spoken.
        depth = (rows["vibrato"] + wheel) * np.clip(rows["age"] / 0.4, 0, 1)
        cents = cents + depth * np.sin(2 * np.pi * VIBRATO_HZ * rows["age"] + rows["key"])
        turns = np.minimum(rows["hz"] * 2 ** (cents / 1200) / self._rate, 0.5)
        step = (turns * TURN).astype(np.uint32)
        phase = step[:, None] * np.arange(frames, dtype=np.uint32)
        phase += rows["phase"][:, None]
        rows["phase"] = phase[:, -1] + step
        phase >>= 32 - TABLE_BITS
        phase += (places * TABLE_SIZE).astype(np.uint32)[:, None]
        signal: Samples = self._waves.ravel().take(phase)
        return signal

    def _shape(self, signal: Samples, rows: NDArray[np.void], volume: NDArray[np.float64]) -> None:
        """Multiply by the envelopes, and move the rows on by one block."""
        frames = signal.shape[1]
        seconds = frames / self._rate
        along = np.arange(frames, dtype=np.float32) / frames

        def line(
            which: NDArray[np.bool_] | slice, first: NDArray[np.float64], rise: NDArray[np.float64]
        ) -> Samples:
            values: Samples = rise[which, None].astype(np.float32) * along
            values += first[which, None].astype(np.float32)
            return values

        age, attack, release = rows["age"], rows["attack"], rows["release"]
        fading = np.exp(-(age + seconds) / rows["decay"])
        gain = rows["level"] * (rows["sustain"] + (1 - rows["sustain"]) * fading)
        signal *= line(slice(None), rows["gain"], gain * volume - rows["gain"])
        # Most notes are neither beginning nor ending, so only those that are pay for it.
        if (young := age < attack).any():
            signal[young] *= line(young, age / attack, seconds / attack).clip(0, 1)
        left = 1 - (age - rows["released"]) / release
        if (ending := age + seconds > rows["released"]).any():
            signal[ending] *= line(ending, left, -seconds / release).clip(0, 1) ** 2
        rows["alive"] = (left > seconds / release) & (gain > INAUDIBLE)
        rows["gain"], rows["age"] = gain * volume, age + seconds


def _settings(channel: Channel) -> tuple[float, float, float, float]:
    """A channel's gain, its detuning and added vibrato in cents, and its angle from the left."""
    volume = (channel.controller(midi.VOLUME) * channel.controller(midi.EXPRESSION) / 127**2) ** 2
    semitones, cents = channel.parameter(midi.BEND_RANGE)
    bend = 0.0 if channel.bend is None else channel.bend / midi.BEND_CENTRE - 1
    high, low = channel.parameter(midi.FINE_TUNING)
    tuning = channel.parameter(midi.COARSE_TUNING)[0] - 64 + (high << 7 | low) / 8192 - 1
    return (
        volume,
        bend * (100 * semitones + cents) + 100 * tuning,
        WHEEL_CENTS * channel.controller(midi.MODULATION) / 127,
        np.pi / 2 * max(channel.controller(midi.PAN) - 1, 0) / 126,
    )
