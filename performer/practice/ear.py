"""The stand's listener: switched on and off, and told the part, the tuning and the delay."""

import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

from performer.feed import Contact
from performer.listening.listener import Listener
from performer.listening.part import Part
from performer.listening.sources import Microphone
from performer.practice.choices import Choices
from performer.practice.parts import part_of
from performer.practice.reading import Reader, Reading
from performer.practice.tape import Tape
from performer.scene.heard import Heard
from performer.stand.stand import Stand

TROUBLE_SECONDS = 10.0


class Input(NamedTuple):
    audio: Path | None = None  # a file, in place of the microphone
    microphone: str | int | None = None


class Music(NamedTuple):
    """What the player is to play."""

    piece: str
    part: int
    transpose: int


class Ear:
    def __init__(self, stand: Stand, choices: Choices, heard: Heard, source: Input) -> None:
        self.heard, self.source = heard, source
        self.listener: Listener | None = None
        self.tape: Tape | None = None
        self.music: Music | None = None
        self.part: Part | None = None  # the music's notes, once they have been read
        self.reading: Reading | None = None
        self.last_sound = -math.inf
        self._stand, self._choices = stand, choices
        self._users: set[object] = set()
        self._reader, self._read_to = Reader(), -math.inf
        self._asked: Music | None = None

    @property
    def a4(self) -> float:
        return self.conductors_a4 or self._choices.a4

    @property
    def conductors_a4(self) -> float | None:
        return None if self.alone else self._stand.feed.notices.get("a4")

    @property
    def alone(self) -> bool:
        return self._stand.feed.status.contact is Contact.ALONE

    @property
    def trouble(self) -> str:
        return self.listener.trouble if self.listener else ""

    def open(self, user: object) -> None:
        """The microphone is open only while something has a use for it."""
        if not self.listener:
            self.tape = Tape(self.source.audio) if self.source.audio else None
            source = self.tape or Microphone(self.source.microphone)
            complain = partial(self._stand.notify, seconds=TROUBLE_SECONDS)
            self.listener = Listener(source, self.a4, self._latency(), complain)
            self._attend()
        self._users.add(user)

    def release(self, user: object) -> None:
        self._users.discard(user)
        if self.listener and not self._users:
            self._stand.background(self.listener.close)
            self.listener = self.tape = self.reading = None

    def close(self) -> None:
        if self.listener:
            self.listener.close()

    def tick(self, now: float, *, placed: bool) -> None:
        """Unless `placed`, what is heard is not the player's, and is not drawn."""
        self._find_part()
        stand, listener = self._stand, self.listener
        if self.alone and stand.feed.notices.get("a4", 440) != self.a4:
            stand.cue(f"a4 {self.a4}")  # for the notes that the stand itself plays
        if not listener:
            return
        listener.a4, listener.latency = self.a4, self._latency()
        frames = listener.since(self._read_to)
        for frame in frames:
            self._read_to = frame.time
            self._reader.hear(frame)
            pitch = frame.pitch - 12 * self._reader.octaves
            self.heard.add(frame.quarter if placed else None, pitch, frame.db, frame.harmonics)
            if not math.isnan(pitch):
                self.last_sound = frame.time
        if not listener.latest:
            self.reading = None
        elif frames:  # by their time and not the clock's, since a microphone may be slow
            concert = stand.preferences.concert_pitch.on()
            self.reading = self._reader.reading(self._read_to, concert=concert)

    def _latency(self) -> float:
        return 0.0 if self.tape else self._choices.latency_ms / 1000

    def _find_part(self) -> None:
        stand, moment, score = self._stand, self._stand.moment, self._stand.score
        # In a rehearsal a part is transposed for another instrument, and must sound as it did.
        transpose = stand.preferences.transpose if self.alone else 0
        music = (
            Music(moment.piece.id, stand.parts[0], transpose) if moment and stand.parts else None
        )
        if music != self.music:
            self.music, self._asked = music, None
            self.heard.clear()
            self._take_part(music, None)
        if self.listener and music and moment and score and not self._asked:
            self._asked = music
            read = partial(part_of, score, music.part, moment.piece, transpose)
            stand.background(read, partial(self._take_part, music))

    def _take_part(self, music: Music | None, part: Part | None) -> None:
        if music == self.music:
            self.part, self._reader = part, Reader(part)
            self.heard.write(part.notes if part else ())
            self._attend()

    def _attend(self) -> None:
        if self.listener:
            part = self.part if self.part and self.part.notes else None
            self.listener.attend(part, lambda now: self._stand.feed.moment(now))
