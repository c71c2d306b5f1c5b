"""A part as the ear needs it: what sounds from each moment at which a note begins."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Self

import numpy as np

from notation.reading.notes import Note, notes
from notation.reading.score import Score
from performer.listening.tracker import Register
from performer.listening.units import Floats
from protocol.piece import Piece
from protocol.timeline import Timeline

LEEWAY_SECONDS = np.array([-0.12, 0, 0.12])  # a player need not be on the beat
ROOTS = (12, 19, 24, 28)  # semitones from a fundamental up to its harmonics 2 to 5


class Part:
    """Its pitched notes, and its *events*: a note, or the notes of a chord, with any still held."""

    def __init__(self, notes: Sequence[Note], timeline: Timeline, transpose: int = 0) -> None:
        """`transpose` is how many semitones above the score it is to be played."""
        self.timeline = timeline
        self.notes = [replace(n, midi=n.midi + transpose) for n in notes if not n.unpitched]
        self.struck = [list(chord) for _, chord in groupby(self.notes, lambda note: note.quarter)]
        self.sounding: list[list[int]] = []  # each event's pitches, rising
        ends, held = [], list[Note]()
        for chord in self.struck:
            held = [note for note in held if note.quarter + note.length > chord[0].quarter] + chord
            self.sounding.append(sorted({note.midi for note in held}))
            ends.append(float(max(note.quarter + note.length for note in held)))
        self.starts: Floats = np.array([float(chord[0].quarter) for chord in self.struck])
        self.ends: Floats = np.minimum(ends, np.append(self.starts[1:], np.inf))
        self._lowest = np.array([pitches[0] for pitches in self.sounding] + [np.nan])
        self._highest = np.array([pitches[-1] for pitches in self.sounding] + [np.nan])

    def heard_as(self, event: int) -> list[float]:
        """The pitches that a tracker of one line may report: for a chord, its roots as well."""
        pitches = self.sounding[event]
        roots = [pitches[0] - below for below in ROOTS] if len(pitches) > 1 else []
        return [*pitches, *(root for root in roots if _has_harmonic(root, pitches[1]))]

    @classmethod
    def of(cls, score: Score, index: int, piece: Piece | None = None, transpose: int = 0) -> Self:
        timeline = (piece or score.piece()).timeline
        return cls(notes(score, index, timeline), timeline, transpose)

    def between(self, first: float, last: float) -> "Part":
        """The notes that begin from one quarter up to another."""
        return Part([n for n in self.notes if first - 1e-3 <= n.quarter < last], self.timeline)

    def transposed(self, semitones: int) -> "Part":
        return Part(self.notes, self.timeline, semitones) if semitones else self

    def compass(self, quarters: Floats) -> tuple[Floats, Floats]:
        """For each row of quarters, the lowest and highest of the latest notes at them."""
        events = np.maximum(self.starts.searchsorted(quarters, "right") - 1, 0)
        return self._lowest[events].min(axis=1), self._highest[events].max(axis=1)

    def anywhere(self, time: Floats) -> tuple[Floats, Floats]:
        """The whole part's compass: a register for when its place is not known."""
        lowest, highest = self._lowest[:-1].min(), self._highest[:-1].max()
        return np.full(len(time), lowest), np.full(len(time), highest)

    def register(self, quarter_at: Callable[[Floats], Floats]) -> Register:
        """For a tracker, given where the music is at each of its times."""
        return lambda time: self.compass(quarter_at(time[:, None] + LEEWAY_SECONDS))


def _has_harmonic(root: float, pitch: float) -> bool:
    multiple = 2 ** ((pitch - root) / 12)
    return bool(abs(multiple / round(multiple) - 1) < 0.02)
