"""The mixing desk: timed messages and recordings go in, blocks of samples come out."""

import math
import threading
from bisect import bisect_left, insort
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from protocol.midi_state import Timed
from sound.synth import Instrument, Samples

KNEE = 0.7  # instruments are turned down to this, and what still passes it is rounded off
RECOVERY_SECONDS = 1.5  # in which the gain comes back by a factor of e


@dataclass(slots=True)
class Clip:
    time: float
    samples: Samples  # mono
    rate: float
    level: float = 1.0
    played: int | None = None  # frames so far. Once begun it goes by these, and so never skips.


class Desk:
    """Any thread may add. What is meant for a time that has passed sounds at once."""

    def __init__(self, rate: float) -> None:
        self.rate = rate
        self._lock = threading.Lock()
        self._messages: dict[Instrument, list[Timed]] = {}
        self._clips: list[Clip] = []
        self._gain = 1.0

    def send(self, instrument: Instrument, messages: Iterable[Timed]) -> None:
        with self._lock:
            for message in messages:
                insort(self._messages.setdefault(instrument, []), message, key=itemgetter(0))

    def withdraw(self, instrument: Instrument, unwanted: Callable[[bytes], bool]) -> None:
        with self._lock:
            waiting = self._messages.get(instrument, [])
            waiting[:] = [timed for timed in waiting if not unwanted(timed[1])]

    def add(self, clip: Clip) -> None:
        with self._lock:
            self._clips.append(clip)

    def remove(self, clip: Clip | None) -> None:
        with self._lock:
            self._clips = [other for other in self._clips if other is not clip]

    def render(self, start: float, frames: int) -> Samples:
        """The block whose first frame sounds at `start`."""
        end, due = start + (frames - 0.5) / self.rate, {}
        with self._lock:
            for instrument, waiting in self._messages.items():
                count = bisect_left(waiting, end, key=itemgetter(0))
                due[instrument], waiting[:count] = waiting[:count], []
            clips = [clip for clip in self._clips if clip.time < end or clip.played is not None]
        block = np.zeros((frames, 2), np.float32)
        for instrument, messages in due.items():
            placed = [(self._frame(time, start), message) for time, message in messages]
            block += instrument.render(start, frames, placed)
        self._ride(block)
        for clip in clips:
            self._mix_in(clip, block, start)
        return _limited(block)

    def _ride(self, block: Samples) -> None:
        """Turn a tutti down as a hand on the fader would, since rounding it all off distorts."""
        recovered = self._gain * math.exp(len(block) / self.rate / RECOVERY_SECONDS)
        gain = min(recovered, KNEE / max(float(np.abs(block).max()), KNEE))
        if min(gain, self._gain) < 1:
            block *= np.linspace(self._gain, gain, len(block), dtype=np.float32)[:, None]
        self._gain = gain

    def _frame(self, time: float, start: float) -> int:
        return max(0, round((time - start) * self.rate))

    def _mix_in(self, clip: Clip, block: Samples, start: float) -> None:
        played = -self._frame(clip.time, start) if clip.played is None else clip.played
        clip.played = played + len(block)
        places = np.arange(played, clip.played) * (clip.rate / self.rate)
        first = max(0, int(places[0]))
        piece = clip.samples[first : max(0, int(places[-1]) + 2)]
        if len(piece):
            mono = np.interp(places, first + np.arange(len(piece)), piece, left=0, right=0)
            block += clip.level * mono[:, None]
        if places[-1] >= len(clip.samples):
            self.remove(clip)


def _limited(block: Samples) -> Samples:
    if (loud := np.abs(block) > KNEE).any():
        over = (np.abs(block[loud]) - KNEE) / (1 - KNEE)
        block[loud] = np.copysign(KNEE + (1 - KNEE) * np.tanh(over), block[loud])
    return block
