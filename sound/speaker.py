"""A node's one source of sound. It opens nothing until something is to be heard."""

import threading
from collections import deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from machine import clock
from protocol import midi_state as midi
from protocol.errors import BattutaError
from protocol.midi_receiver import Timed
from protocol.midi_repair import RELEASE_VELOCITY
from protocol.piece import Piece
from sound import click, ports
from sound.accompaniment import GIVEN_CHANNEL, Line, preparation
from sound.desk import Clip, Desk
from sound.follower import Follower, View
from sound.instruments import MidiOut, SoundFont
from sound.mix import Mix
from sound.outputs import Card, Complain, NoCard
from sound.synth import Instrument, Samples, Synth

LinesOf = Callable[[Piece, Collection[int]], Mapping[int, Line]]
NO_LINES: Mapping[int, Line] = {}
REMEMBERED_CLICKS = 256


@dataclass(frozen=True, slots=True)
class Outputs:
    headless: bool = False  # do all the work, with no sound card
    wav: Path | None = None  # write here instead
    soundfont: Path | None = None
    midi_out: str | None = None  # the port that plays the notes; the click stays here


class Tone(NamedTuple):
    midi: int
    start: float = 0.0  # seconds
    seconds: float = 1.0
    velocity: int = 90


class Sounded(NamedTuple):
    time: float
    hz: float
    seconds: float


class _Rig(NamedTuple):
    desk: Desk
    ahead: float  # what is asked for this long before its time is not late
    score: Instrument
    live: Instrument  # another's playing has all sixteen channels to itself


class Speaker:
    """Any thread may call. Times are those of `machine.clock`, at the listener's ear."""

    def __init__(self, outputs: Outputs, complain: Complain) -> None:
        """Raises `BattutaError` for a file or port that was named and cannot be used."""
        self.latency = 0.0  # seconds that the card does not know of, as to Bluetooth headphones
        self._outputs, self._complain = outputs, complain
        self._mix, self._follower = Mix(), Follower()
        self._view: Callable[[], View | None] = lambda: None
        self._lines: LinesOf = lambda piece, parts: NO_LINES
        self._clicks: deque[Sounded] = deque(maxlen=REMEMBERED_CLICKS)
        self._recording: Clip | None = None
        self._lock, self._opened = threading.Lock(), ExitStack()
        self._rig: _Rig | None = None
        self._tried = False
        if outputs.wav or outputs.soundfont or outputs.midi_out is not None:
            self.wake()

    def follow(self, view: Callable[[], View | None], lines: LinesOf) -> None:
        """Both are asked for each block, on the sound's thread, and must not wait."""
        self._view, self._lines = view, lines

    @property
    def mix(self) -> Mix:
        return self._mix

    @mix.setter
    def mix(self, mix: Mix) -> None:
        self._mix = mix
        if mix.audible and not self._tried:  # a card can take a second to open
            threading.Thread(target=self.wake, name="sound card", daemon=True).start()

    def play(self, tones: Sequence[Tone], program: int = 0) -> float:
        """Sound some notes, in place of any given before. Returns when the last one ends."""
        self.hush()
        rig, view = self.wake(), self._view()
        start = self._soonest(rig)
        setup = preparation(GIVEN_CHANNEL, program, view.a4_hz if view else 440.0)
        messages = [(start, message) for message in setup]
        for tone in sorted(tones, key=lambda tone: tone.start):
            on = bytes([midi.NOTE_ON | GIVEN_CHANNEL, tone.midi, tone.velocity])
            off = bytes([midi.NOTE_OFF | GIVEN_CHANNEL, tone.midi, RELEASE_VELOCITY])
            # A hair early, or rounding could end the next note of the same pitch instead.
            end = start + tone.start + tone.seconds * 0.999
            messages += [(start + tone.start, on), (end, off)]
        if rig:
            rig.desk.send(rig.score, messages)
        return max(time for time, _ in messages)

    def play_recording(self, samples: Samples, rate: float) -> float:
        """Sound mono samples, in place of any given before. Returns when the first is heard."""
        self.hush()
        rig = self.wake()
        self._recording = clip = Clip(self._soonest(rig), samples, rate)
        if rig:
            rig.desk.add(clip)
        return clip.time

    def hush(self) -> None:
        """End what `play` and `play_recording` began."""
        if rig := self._rig:
            rig.desk.remove(self._recording)
            rig.desk.withdraw(rig.score, lambda message: message[0] & 0x0F == GIVEN_CHANNEL)
            off = bytes([midi.CONTROL | GIVEN_CHANNEL, midi.ALL_NOTES_OFF, 0])
            rig.desk.send(rig.score, [(0.0, off)])

    def perform(self, messages: Iterable[Timed]) -> None:
        """Play live MIDI. All of it is put off by the same time, and so keeps its spacing."""
        if rig := self.wake():
            delay = rig.ahead + self.latency
            rig.desk.send(rig.live, [(time + delay, message) for time, message in messages])

    def clicks(self, since: float) -> list[Sounded]:
        """Our own clicks, for a microphone to ignore. Each is known just before it sounds."""
        return [sounded for sounded in self._clicks.copy() if sounded.time >= since]

    def wake(self) -> _Rig | None:
        """Open the output, or say once that there is none."""
        with self._lock:
            if not self._tried:
                self._tried = True
                with ExitStack() as opened:
                    self._open(opened)
                    self._opened = opened.pop_all()
            return self._rig

    def close(self) -> None:
        with self._lock:
            self._tried = True
            self._opened.close()
            self._rig = None

    def _soonest(self, rig: _Rig | None) -> float:
        return clock.now() + (rig.ahead + self.latency if rig else 0.0)

    def _open(self, opened: ExitStack) -> None:
        outputs = self._outputs
        port = None if outputs.midi_out is None else ports.open_output(outputs.midi_out)
        output, heard = self._output()
        opened.callback(output.close)
        if port:
            out = MidiOut(port, output.rate, self._complain)
            opened.callback(out.close)
            instruments: Sequence[Instrument] = (out, out)
        elif outputs.soundfont:
            instruments = [SoundFont(outputs.soundfont, output.rate) for _ in range(2)]
        else:
            instruments = [Synth(output.rate) for _ in range(2)]
        if heard or port:
            rig = _Rig(Desk(output.rate), output.ahead, *instruments)
            try:
                output.start(lambda start, frames: self._fill(rig, start + self.latency, frames))
                self._rig = rig
            except BattutaError as error:
                self._complain(str(error))

    def _output(self) -> tuple[Card | NoCard, bool]:
        """Where the samples go, and whether they are wanted there."""
        if self._outputs.headless or self._outputs.wav:
            return NoCard(self._outputs.wav, self._complain), True
        try:
            return Card(self._complain), True
        except BattutaError as error:
            self._complain(str(error))
            return NoCard(None, self._complain), False

    def _fill(self, rig: _Rig, start: float, frames: int) -> Samples:
        mix, desk = self._mix, rig.desk
        view = self._view() if mix.audible else None
        lines = self._lines(view.piece, mix.parts) if view and mix.parts else NO_LINES
        end = start + frames / desk.rate
        strokes, messages = self._follower.advance(view, lines, mix, start, end)
        for time, stroke in strokes:
            desk.add(Clip(time, click.sound_of(stroke, desk.rate), desk.rate, mix.click_level))
            self._clicks.append(Sounded(time, click.PITCHES_HZ[stroke], click.SECONDS))
        desk.send(rig.score, messages)
        return desk.render(start, frames)
