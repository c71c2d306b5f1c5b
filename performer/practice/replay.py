"""Hearing a take again, with the music moving as it did then."""

import math
from functools import partial

from performer.listening.audio import AudioFile
from performer.listening.units import Floats
from performer.practice.jobs import Material
from performer.practice.leading import tempo_cue
from performer.stand.stand import Stand
from sound.speaker import Speaker

EXCERPT_SECONDS = 120.0  # of sound in memory at once
STEER_SECONDS = 0.25
RUN_UP_SECONDS = 0.3  # heard before the first note


class Replay:
    """Alone it moves the music. In a rehearsal that is the conductor's, and it only sounds."""

    def __init__(
        self, stand: Stand, speaker: Speaker, material: Material, quarter: float, *, steer: bool
    ) -> None:
        self.over = False
        self._stand, self._speaker, self._material = stand, speaker, material
        self._origin = math.nan  # the clock's time at the take's 0, while some of it sounds
        self._reached, self._length = 0.0, math.inf  # seconds of the take
        self._steered = -math.inf
        self._tempo = tempo_cue(stand.moment.position.leg) if steer and stand.moment else ""
        self._load(max(0.0, float(material.beats.time_at(quarter)) - RUN_UP_SECONDS))

    def tick(self, now: float) -> None:
        time, moment = now - self._origin, self._stand.moment
        stopped = self._steered > 0 and moment and not moment.transport.legs[-1].playing
        if time >= self._length or stopped:
            self.stop()
        elif time >= self._reached:
            self._load(self._reached)
        elif self._tempo and time >= 0 and now - self._steered > STEER_SECONDS:
            self._steered, beats = now, self._material.beats
            first, last = beats.span
            here, soon = (
                min(max(float(beats.quarter_at(t)), first), last)
                for t in (time, time + STEER_SECONDS)
            )
            self._stand.cue(f"lead {here:.4f} {60 * (soon - here) / STEER_SECONDS:.2f}", now)

    def stop(self) -> None:
        self.over = True
        self._speaker.hush()
        if self._steered > 0:
            for words in ("stop", self._tempo):
                self._stand.cue(words)

    def _load(self, start: float) -> None:
        def read() -> tuple[Floats, int]:
            self._speaker.wake()  # a card can take a second to open
            with AudioFile(self._material.audio) as audio:
                self._length = audio.seconds
                return audio.excerpt(start, min(EXCERPT_SECONDS, audio.seconds - start)), audio.rate

        self._origin = math.nan
        self._stand.background(read, partial(self._sound, start))

    def _sound(self, start: float, excerpt: tuple[Floats, int]) -> None:
        samples, rate = excerpt
        if not self.over:
            self._origin = self._speaker.play_recording(samples, rate) - start
            self._reached = start + len(samples) / rate
