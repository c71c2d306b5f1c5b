"""Where notes may begin in a stream of frames: a new pitch, or the same one struck again."""

import math
from collections import deque
from dataclasses import dataclass, replace
from statistics import median

from performer.listening.tracker import FRAME_SECONDS

CONFIRM = 4  # frames that a new pitch must last
STEP = 0.55  # semitones from the note in progress that make another note, without vibrato
SECOND_LOOKS = (9, 18)  # frames into a note at which its pitch has settled
NEWS = 0.15  # semitones by which it must then differ, to be worth telling
GAP_SECONDS = 0.035  # a shorter lapse of pitch is not a silence
LEAST_DIP_DB = 1.5
DIP_FRAMES = 15  # the longest that either side of a dip may take
SETTLING = 8  # frames into a note during which its level still belongs to its attack


@dataclass(frozen=True, slots=True)
class Attack:
    time: float
    pitch: float
    blur: float  # semitones by which vibrato may have put the pitch out
    moved: bool  # to another pitch
    dip_db: float  # how far the level fell before it and rose again
    silence: float  # seconds, before it


class Attacks:
    """An attack is told at once, and again with the same `time` whenever more is known."""

    def __init__(self) -> None:
        self.last_sound = -math.inf  # the time of the latest frame with a pitch
        self._attack: Attack | None = None
        self._centre = math.nan  # of the note in progress
        self._age = 0
        self._swing = 0.0  # this player's usual distance from the centre
        self._pitches: deque[float] = deque(maxlen=max(SECOND_LOOKS))
        self._strays: deque[tuple[float, float]] = deque(maxlen=3 * CONFIRM)  # time, pitch
        self._silence = 0.0  # before the strays
        self._levels: deque[float] = deque(maxlen=DIP_FRAMES)
        self._dip = (0.0, math.inf, 0.0)  # its time, its level, and the fall to it

    def hear(self, time: float, pitch: float, db: float) -> Attack | None:
        self._levels.append(db)
        if math.isnan(pitch):
            return None
        lapse, self.last_sound = time - self.last_sound, time
        if lapse > GAP_SECONDS:
            self._silence = lapse + (self._silence if self._strays else 0.0)
            self._strays.clear()
        distance = abs(pitch - self._centre)
        if not self._silence:
            self._swing += (min(distance, 1.0) - self._swing) / 60
            if distance < STEP + 1.3 * self._swing:
                self._strays.clear()
                return self._hold(time, pitch, db)
        self._strays.append((time, pitch))
        latest = [stray for _, stray in self._strays][-CONFIRM:]
        if len(latest) < CONFIRM or max(latest) - min(latest) > 0.8 + self._swing:
            return None
        return self._begin(latest)

    def _begin(self, pitches: list[float]) -> Attack:
        pitch, time = median(pitches), self._strays[0][0]
        moved = not abs(pitch - self._centre) < STEP
        dip_db = max(self._levels) - min(self._levels)
        self._attack = Attack(time, pitch, 1.5 * self._swing, moved, dip_db, self._silence)
        self._centre, self._age, self._silence = pitch, CONFIRM, 0.0
        self._pitches.clear()
        self._pitches.extend(pitches)
        self._strays.clear()
        self._dip = (0.0, math.inf, 0.0)
        return self._attack

    def _hold(self, time: float, pitch: float, db: float) -> Attack | None:
        assert self._attack
        self._age += 1
        self._pitches.append(pitch)
        self._centre += (pitch - self._centre) / min(self._age, 25)
        if self._age in SECOND_LOOKS:
            settled = list(self._pitches)[-2 * self._age // 3 :]
            self._centre = median(settled)
            if abs(self._centre - self._attack.pitch) > NEWS:
                self._attack = replace(self._attack, pitch=self._centre)
                return self._attack
        return self._struck_again(time, db) if self._age > SETTLING else None

    def _struck_again(self, time: float, db: float) -> Attack | None:
        assert self._attack
        bottom, level, fall = self._dip
        told = self._attack.time == bottom
        frames = min(self._age - CONFIRM, round((time - self._attack.time) / FRAME_SECONDS))
        drop = max(list(self._levels)[-frames:]) - db
        over = time - bottom > DIP_FRAMES * FRAME_SECONDS or (told and drop > LEAST_DIP_DB)
        if db < level or over:
            self._dip = (time, db, drop)
            return None
        depth = min(fall, db - level)
        if depth < (self._attack.dip_db + 0.5 if told else LEAST_DIP_DB):
            return None
        self._attack = Attack(bottom, self._centre, self._swing, False, depth, 0.0)
        return self._attack
