"""An open output with its instruments, and the work done for each block."""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import NamedTuple

from protocol.errors import BattutaError
from sound import click, ports
from sound.accompaniment import Line
from sound.desk import Clip, Desk
from sound.follower import Follower
from sound.instruments import MidiOut, SoundFont
from sound.mix import Mix, Outputs
from sound.outputs import Card, Complain, NoCard
from sound.playhead import View
from sound.synth import Instrument, Samples, Synth

REMEMBERED_CLICKS = 256


class Sounded(NamedTuple):
    time: float
    hz: float
    seconds: float


class Rig:
    """Makes samples from a view of the rehearsal. It has no clock and no thread."""

    def __init__(self, rate: float, score: Instrument, live: Instrument) -> None:
        self.desk, self.score = Desk(rate), score
        self.live = live  # another's playing has all sixteen channels to itself
        self.ahead = 0.0  # what is asked for this long before its time is not late
        self.clicks: deque[Sounded] = deque(maxlen=REMEMBERED_CLICKS)
        self._follower = Follower()

    def render(
        self, start: float, frames: int, view: View | None, lines: Mapping[int, Line], mix: Mix
    ) -> Samples:
        desk, rate = self.desk, self.desk.rate
        strokes, messages = self._follower.advance(view, lines, mix, start, start + frames / rate)
        for time, stroke in strokes:
            desk.add(Clip(time, click.sound_of(stroke, rate), rate, mix.click_level))
            self.clicks.append(Sounded(time, click.PITCHES_HZ[stroke], click.SECONDS))
        desk.send(self.score, messages)
        return desk.render(start, frames)


def open_rig(
    outputs: Outputs,
    opened: ExitStack,
    fill: Callable[[Rig, float, int], Samples],
    complain: Complain,
) -> Rig | None:
    """A running rig, or None if there is nothing to sound on. Closing `opened` ends it."""
    port = None if outputs.midi_out is None else ports.open_output(outputs.midi_out, complain)
    output, wanted = _output(outputs, complain)
    opened.callback(output.close)
    if port:
        out = MidiOut(port, output.rate)
        opened.callback(out.close)
        rig = Rig(output.rate, out, out)
    elif font := outputs.soundfont:
        rig = Rig(output.rate, SoundFont(font, output.rate), SoundFont(font, output.rate))
    else:
        rig = Rig(output.rate, Synth(output.rate), Synth(output.rate))
    if not (wanted or port):
        return None
    rig.ahead = output.ahead
    try:
        output.start(lambda start, frames: fill(rig, start, frames))
    except BattutaError as error:
        complain(str(error))
        return None
    return rig


def _output(outputs: Outputs, complain: Complain) -> tuple[Card | NoCard, bool]:
    """Where the samples go, and whether they are wanted there."""
    if outputs.headless or outputs.wav:
        return NoCard(outputs.wav, complain), True
    try:
        return Card(complain), True
    except BattutaError as error:
        complain(str(error))
        return NoCard(None, complain), False
