"""The note that is heard now: its name as the player reads it, and how far off it is."""

import math
from collections import Counter, deque
from statistics import fmean
from typing import NamedTuple

from performer.listening.listener import Frame
from performer.listening.part import Part
from performer.listening.units import IN_TUNE_CENTS, name_of
from performer.practice.parts import written_midi

STEADY_FRAMES = 18  # about one swing of a vibrato, which the mean then cancels
NEW_NOTE = 0.8  # semitones from the mean
LINGER_SECONDS = 0.25  # so that a staccato note can be read
VOTES, MAJORITY = 5, 3  # notes, that say in which octave a singer is


class Reading(NamedTuple):
    name: str
    cents: int
    pitch: float

    @property
    def way(self) -> str:
        """`sharp`, `flat`, or nothing if it is in tune."""
        return "" if abs(self.cents) <= IN_TUNE_CENTS else "sharp" if self.cents > 0 else "flat"


class Reader:
    def __init__(self, part: Part | None = None) -> None:
        self.octaves = 0  # that the player is above the part
        self._part = part
        self._flats = not part or sum(note.alter for note in part.notes) < 0
        self._pitches = deque[float](maxlen=STEADY_FRAMES)
        self._last: Frame | None = None  # with a pitch
        self._event = 0
        self._votes = deque[int](maxlen=VOTES)
        self._voted = -1  # the event

    def hear(self, frame: Frame) -> None:
        if math.isnan(frame.pitch):
            return
        gap = self._last is None or frame.time - self._last.time > LINGER_SECONDS / 4
        if gap or abs(frame.pitch - fmean(self._pitches)) > NEW_NOTE:
            self._pitches.clear()
        self._pitches.append(frame.pitch)
        self._last = frame
        if self._part and self._part.notes and frame.quarter is not None:
            self._event = max(int(self._part.starts.searchsorted(frame.quarter, "right")) - 1, 0)
            if len(self._pitches) == STEADY_FRAMES and self._event != self._voted:
                self._vote(frame.pitch - self._part.sounding[self._event][-1])

    def reading(self, now: float, *, concert: bool = False) -> Reading | None:
        """A new note is named from its first frame, and its cents then settle."""
        if not self._last or now - self._last.time > LINGER_SECONDS:
            return None
        pitch, shift, flats = fmean(self._pitches), 0, self._flats
        if self._part and self._part.notes and not concert:
            due = min(self._part.struck[self._event], key=lambda note: abs(note.midi - pitch))
            shift = written_midi(due) - due.midi
            if due.alter and (round(pitch) - due.midi) % 12 == 0:
                flats = due.alter < 0
        name, cents = name_of(pitch + shift, flats)
        return Reading(name, round(cents), pitch)

    def _vote(self, off: float) -> None:
        """By notes and not by frames, so that one long note in the wrong octave stays wrong."""
        if abs(off - 12 * round(off / 12)) < 1:
            self._voted = self._event
            self._votes.append(round(off / 12))
            octaves, count = Counter(self._votes).most_common(1)[0]
            if count >= MAJORITY:
                self.octaves = octaves
