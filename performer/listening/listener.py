"""Live listening, on a thread of its own, so that the stand's frame loop only reads results."""

import math
import threading
from collections import deque
from collections.abc import Callable
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from machine import clock
from performer.feed import Moment
from performer.listening.follower import Place, ScoreFollower
from performer.listening.part import Part
from performer.listening.recorder import Recorder, Recording
from performer.listening.sources import Block, Source
from performer.listening.tracker import Frames, Tracker
from performer.listening.units import Floats
from protocol.errors import BattutaError

KEPT_FRAMES = 3000
RETRY_SECONDS = 2.0
CLIPPED = 0.99
DRIFT = 5e-4  # the most that a sound card's clock may run slow
GAP_SECONDS = 0.5  # a block this late follows lost sound, even if the device does not say so
LONGEST_GAP_SECONDS = 30.0  # that is filled with silence


class Frame(NamedTuple):
    time: float  # when it was played, on `machine.clock`
    pitch: float  # NaN for none
    db: float
    harmonics: list[float]
    quarter: float | None  # where the music was then, if it was moving


class _Following(NamedTuple):
    follower: ScoreFollower
    cue: Callable[[str, float], None]


class Listener:
    """Any thread may call, and no call but `close` waits. Callbacks come on its own thread."""

    def __init__(
        self,
        source: Source,
        a4: float = 440.0,
        latency: float = 0.0,
        trouble: Callable[[str], None] = lambda text: None,
    ) -> None:
        """`latency` is the seconds by which sound comes later than the device admits."""
        self.a4, self.latency = a4, latency
        self.trouble = ""  # why nothing is heard now
        self.overflows = 0
        self.latest: Frame | None = None
        self.place: Place | None = None
        self._source, self._complain = source, trouble
        self._frames, self._lock = deque[Frame](maxlen=KEPT_FRAMES), threading.Lock()
        self._attending: tuple[Part | None, Callable[[float], Moment | None]] = None, lambda _: None
        self._following: _Following | None = None
        self._wanted: Recorder | None = None
        self._orders = deque[Recorder | None]()  # recorders to change to, in turn
        self._clipped = -math.inf
        # The rest belongs to the listening thread.
        self._recorder: Recorder | None = None
        self._told: object = None
        self._origin = 0.0  # the clock's time at the tracker's 0, as the device has it
        self._motion: tuple[float, float, float] | None = None  # time, quarter, quarters a second
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="listener", daemon=True)
        self._thread.start()

    @property
    def clipping(self) -> bool:
        return clock.now() - self._clipped < 1

    @property
    def recording(self) -> bool:
        return self._wanted is not None

    def since(self, time: float) -> list[Frame]:
        with self._lock:
            return list(takewhile(lambda frame: frame.time > time, reversed(self._frames)))[::-1]

    def attend(self, part: Part | None, moment: Callable[[float], Moment | None]) -> None:
        """Say what the player should be playing: `moment` is a feed's."""
        self._attending = part, moment

    def follow(self, part: Part, quarter: float, cue: Callable[[str, float], None]) -> None:
        """Move the music with the player, from a quarter, by giving a feed `lead` cues."""
        if not part.notes:
            raise BattutaError("This part has no pitched notes to follow.")
        self._following = _Following(ScoreFollower(part, quarter), cue)

    def stop_following(self) -> None:
        self._following = self.place = None

    def record(self, path: Path, done: Callable[[Recording], None]) -> None:
        """Begin a take, ending any other. `done` is called once, however it ends."""
        self._order(Recorder(path, done))

    def stop_recording(self) -> None:
        self._order(None)

    def close(self) -> None:
        """A take in progress is kept."""
        self._closing.set()
        self._thread.join(RETRY_SECONDS)

    def _order(self, recorder: Recorder | None) -> None:
        with self._lock:
            self._wanted = recorder
            self._orders.append(recorder)

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self._listen(self._source.open())
            except BattutaError as error:
                known, self.trouble, self.latest = self.trouble, str(error), None
                if not known:
                    self._complain(self.trouble)
            finally:
                self._end_takes()
                self._source.close()
            retry = clock.now() + RETRY_SECONDS
            while clock.now() < retry and not self._closing.wait(0.1):
                self._end_takes()

    def _listen(self, rate: int) -> None:
        tracker, seconds, self._origin = Tracker(rate), 0.0, math.inf
        while not self._closing.is_set():
            block = self._source.read()
            self._take_orders()
            if block is None:
                continue
            self.trouble = ""
            samples = self._mended(block, seconds, rate)
            self._attend(samples, rate, self._origin + seconds - self.latency)
            seconds += len(samples) / rate
            # A follower must hear where the player is, not where the music was thought to be.
            part = self._attending[0] if self._motion and not self._following else None
            tracker.a4, tracker.register = self.a4, part.register(self._quarters) if part else None
            for frames in tracker.feed(samples):
                self._publish(frames)

    def _mended(self, block: Block, seconds: float, rate: int) -> Floats:
        """The block after silence for any sound that was lost, so that all later keeps its time."""
        samples, late = block.samples, block.time - (self._origin + seconds)
        if abs(samples).max() >= CLIPPED:
            self._clipped = clock.now()
        if late > 0 and (block.after_gap or late > GAP_SECONDS):
            lost = min(late, LONGEST_GAP_SECONDS)
            self._origin += late - lost
            samples = np.r_[np.zeros(round(lost * rate), np.float32), samples]
        else:  # a stamp can only be late, so the earliest is the truest
            self._origin = min(self._origin + DRIFT * len(samples) / rate, block.time - seconds)
        self.overflows += block.after_gap
        return samples

    def _attend(self, samples: Floats, rate: int, played: float) -> None:
        now = clock.now()
        moment = self._attending[1](now)
        at = moment.position if moment else None
        self._motion = (now, at.quarter, at.quarters_per_second) if at and at.playing else None
        if self._recorder:
            try:
                self._recorder.write(samples, rate, played)
                if moment and not self._recorder.mark(moment, now):
                    self._end_take()
            except BattutaError as error:
                self._end_take(str(error))

    def _quarters(self, time: Floats) -> Floats:
        assert self._motion
        then, quarter, pace = self._motion
        return quarter + pace * (time + (self._origin - self.latency - then))

    def _publish(self, frames: Frames) -> None:
        played = frames._replace(time=frames.time + (self._origin - self.latency))
        quarters = self._quarters(frames.time).tolist() if self._motion else [None] * len(frames.db)
        columns = played.time, played.pitch, played.db, played.harmonics
        with self._lock:
            self._frames.extend(map(Frame, *(column.tolist() for column in columns), quarters))
            self.latest = self._frames[-1]
        if following := self._following:
            *_, time = following.follower.through(played)
            self._lead(following, following.follower.place(time), time)

    def _lead(self, following: _Following, place: Place, time: float) -> None:
        """Cue at each new note and each wait. Between them the transport runs on by itself."""
        news = following.follower, following.follower.onset, place.waiting
        if following is not self._following:
            return
        self.place = place
        if news != self._told:
            self._told, pace = news, 0 if place.waiting else place.quarters_a_minute
            try:
                following.cue(f"lead {place.quarter:.4f} {pace:.2f}", time)
            except BattutaError as error:  # the baton was taken back, or the piece changed
                self.stop_following()
                self._complain(str(error))

    def _take_orders(self, trouble: str = "") -> None:
        while self._orders:
            self._end_take(trouble)
            self._recorder = self._orders.popleft()

    def _end_takes(self) -> None:
        self._take_orders(self.trouble)
        self._end_take(self.trouble)

    def _end_take(self, trouble: str = "") -> None:
        recorder, self._recorder = self._recorder, None
        if recorder:
            with self._lock:
                self._wanted = None if self._wanted is recorder else self._wanted
            recorder.finish(trouble)
