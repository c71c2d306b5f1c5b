"""Turns chosen parts into MIDI messages, stretch by stretch, and never leaves a note on."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from protocol import midi_state as midi
from protocol.midi_repair import RELEASE_VELOCITY
from protocol.midi_state import Timed
from protocol.timeline import ROUNDING
from sound.mix import USUAL_LEVEL
from sound.playhead import Stretch

GIVEN_CHANNEL = 15  # kept for notes that are not the score's
PART_CHANNELS = [n for n in range(midi.CHANNELS) if n not in (midi.DRUM_CHANNEL, GIVEN_CHANNEL)]


class Note(NamedTuple):
    start: float  # quarters
    end: float
    key: int
    velocity: int
    program: int | None  # General MIDI, from 0; None for a drum


Line = Sequence[Note]  # what one part plays, in order of start
NO_LINES: Mapping[int, Line] = {}


class _Sounding(NamedTuple):
    end: float
    part: int
    channel: int
    key: int


def preparation(channel: int, program: int, a4_hz: float) -> list[bytes]:
    """Choose a channel's sound, and tune it in the way that any General MIDI instrument knows."""
    semitones = 12 * math.log2(a4_hz / 440)
    fine = round(8192 * (1 + semitones - round(semitones)))
    steps = [
        (midi.PROGRAM, program),
        *midi.set_parameter(midi.COARSE_TUNING, (64 + round(semitones), 0)),
        *midi.set_parameter(midi.FINE_TUNING, (fine >> 7, fine & 0x7F)),
        *midi.select(midi.NO_PARAMETER),
    ]
    return [bytes([kind | channel, *data]) for kind, *data in steps]


class Accompanist:
    """An orchestra has more parts than MIDI has channels, so those of one sound share one."""

    def __init__(self, lines: Mapping[int, Line]) -> None:
        self.lines = lines
        used = {note.program for line in lines.values() for note in line}
        programs = sorted(program for program in used if program is not None)
        # With too many sounds, neighbours share: General MIDI lists them by family.
        spread = min(1.0, len(PART_CHANNELS) / max(len(programs), 1))
        self._channels = {p: PART_CHANNELS[int(i * spread)] for i, p in enumerate(programs)}
        self._longest = {
            part: max((note.end - note.start for note in line), default=0.0)
            for part, line in lines.items()
        }
        self._sounding: list[_Sounding] = []
        self._playing: set[int] = set()

    def prepare(self, a4_hz: float) -> list[bytes]:
        programs = {channel: program for program, channel in self._channels.items()}
        return [message for item in programs.items() for message in preparation(*item, a4_hz)]

    def play(self, stretch: Stretch, levels: Mapping[int, float]) -> Iterator[Timed]:
        chosen = {part for part in self.lines if stretch.sounding and levels.get(part)}
        going_on = set() if stretch.broken else chosen & self._playing
        self._playing = chosen
        for cut in [note for note in self._sounding if note.part not in going_on]:
            yield from self._end(cut, stretch.start)
        entries = [
            (note, part)
            for part in chosen
            for note in self._notes(part, stretch, entering=part not in going_on)
        ]
        for note, part in sorted(entries, key=lambda entry: entry[0].start):
            yield from self._end_before(note.start + ROUNDING, stretch)
            yield from self._begin(note, part, levels[part], stretch.time_of(note.start))
        yield from self._end_before(stretch.last - ROUNDING, stretch)

    def stop(self, time: float) -> Iterator[Timed]:
        self._playing = set()
        for note in list(self._sounding):
            yield from self._end(note, time)

    def _notes(self, part: int, stretch: Stretch, *, entering: bool) -> Iterator[Note]:
        """Those that begin in a stretch and, for a part that enters, those already under way."""
        notes = self.lines[part]
        since = stretch.first - (self._longest[part] if entering else 0.0)
        first, last = (
            bisect_left(notes, at - ROUNDING, key=attrgetter("start"))
            for at in (since, stretch.last)
        )
        for note in notes[first:last]:
            if stretch.owns(note.start) or note.end > stretch.first + ROUNDING:
                yield note

    def _begin(self, note: Note, part: int, level: float, time: float) -> Iterator[Timed]:
        channel = midi.DRUM_CHANNEL if note.program is None else self._channels[note.program]
        if self._is_down(channel, note.key):  # a unison: some instruments count ons and offs
            yield time, bytes([midi.NOTE_OFF | channel, note.key, RELEASE_VELOCITY])
        self._sounding.append(_Sounding(note.end, part, channel, note.key))
        # A channel's volume is shared, so a part's level goes into its velocities.
        velocity = min(max(round(note.velocity * level / USUAL_LEVEL), 1), 127)
        yield time, bytes([midi.NOTE_ON | channel, note.key, velocity])

    def _end_before(self, quarter: float, stretch: Stretch) -> Iterator[Timed]:
        for note in sorted(note for note in self._sounding if note.end < quarter):
            yield from self._end(note, stretch.time_of(note.end))

    def _end(self, note: _Sounding, time: float) -> Iterator[Timed]:
        self._sounding.remove(note)
        if not self._is_down(note.channel, note.key):
            yield time, bytes([midi.NOTE_OFF | note.channel, note.key, RELEASE_VELOCITY])

    def _is_down(self, channel: int, key: int) -> bool:
        return any((note.channel, note.key) == (channel, key) for note in self._sounding)
