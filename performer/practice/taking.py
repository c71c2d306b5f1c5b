"""While the stand listens, each passage that is played becomes a take."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from library.takes import Take, Takes
from performer.listening.recorder import Recording
from performer.practice.ear import Ear, Music
from performer.practice.leading import Leading
from performer.stand.actions import running
from performer.stand.stand import Stand
from protocol.piece import Piece

TAIL_SECONDS = 0.25  # after the music stops, for a last note that is late
BREAK_SECONDS = 4.0  # a player who leads and is silent this long has finished
HEAD_SECONDS = 0.1  # of its first note that a take may lack, as when a loop comes round


class Pupil(NamedTuple):
    """Whose take it is, in the course."""

    student: str = ""
    lesson: int = 0  # 0 for a score from elsewhere
    warming_up: bool = False


class _Passage(NamedTuple):
    piece: Piece
    score: Path
    music: Music
    a4: float
    by_ear: bool
    pupil: Pupil
    tempo: float
    when: float
    waited_at: float  # where a player who leads was, which the music may have run past


class Taking:
    def __init__(
        self, stand: Stand, ear: Ear, leading: Leading, kept: Callable[[Take], object]
    ) -> None:
        self.pupil = Pupil()
        self._stand, self._ear, self._leading, self._kept = stand, ear, leading, kept
        self._takes = Takes(stand.store)
        self._passage: _Passage | None = None
        self._lock = threading.Lock()
        self._began = self._ran = -math.inf
        stand.background(self._takes.sweep)

    def tick(self, now: float, *, allowed: bool) -> None:
        ear, listener, passage = self._ear, self._ear.listener, self._passage
        if not listener:
            return
        if running(self._stand) or self._leading.active:
            self._ran = now
        heard_to = latest.time if (latest := listener.latest) else now  # however late it hears
        if not allowed or ear.trouble or heard_to - self._ran > TAIL_SECONDS:
            if passage:
                with self._lock:
                    self._passage = None
                    listener.stop_recording()
        elif self._ran == now and (not passage or self._over(now)):
            self._begin(now)

    def _over(self, now: float) -> bool:
        passage, listener = self._passage, self._ear.listener
        assert passage and listener
        waits = self._leading.active and listener.place and listener.place.waiting
        if waits and now - max(self._ear.last_sound, self._began) > BREAK_SECONDS:
            return True
        return passage.music != self._ear.music or self._leading.active > passage.by_ear

    def _begin(self, now: float) -> None:
        stand, ear, moment = self._stand, self._ear, self._stand.moment
        if not (moment and stand.score_file and ear.music and ear.listener):
            return
        start = max(moment.time, moment.transport.legs[-1].time)
        tempo = round(moment.transport.position(moment.piece.timeline, start).bpm)
        music = moment.piece, stand.score_file, ear.music, ear.a4
        self._began = now
        place, by_ear = ear.listener.place, self._leading.active
        waited_at = place.quarter if place else math.inf
        with self._lock:
            self._record(_Passage(*music, by_ear, self.pupil, tempo, time.time(), waited_at))

    def _record(self, passage: _Passage) -> None:
        if listener := self._ear.listener:
            self._passage = passage
            listener.record(self._takes.draft(), partial(self._finished, passage))

    def _finished(self, passage: _Passage, recording: Recording) -> None:
        """On the listener's thread. After a jump the next take begins here, to lose no note."""
        with self._lock:
            if passage is self._passage and not recording.trouble:
                self._record(passage._replace(when=time.time(), waited_at=math.inf))
            elif passage is self._passage and not self._ear.trouble:  # a full disk
                self._stand.notify(recording.trouble, 10.0)
        keep = partial(_keep, self._takes, passage, recording)
        self._stand.background(keep, lambda take: take and self._kept(take))


def _keep(takes: Takes, passage: _Passage, recording: Recording) -> Take | None:
    """Saved before it is graded, so that closing the stand loses nothing."""
    piece, music, beats = passage.piece, passage.music, recording.beats
    if not (beats and recording.seconds):
        recording.path.unlink(missing_ok=True)
        return None
    first, last = beats.span
    if beats.time_at(first) < 2 * HEAD_SECONDS:  # the music was moving when the take began
        first = min(first, float(beats.quarter_at(-HEAD_SECONDS)))
    if first - 1 < passage.waited_at < first:
        first = passage.waited_at
    take = Take(
        id=recording.path.stem,
        when=passage.when,
        title=piece.title,
        part=music.part,
        part_name=piece.parts[music.part],
        bars=_bars(piece, first, last),
        seconds=round(recording.seconds, 2),
        first=first,
        last=last,
        score=takes.store.add_file(passage.score.read_bytes()),
        piece=takes.store.add_file(piece.encoded),
        beats=takes.store.add_file(beats.csv()),
        audio=takes.keep_audio(recording.path),
        a4=passage.a4,
        transpose=music.transpose,
        by_ear=passage.by_ear,
        trouble=recording.trouble,
    )
    student, lesson, warming_up = passage.pupil
    if student:
        whole = take.first <= 0 and last >= piece.timeline.quarters - 1e-3 and not take.by_ear
        counts = (whole or not lesson) and not warming_up
        take = replace(take, student=student, lesson=lesson, counts=counts, tempo=passage.tempo)
    takes.add(take)
    return take


def _bars(piece: Piece, first: float, last: float) -> str:
    numbers = (piece.timeline.bar_at(quarter).number for quarter in (first + 0.3, last - 0.1))
    return "–".join(dict.fromkeys(numbers))
