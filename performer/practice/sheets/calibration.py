"""Measuring how late the microphone hears: the stand clicks, and listens for its own clicks."""

import math
from functools import partial

import numpy as np

from library.takes import Takes
from performer.listening.calibration import measure_latency
from performer.listening.recorder import Recording
from performer.practice.choices import Choices
from performer.practice.ear import Ear
from performer.stand.actions import running
from performer.stand.kit import Screen, Ui, take_bottom
from performer.stand.stand import Stand
from protocol.errors import BattutaError
from sound.click import Stroke, sound_of
from sound.speaker import Speaker

CLICKS, APART_SECONDS, RATE = 6, 0.7, 48_000
STEP_MS = 5
ADVICE = (
    "A late microphone makes every note seem late. To measure it the stand clicks for five "
    "seconds: turn the sound up, keep quiet, and hold any headphones to the microphone."
)


class Calibration(Screen):
    title = "Microphone delay"
    size = (480, 380)

    def __init__(self, stand: Stand, ear: Ear, choices: Choices, speaker: Speaker) -> None:
        self._stand, self._ear, self._choices, self._speaker = stand, ear, choices, speaker
        self._times: list[float] = []  # of the clicks, while they sound
        self._busy, self._result, self._failed = False, "", False
        ear.open(self)

    def closed(self) -> None:
        if self._busy and self._ear.listener:
            self._speaker.hush()
            self._ear.listener.stop_recording()
        self._busy = False
        self._ear.release(self)

    def tick(self, now: float) -> None:
        if self._times and now > self._times[-1] + APART_SECONDS and self._ear.listener:
            self._ear.listener.stop_recording()

    def draw(self, ui: Ui) -> None:
        button, rest = take_bottom(ui.rect, ui.px(52), ui.px(10))
        stepper, rest = take_bottom(rest, ui.px(52), ui.px(10))
        colour = ui.theme.bad if self._failed else None
        ui.paragraph(self._result or ADVICE, rest.inflate(-ui.px(14), 0), colour=colour)
        ms, change = self._choices.latency_ms, self._choices.set_latency
        ui.stepper(
            stepper, f"{ms} ms", partial(change, ms - STEP_MS), partial(change, ms + STEP_MS)
        )
        label = "Listening to the clicks…" if self._busy else "Measure"
        ui.button(button, label, self._measure, primary=True, enabled=not self._busy)

    def _measure(self) -> None:
        if running(self._stand):
            raise BattutaError("Stop the music first.")
        self._busy, self._result, self._failed = True, "", False
        self._stand.background(self._speaker.wake, lambda _: self._click())

    def _click(self) -> None:
        if not (self._busy and (listener := self._ear.listener)):
            return
        one = np.zeros(math.ceil(APART_SECONDS * RATE), np.float32)
        click = sound_of(Stroke.DOWNBEAT, RATE)
        one[: len(click)] = click
        start = self._speaker.play_recording(np.r_[0 * one, np.tile(one, CLICKS)], RATE)
        self._times = times = [start + (i + 1) * len(one) / RATE for i in range(CLICKS)]
        listener.record(Takes(self._stand.store).draft(), partial(self._recorded, times))

    def _recorded(self, times: list[float], recording: Recording) -> None:
        def measure() -> float | str:
            try:
                return measure_latency(recording, times)
            except BattutaError as error:
                return str(error)
            finally:
                recording.path.unlink(missing_ok=True)

        self._times = []
        self._stand.background(measure, self._measured)

    def _measured(self, found: float | str) -> None:
        if not self._busy:
            return
        self._busy, self._failed = False, isinstance(found, str)
        if isinstance(found, str):
            self._result = found
        else:
            self._choices.set_latency(self._choices.latency_ms + 1000 * found)
            ms = self._choices.latency_ms
            self._result = f"The delay is {ms} ms. From now on the grades allow for it."
        self._stand.redraw()
