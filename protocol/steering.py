"""Turns the cues that move the music into the legs of a transport."""

from collections.abc import Callable
from dataclasses import replace

from protocol import cues
from protocol.cues import Cue
from protocol.errors import BattutaError
from protocol.taps import Tapper, bent
from protocol.timeline import ROUNDING, Timeline
from protocol.transport import FASTEST, SLOWEST, CountIn, Leg, Loop, Position, Ramp, Transport

OLDEST_GESTURE_SECONDS = 1.0
KEPT_SECONDS = 0.1  # a past leg is still sent this long, for a stand whose clock is behind
MOST_LEGS = 6  # keeps a refresh within one datagram
BEFORE_THE_END = 0.01  # quarters: a fermata waits inside its note, and so inside its bar
BENDABLE_QUARTERS = 2.0  # a leading player who is further away than this has jumped


class Steering:
    def __init__(self, timeline: Timeline, transport: Transport | None = None) -> None:
        self.timeline, self.transport = timeline, transport or Transport()
        self.waits_at_fermatas = False
        self._last_start = self.transport.legs[-1].quarter
        self._tapper = Tapper()
        self._gesture = self._effect = 0.0  # when the cue in hand was given, and takes effect

    def steer(self, cue: Cue, now: float, *, lead: float = 0.0, at: float | None = None) -> None:
        """Apply a cue that was given at time `at`, or raise and change nothing."""
        self._gesture = now if at is None else min(max(at, now - OLDEST_GESTURE_SECONDS), now)
        # A hold or release belongs to its gesture. A tap is only measured there, and bends the
        # music from now on. All else waits for the lead, so that the stands turn together.
        timing = {"hold": self._gesture, "release": self._gesture, "tap": now, "lead": now}
        *earlier, last = self.transport.legs
        time = max(timing.get(cue.verb, now + lead), last.begins)
        if len(earlier) >= MOST_LEGS and last.begins > now:
            time = last.begins  # a flurry of cues shares one leg
        self._effect = time
        handler: Callable[[Leg, Cue], Leg | None] = getattr(self, f"_{cue.verb}")
        present = last.advanced(self.timeline, time)
        if last.advanced(self.timeline, now).quarter >= self.timeline.quarters:
            # The piece is over, and choosing the next bar to rehearse must not set it off again.
            present = self._stop(present, cue)
        leg = handler(present, cue)
        if cue.verb != "tap":
            self._tapper = Tapper()
        if leg is None:
            return
        if not leg.playing:
            leg = replace(leg, time=time, count_in=None)
        elif leg.hold is None and self.waits_at_fermatas:
            leg = replace(leg, hold=self._next_fermata(leg))
        legs = [*earlier, last, leg]
        ends = [following.begins for following in legs[1:]]
        kept = [old for old, end in zip(legs, ends, strict=False) if end > now - KEPT_SECONDS]
        kept = [old for old in kept if old.begins < leg.begins]
        self.transport = Transport((*kept[-MOST_LEGS:], leg))

    def _position(self, leg: Leg) -> Position:
        return Transport((leg,)).position(self.timeline, leg.time)

    def _moved(self, leg: Leg, quarter: float) -> Leg:
        loop = leg.loop if leg.loop and leg.loop.start <= quarter < leg.loop.end else None
        return replace(leg, quarter=quarter, ramp=None, bend=None, loop=loop, hold=None)

    def _moved_to_bar(self, leg: Leg, index: int) -> Leg:
        bars = self.timeline.bars
        return self._moved(leg, float(bars[min(max(index, 0), len(bars) - 1)].start))

    def _start(self, leg: Leg, cue: Cue) -> Leg | None:
        bars = cues.whole(cue.words[0], "a count-in", 0, 8) if cue.words else 0
        if leg.quarter >= self.timeline.quarters:
            leg = self._moved(leg, 0.0)
        elif leg.playing:
            return self._release(leg, cue)
        if bars:
            leg = self._counted_in(leg, bars)
        self._last_start = leg.quarter
        return replace(leg, playing=True)

    def _counted_in(self, leg: Leg, bars: int) -> Leg:
        """From the start of its bar, after whole bars and the beats that a pickup lacks."""
        leg = self._moved_to_bar(leg, self.timeline.index_at(leg.quarter))
        position = self._position(leg)
        lacking = position.beats * position.bar.missing / position.bar.metre.length
        count = CountIn(bars * position.beats + float(lacking), 60 / position.bpm, position.beats)
        return replace(leg, time=leg.time + count.beats * count.beat_seconds, count_in=count)

    def _stop(self, leg: Leg, _: Cue) -> Leg:
        return replace(leg, playing=False, ramp=None, bend=None, hold=None)

    def _again(self, leg: Leg, cue: Cue) -> Leg | None:
        """Back to the last start; with a count-in (0 for none), also play."""
        leg = self._moved(leg, self._last_start)
        if not cue.words:
            return leg
        return self._start(replace(leg, time=self._effect, playing=False, count_in=None), cue)

    def _goto(self, leg: Leg, cue: Cue) -> Leg:
        return self._moved(leg, cues.quarter_of(cue.text, self.timeline, leg.quarter))

    def _step(self, leg: Leg, cue: Cue) -> Leg:
        bars = cues.whole(cue.text, "a step", -9999, 9999)
        return self._moved_to_bar(leg, self.timeline.index_at(leg.quarter) + bars)

    def _letter(self, leg: Leg, cue: Cue) -> Leg:
        count = cues.whole(cue.text, "a count of letters", -99, 99)
        here = self.timeline.index_at(leg.quarter)
        marked = [i for i, bar in enumerate(self.timeline.bars) if bar.letter or i == 0]
        passed = [i for i in marked if i > here] if count > 0 else [i for i in marked if i < here]
        if count > 0 and not passed:
            raise BattutaError("there is no later rehearsal mark")
        reached = passed[:count][-1:] if count >= 0 else passed[count:][:1]
        return self._moved_to_bar(leg, reached[0] if reached else here)

    def _movement(self, leg: Leg, cue: Cue) -> Leg:
        bars = self.timeline.bars
        movements = sorted({bar.movement for bar in bars})
        wanted = movements[cues.whole(cue.text, "a movement", 1, len(movements)) - 1]
        return self._moved(leg, float(next(bar.start for bar in bars if bar.movement == wanted)))

    def _tempo(self, leg: Leg, cue: Cue) -> Leg:
        if cue.text[0] in "+-":
            nudge = cues.number(cue.text.removesuffix("%"), "a nudge", -100, 100)
            imposed, tempo = leg.imposed, min(max(leg.tempo + nudge, SLOWEST), FASTEST)
        else:
            imposed, tempo = cues.tempo(cue.text)
        return replace(leg, imposed=imposed, tempo=tempo, ramp=None, bend=None)

    def _ramp(self, leg: Leg, cue: Cue) -> Leg:
        imposed, tempo = cues.tempo(cue.words[0])
        bars, rate = self.timeline.bars, self._position(leg).quarters_per_second
        last = self.timeline.index_at(leg.quarter) + cues.whole(cue.words[1], "a ramp", 1, 999)
        leg = replace(leg, imposed=imposed, bend=None)
        axis = leg.axis(self.timeline)
        present = rate * axis.slope(leg.quarter) / leg.unit
        end = float(bars[last].start) if last < len(bars) else self.timeline.quarters
        seconds = 2 * (axis.at(end) - axis.at(leg.quarter)) / ((present + tempo) * leg.unit)
        return replace(leg, tempo=present, ramp=Ramp(tempo, max(seconds, 0.01)))

    def _beats(self, leg: Leg, cue: Cue) -> Leg:
        beats = None if cue.says("score") else cues.whole(cue.text, "beats per bar", 1, 32)
        return replace(leg, beats=beats, bend=None)

    def _tap(self, leg: Leg, cue: Cue) -> Leg | None:
        if leg.count_in:
            return None
        if not leg.playing:
            bpm = self._tapper.tempo_while_stopped(self._gesture)
            return replace(leg, imposed=True, tempo=bpm, ramp=None) if bpm else None
        if leg.quarter == leg.hold:  # the beat after a fermata
            self._tapper = Tapper()
            return self._release(leg, cue)
        position = self._position(leg)
        then = leg.quarter - (leg.time - self._gesture) * position.quarters_per_second
        return self._tapper.follow(self.timeline, leg, position.bpm, then, self._gesture)

    def _hold(self, leg: Leg, _: Cue) -> Leg | None:
        return replace(leg, hold=leg.quarter, bend=None) if leg.playing else None

    def _release(self, leg: Leg, _: Cue) -> Leg | None:
        return replace(leg, hold=None, bend=None) if leg.quarter == leg.hold else None

    def _fermatas(self, leg: Leg, cue: Cue) -> Leg:
        self.waits_at_fermatas = cue.either("wait", "pass")
        return leg if leg.quarter == leg.hold else replace(leg, hold=None)

    def _next_fermata(self, leg: Leg) -> float | None:
        ends = (float(bar.start + end) for bar in self.timeline.bars for end in bar.fermatas)
        waits = sorted(end - BEFORE_THE_END for end in ends)
        if leg.loop:
            waits = [wait for wait in waits if leg.loop.start <= wait < leg.loop.end]
        later = [wait for wait in waits if wait > leg.quarter + ROUNDING]
        if later or not (leg.loop and waits):
            return later[0] if later else None
        return min(waits[0], leg.quarter - ROUNDING)  # behind us: met next time round

    def _loop(self, leg: Leg, cue: Cue) -> Leg:
        if cue.says("off"):
            return replace(leg, loop=None)
        if len(cue.words) < 2:
            raise cue.misused()
        first, last = cues.passage(cue.words[0], cue.words[1], self.timeline, leg.quarter)
        gain = cue.words[2].removesuffix("%") if len(cue.words) > 2 else "0"
        faster = cues.number(gain, "the gain each time round", 0, 50)
        loop = Loop(float(first.start), float(last.end), faster if faster >= 0.1 else 0.0)
        if not loop.start <= leg.quarter < loop.end:
            leg = self._moved(leg, loop.start)
        return replace(leg, loop=loop, hold=leg.hold if leg.quarter == leg.hold else None)

    def _lead(self, leg: Leg, cue: Cue) -> Leg | None:
        """Keep to a player who was at a quarter at the time of the gesture, or who waits there."""
        quarter = cues.number(cue.words[0], "a quarter", 0, self.timeline.quarters)
        pace = cues.number(cue.words[1], "a pace", 0, 10 * FASTEST)
        if leg.count_in:
            return None
        if abs(quarter - leg.quarter) > BENDABLE_QUARTERS or not leg.playing:
            leg = self._moved(leg, quarter)
        if not pace:
            return replace(leg, playing=True, bend=None, hold=max(quarter, leg.quarter))
        axis = self.timeline.beats(leg.beats)
        leg = replace(leg, playing=True, hold=None)
        return bent(self.timeline, leg, pace * axis.slope(quarter), axis.at(quarter), self._gesture)
