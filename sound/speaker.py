"""A node's one source of sound. It opens nothing until something is to be heard."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, NamedTuple

from machine import clock
from protocol import midi_state as midi
from protocol.midi_repair import RELEASE_VELOCITY
from protocol.midi_state import Timed
from protocol.piece import Piece
from sound.accompaniment import GIVEN_CHANNEL, NO_LINES, Line, preparation
from sound.mix import Mix, Outputs
from sound.playhead import View

if TYPE_CHECKING:  # a silent node does not even import numpy
    from sound.desk import Clip
    from sound.rig import Rig, Sounded
    from sound.synth import Samples

__all__ = ["Outputs", "Speaker", "Tone"]

LinesOf = Callable[[Piece, Collection[int]], Mapping[int, Line]]


class Tone(NamedTuple):
    midi: int
    start: float = 0.0  # seconds
    seconds: float = 1.0
    velocity: int = 90


class Speaker:
    """Any thread may call. Times are those of `machine.clock`, at the listener's ear."""

    def __init__(self, outputs: Outputs, complain: Callable[[str], None]) -> None:
        """Raises `BattutaError` for a file or port that was named and cannot be used."""
        self.latency = 0.0  # seconds that the card does not know of, as to Bluetooth headphones
        self.trouble = ""  # the last complaint, for whoever was not there to hear it
        self._outputs, self._tell = outputs, complain
        self._mix = Mix()
        self._view: Callable[[], View | None] = lambda: None
        self._lines: LinesOf = lambda piece, parts: NO_LINES
        self._recording: Clip | None = None
        self._lock, self._opened = threading.Lock(), ExitStack()
        self._rig: Rig | None = None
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

    def play_recording(self, samples: "Samples", rate: float) -> float:
        """Sound mono samples, in place of any given before. Returns when the first is heard."""
        from sound.desk import Clip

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

    def clicks(self, since: float) -> list["Sounded"]:
        """Our own clicks, for a microphone to ignore. Each is known just before it sounds."""
        rig = self._rig
        return [click for click in rig.clicks.copy() if click.time >= since] if rig else []

    def wake(self) -> "Rig | None":
        """Open the output, or say once that there is none."""
        with self._lock:
            if not self._tried:
                from sound.rig import open_rig

                self._tried = True
                with ExitStack() as opened:
                    self._rig = open_rig(self._outputs, opened, self._fill, self.complain)
                    self._opened = opened.pop_all()
            return self._rig

    def close(self) -> None:
        with self._lock:
            self._tried = True
            self._opened.close()
            self._rig = None

    def complain(self, trouble: str) -> None:
        self.trouble = trouble
        self._tell(trouble)

    def _soonest(self, rig: "Rig | None") -> float:
        return clock.now() + (rig.ahead + self.latency if rig else 0.0)

    def _fill(self, rig: "Rig", start: float, frames: int) -> "Samples":
        mix = self._mix
        view = self._view() if mix.audible else None
        lines = self._lines(view.piece, mix.parts) if view and mix.parts else NO_LINES
        return rig.render(start + self.latency, frames, view, lines, mix)
