"""The music follows the player: alone, or for the whole rehearsal on a stand with the baton."""

import math

from performer.feed import Moment
from performer.listening.part import Part
from performer.practice.ear import Ear
from performer.stand.stand import Stand
from protocol.transport import Leg

ANSWER_SECONDS = 1.0  # in which a cue of ours has taken effect, on any network
JUST_STARTED_SECONDS = 2.0


def tempo_cue(leg: Leg) -> str:
    """The cue that brings back a leg's tempo."""
    return f"tempo {leg.tempo:.2f}{'' if leg.imposed else '%'}"


class Leading:
    """A stop is obeyed, whoever gives it: the player leads again from the next start."""

    def __init__(self, stand: Stand, ear: Ear) -> None:
        self.wanted = False
        self._stand, self._ear = stand, ear
        self._part: Part | None = None  # that is being followed
        self._paused = self._moved = False
        self._tempo = ""
        self._cued = -math.inf
        self._held_at = math.nan

    @property
    def active(self) -> bool:
        return self._part is not None

    def switch(self, on: bool) -> None:
        self.wanted, self._paused = on, False
        if not on and self.active:
            self._let_go()
            if self._stand.feed.status.may_cue:
                self._stand.cue("stop")

    def pause(self) -> None:
        if self.active:
            self._paused = True
            self._let_go()

    def tick(self, now: float) -> None:
        ear, moment = self._ear, self._stand.moment
        able = ear.listener and not ear.trouble and self._stand.feed.status.may_cue
        if not (self.wanted and able and moment and ear.part):
            if self.active:
                self._give_up()
            return
        leg = moment.transport.legs[-1]
        if self._part is not ear.part:
            self._part = None
            if (leg.playing or not self._paused) and not moment.position.counting:
                self._begin(ear.part, _starting_place(moment), now)
        elif self._moved and not leg.playing:
            self.pause()
        else:
            self._moved |= leg.playing
            self._notice_a_hand(ear.part, moment, now)

    def _begin(self, part: Part, quarter: float, now: float) -> None:
        ear, moment = self._ear, self._stand.moment
        assert ear.listener and moment
        if not part.notes:
            self.wanted = False
            self._stand.notify("This part has no pitched notes to follow.")
            return
        ear.listener.follow(part, quarter, self._cue)
        if ear.tape and not self.active:
            ear.tape.rewind(now)
        self._tempo = self._tempo or tempo_cue(moment.position.leg)
        self._part, self._paused, self._moved, self._cued = part, False, False, now

    def _cue(self, words: str, time: float) -> None:
        """On the listener's thread."""
        self._cued = time
        self._stand.feed.cue(words, time)

    def _notice_a_hand(self, part: Part, moment: Moment, now: float) -> None:
        """Music that moves while the player waits was moved by hand: the player will be there."""
        place, leg = self._ear.listener and self._ear.listener.place, moment.transport.legs[-1]
        self._held_at = self._held_at if leg.hold is None else leg.hold
        moved = leg.hold is None and leg.quarter < moment.piece.timeline.quarters
        if not (place and place.waiting and moved and now - self._cued > ANSWER_SECONDS):
            return
        if self._ear.alone and math.isclose(leg.quarter, self._held_at, abs_tol=1e-3):
            self._stand.cue("stop")  # the pause key, which only releases music that is held
        else:
            self._begin(part, leg.quarter, now)

    def _give_up(self) -> None:
        """Without an ear the music must not wait for ever: it goes on at the player's tempo."""
        stand = self._stand
        self._tempo = ""
        self._let_go()
        if stand.feed.status.may_cue and stand.moment and self._ear.trouble:
            self.wanted = False
            if (leg := stand.moment.transport.legs[-1]).hold is not None:
                stand.cue(f"lead {leg.hold:.4f} {60 * stand.moment.position.quarters_per_second}")

    def _let_go(self) -> None:
        self._part, tempo, self._tempo = None, self._tempo, ""
        if self._ear.listener:
            self._ear.listener.stop_following()
        if tempo and self._stand.feed.status.may_cue:
            self._stand.cue(tempo)


def _starting_place(moment: Moment) -> float:
    """Music that has only just set off has not yet left its first note behind."""
    leg = moment.transport.legs[-1]
    quarter = leg.quarter if moment.time - leg.time < JUST_STARTED_SECONDS else None
    quarter = moment.position.quarter if quarter is None else quarter
    return quarter if quarter < moment.piece.timeline.quarters else 0.0
