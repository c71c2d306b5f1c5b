"""Keeps a stand's speaker with its music, and puts it in the menu."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol, runtime_checkable

from machine import clock
from performer.sound.screen import SoundScreen
from performer.stand.stand import Stand
from performer.stand.tools import Action, Tool
from protocol.errors import BattutaError
from protocol.midi_wire import DEFAULT_BUFFER_SECONDS, TOPIC
from protocol.osc import MalformedError
from sound.lines import Lines
from sound.mixer import Mixer
from sound.playhead import View
from sound.relay import Playout

# The click itself is not remembered: last night's practice must not sound in the concert.
REMEMBERED = ("subdivide", "click_level")
DELAY = "sound delay ms"


@runtime_checkable
class Listening(Protocol):
    """The feed of a stand in a rehearsal. A stand that is alone never imports its class."""

    def listen(self, topic: str, callback: Callable[[bytes, float], None] | None) -> None: ...


class SoundTool(Tool):
    def __init__(self, stand: Stand, mixer: Mixer) -> None:
        self._stand, self.mixer, self.speaker = stand, mixer, mixer.speaker
        self._playout: Playout | None = None
        self._checked = False
        lines = Lines(lambda piece: stand.feed.score_file(piece), self.speaker.complain)
        self.speaker.follow(self._view, lines.of)
        self.speaker.latency = stand.settings.get(DELAY, 0) / 1000
        self.speaker.mix = replace(self.speaker.mix, **stand.settings.get("sound", {}))
        if moment := stand.feed.moment(clock.now()):  # alone: a wrong name is bad input
            mixer.check(moment.piece.parts)
        stand.on_close(lambda: self.hear_midi(False))
        for action in self._actions():
            stand.add_action(action)

    def music_changed(self) -> None:
        if not (moment := self._stand.moment):
            return
        self.mixer.seat(moment.piece.parts, self._stand.parts)
        if not self._checked:
            self._checked = True
            try:
                self.mixer.check(moment.piece.parts)
            except BattutaError as error:
                self._stand.notify(str(error))

    def adjust(self, **changes: Any) -> None:
        self.speaker.mix = mix = replace(self.speaker.mix, **changes)
        self._stand.settings.set("sound", {name: getattr(mix, name) for name in REMEMBERED})

    def delay(self, ms: float) -> None:
        self.speaker.latency = ms / 1000
        self._stand.settings.set(DELAY, ms)

    def hear_midi(self, on: bool) -> None:
        """Play what the conductor sends with `--midi`."""
        if playout := self._playout:
            self._playout = None
            playout.close()
        if isinstance(link := self._stand.feed, Listening):
            if on:
                self._playout = Playout(DEFAULT_BUFFER_SECONDS, self.speaker.perform)
            link.listen(TOPIC, self._heard if on else None)

    def _heard(self, datagram: bytes, now: float) -> None:
        if playout := self._playout:
            with suppress(MalformedError):
                playout.accept(datagram, now)

    def _view(self) -> View | None:
        feed, now = self._stand.feed, clock.now()
        if not (moment := feed.moment(now)):
            return None
        return View(moment.piece, moment.transport, moment.time - now, feed.notices.get("a4", 440))

    def _actions(self) -> list[Action]:
        stand, speaker, mixer = self._stand, self.speaker, self.mixer
        return [
            Action(
                name="click",
                label="Click",
                run=lambda: self.adjust(click=not speaker.mix.click),
                key="c",
                group="Sound",
                on=lambda: speaker.mix.click,
            ),
            Action(
                name="accompany",
                label="Play the other parts",
                run=lambda: mixer.cover_missing(not mixer.covers_missing),
                key="k",
                group="Sound",
                on=lambda: mixer.covers_missing,
                available=lambda: len(mixer.parts) > 1,
            ),
            Action(
                name="hear midi",
                label="Hear the conductor's keyboard",
                run=lambda: self.hear_midi(self._playout is None),
                group="Sound",
                on=lambda: self._playout is not None,
                available=lambda: isinstance(stand.feed, Listening) or self._playout is not None,
            ),
            Action(
                name="mixer",
                label="Click and parts…",
                run=lambda: stand.open(SoundScreen(mixer, self.adjust, self.delay)),
                group="Sound",
            ),
        ]
