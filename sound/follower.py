"""Follows a transport from block to block, and says what is to sound when on the local clock."""

import math
from collections.abc import Iterable, Mapping

from protocol.midi_state import Timed
from sound.accompaniment import Accompanist, Line
from sound.click import Metronome, Stroke
from sound.mix import Mix
from sound.playhead import Playhead, View


class Follower:
    def __init__(self) -> None:
        self._piece = ""
        self._playhead: Playhead | None = None
        self._metronome = Metronome()
        self._accompanist = Accompanist({})
        self._tuned_hz: float | None = None
        self._latest = -math.inf

    def advance(
        self, view: View | None, lines: Mapping[int, Line], mix: Mix, start: float, end: float
    ) -> tuple[list[tuple[float, Stroke]], list[Timed]]:
        """The clicks and the notes between two local times. `lines` are of the view's piece."""
        if view is None:
            self._playhead = None
            return [], self._in_order(self._accompanist.stop(start), start)
        messages: list[Timed] = []
        if self._playhead is None or view.piece.id != self._piece:
            self._piece, self._playhead = view.piece.id, Playhead(view.piece.timeline)
            self._metronome = Metronome()
        if lines is not self._accompanist.lines:
            messages += self._accompanist.stop(start)
            self._accompanist, self._tuned_hz = Accompanist(lines), None
        if view.a4_hz != self._tuned_hz:
            self._tuned_hz = view.a4_hz
            messages += [(start, message) for message in self._accompanist.prepare(view.a4_hz)]
        clicks, ahead = [], view.clock_ahead
        for stretch in self._playhead.advance(view.transport, start + ahead, end + ahead):
            for time, stroke in self._metronome.strokes(stretch, mix):
                clicks.append((max(start, time - ahead), stroke))
            played = self._accompanist.play(stretch, mix.parts)
            messages += [(min(time - ahead, end), message) for time, message in played]
        return clicks, self._in_order(messages, start)

    def _in_order(self, messages: Iterable[Timed], start: float) -> list[Timed]:
        """A correction of either clock must not put a note's end before its beginning."""
        ordered = []
        for time, message in messages:
            self._latest = max(self._latest, start, time)
            ordered.append((self._latest, message))
        return ordered
