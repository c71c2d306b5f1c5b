"""Keeping a player's place by ear.

A hidden Markov model over the part's events that steps once for each attack heard. Every event
keeps its likeliest history: how likely it is, when it began, and the tempo on the way there. An
attack may be the next note, one or two further on, no note at all, or a fresh start anywhere.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from performer.listening.attacks import Attack, Attacks
from performer.listening.part import Part
from performer.listening.tracker import Frames
from performer.listening.units import Floats

# Natural logarithms of likelihoods, beside a right note on time.
WRONG_NOTE, NEAR_MISS, WRONG_OCTAVE = -5.0, -3.5, -2.0
SKIPPED, SKIPPED_REPEAT = -4.0, -1.5  # a repeated note is easily not heard
STRAY, RETURN = -4.5, -1.0  # a pitch that is no new note: a slip, and the way back from it
RESTART, LEAP = -4.0, -13.0  # to a place nearby: after a break, and with no silence at all
FORWARD, OFF_THE_BAR = -2.0, -0.5  # players mostly start again further back, at a bar line
FALSE_START = -1.5  # for a wrong pitch after a break: players begin again with care
SURE = 0.5  # how much likelier a far place must be before the music moves there

BREATH_SECONDS, BREAK_SECONDS = 0.25, 0.9  # silences that say nothing, and that say it has stopped
EVEN_DIP_DB = 3.0  # a dip in level that is as likely to be a new note as not
RUBATO = 0.28  # the usual error of a note's length, as a logarithm
ONSET_SECONDS = 0.05  # added to both lengths before comparing them: onsets are not exact
TEMPO_SECONDS = 2.5  # of music, over which the tempo is averaged
STRETCH = 1.6  # as a logarithm: five times as slow as written, or as fast
SHORT_OF = 0.08  # quarters before a note at which the music waits for it
PATIENCE_SECONDS = 0.15  # a note this overdue is waited for; in silence, one this near
REACH = 3  # events that one attack can move on


class Place(NamedTuple):
    quarter: float
    quarters_a_minute: float
    waiting: bool


class Belief(NamedTuple):
    """For each event, if it is the one sounding. Index 0 is for before the first."""

    odds: Floats
    since: Floats  # NaN if it was never heard to begin
    stretch: Floats  # log of the player's seconds to one of the score's
    heard: Floats  # seconds of music that the stretch rests on

    def keep_better(self, first: int, odds: Floats, *others: Floats | float) -> None:
        """Take another history for each event from `first` on, where it is likelier."""
        better = odds > self.odds[first:]
        for column, values in zip(self, (odds, *others), strict=True):
            np.copyto(column[first:], values, where=better)


class ScoreFollower:
    def __init__(self, part: Part, quarter: float = 0.0) -> None:
        """Waits for the first note at or after `quarter`. The part must have a note."""
        self._part, self._axis, self._attacks = part, part.timeline.seconds, Attacks()
        self._quarters = np.r_[0.0, part.starts, part.timeline.quarters]
        self._seconds = np.array([self._axis.at(quarter) for quarter in self._quarters])
        self._sounds = np.array([0.0, *map(self._axis.at, part.ends)]) - self._seconds[:-1]
        choices = [part.heard_as(event) for event in range(len(part.starts))]
        width = max(map(len, choices))
        self._pitches = np.array([[-99.0] * width, *((row * width)[:width] for row in choices)]).T
        repeats = np.r_[False, self._pitches[0, 1:] == self._pitches[0, :-1]]
        self._skips = np.cumsum(np.where(repeats, SKIPPED_REPEAT, SKIPPED))
        bar_lines = [float(bar.start) for bar in part.timeline.bars]
        self._entries = np.where(np.isin(self._quarters[:-1], bar_lines), 0, OFF_THE_BAR)
        self._octave = 0.0  # semitones from the part at which this player seems to be
        self._origin = quarter
        self._state = min(int(part.starts.searchsorted(quarter - 1e-3)), len(part.starts))
        zeros = np.zeros(len(choices) + 1)
        odds = np.where(np.arange(len(zeros)) == self._state, 0, -np.inf)
        self._belief = self._before = Belief(odds, zeros + np.nan, zeros, zeros)
        self._attack_time = -math.inf
        self._octaves = np.zeros(5)

    @property
    def onset(self) -> tuple[int, float] | None:
        """The event that is sounding, and when it began."""
        since = float(self._belief.since[self._state])
        return None if math.isnan(since) else (self._state - 1, since)

    def feed(self, frames: Frames) -> list[Place]:
        """The place at each frame."""
        return [self.place(time) for time in self.through(frames)]

    def through(self, frames: Frames) -> Iterator[float]:
        """Hear each frame in turn, and give its time."""
        columns = frames.time.tolist(), frames.pitch.tolist(), frames.tone_db.tolist()
        for time, pitch, db in zip(*columns, strict=True):
            if attack := self._attacks.hear(time, pitch, db):
                if attack.time != self._attack_time:  # else it is the last one, better known
                    self._before, self._attack_time = self._belief, attack.time
                    self._vote_on_octave(attack)
                self._belief = self._step(self._before, attack)
                self._choose()
            yield time

    def place(self, time: float) -> Place:
        """On from the last note at the player's tempo, but never as far as the next."""
        state, belief = self._state, self._belief
        stretch, elapsed = math.exp(belief.stretch[state]), time - belief.since[state]
        start, end = self._quarters[state : state + 2].tolist()
        pace = 60 / (stretch * self._axis.slope(start))
        if math.isnan(elapsed):
            return Place(self._origin, pace, True)
        quarter = self._axis.quarter_at(self._seconds[state] + elapsed / stretch)
        overdue = elapsed - stretch * (self._seconds[state + 1] - self._seconds[state])
        last = state == len(belief.odds) - 1
        limit = end if last else end - min(SHORT_OF, (end - start) / 2)
        silent = time - self._attacks.last_sound > BREATH_SECONDS
        waiting = overdue > (-PATIENCE_SECONDS if silent and not last else PATIENCE_SECONDS)
        return Place(float(min(quarter, limit)), pace, bool(waiting))

    def _choose(self) -> None:
        odds, best = self._belief.odds, int(self._belief.odds.argmax())
        first = max(0, self._state - 1)
        near = first + int(odds[first : self._state + REACH + 1].argmax())
        self._state = best if odds[best] > odds[near] + SURE else near

    def _vote_on_octave(self, attack: Attack) -> None:
        """A singer may take the whole part an octave or two away."""
        if attack.moved and self._state + 1 < self._pitches.shape[1]:
            shifts = np.arange(-24, 25, 12)
            distances = abs(attack.pitch - self._pitches[:, self._state + 1, None] - shifts)
            self._octaves = 0.8 * self._octaves + (distances.min(axis=0) < 0.7)
            self._octave = float(shifts[(self._octaves + 0.5 * (shifts == 0)).argmax()])

    def _step(self, old: Belief, attack: Attack) -> Belief:
        fit, real, stopped = self._fit(attack), _reality(attack), _stopped(attack)
        care = stopped * FALSE_START
        fit += care * (fit <= NEAR_MISS)
        stays = old.odds + (np.maximum(fit + RETURN, STRAY + care) if attack.moved else 0.0)
        stays += min(0.0, -real)
        new = Belief(stays, old.since.copy(), old.stretch.copy(), old.heard.copy())
        for by in range(1, min(REACH + 1, len(stays))):
            odds, stretch, heard = self._advance(old, attack, by)
            odds += fit[by:] + min(0.0, real)
            new.keep_better(by, odds, attack.time, stretch, heard)
        best = int(old.odds.argmax())
        odds = self._jumps(best) + LEAP + stopped * (RESTART - LEAP) + fit + min(0.0, real)
        new.keep_better(0, odds, attack.time, old.stretch[best], old.heard[best] / 2)
        return new._replace(odds=new.odds - new.odds.max())

    def _fit(self, attack: Attack) -> Floats:
        """How well the pitch suits each event."""
        off = abs(attack.pitch - self._octave - self._pitches)
        spread = 2 * (0.3**2 + attack.blur**2)
        octave = WRONG_OCTAVE - np.square(off - 12 * np.rint(off / 12)) / spread
        wrong = np.where(off < 2.5, NEAR_MISS, WRONG_NOTE)
        return np.asarray(np.maximum(np.maximum(-off * off / spread, octave), wrong).max(axis=0))

    def _advance(self, old: Belief, attack: Attack, by: int) -> tuple[Floats, Floats, Floats]:
        """Odds, stretch and heard, for having come to each event from `by` events before."""
        odds, since, stretch, heard = (column[:-by] for column in old)
        written = self._seconds[by:-1] - self._seconds[: -by - 1]
        taken, scale = attack.time - since, np.exp(stretch)
        error = np.log((taken + ONSET_SECONDS) / (written * scale + ONSET_SECONDS))
        error[np.isnan(error)] = 0
        # Until the tempo is known, any length will do.
        spread = RUBATO + 0.6 * np.exp(-heard / 0.5)
        surprise = np.square(error / spread)
        timing = -2 * np.log1p(surprise / 2)
        # A note may be held or breathed after for any time, and rests may go uncounted.
        timing = np.maximum(timing, np.where(error > 0, -1.0 if attack.silence else -2.5, -np.inf))
        if by == 1 and attack.silence:
            played = taken > self._sounds[:-1] * scale
            timing = np.maximum(timing, np.where(played, -1.0, -np.inf))
        skipped = self._skips[by - 1 : -1] - self._skips[:-by]
        learnt = np.minimum(written, 1.0) * np.exp(surprise / -8) * (taken > 0)
        share = learnt / (heard + learnt + 0.1)
        stretch = np.minimum(np.maximum(stretch + share * error, -STRETCH), STRETCH)
        return odds + timing + skipped, stretch, np.minimum(heard + learnt, TEMPO_SECONDS)

    def _jumps(self, state: int) -> Floats:
        away = self._seconds[:-1] - self._seconds[state]
        odds = self._entries - np.log1p(abs(away) / 10) + np.where(away > 0, FORWARD, 0)
        odds[:2] = -np.inf, 0.0  # from the top, however far that is
        return np.asarray(odds)


def _stopped(attack: Attack) -> float:
    """From 0 if the playing went on into an attack, to 1 if it had broken off."""
    return float(np.interp(attack.silence, (BREATH_SECONDS, BREAK_SECONDS), (0, 1)))


def _reality(attack: Attack) -> float:
    """Log odds that an attack begins a note. A level that only wavers seldom does."""
    if attack.moved:
        return 0.0
    if attack.silence:
        return 2.5
    return min(2.5, 2.2 * math.log(attack.dip_db / EVEN_DIP_DB + 0.1))
