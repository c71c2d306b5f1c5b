"""The stand: reads a feed, draws on any surface, and is what features plug into."""

import logging
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pygame
from pygame import Surface

from library.store import Store
from machine import clock
from machine.trace import Trace
from notation.engraving.client import Engraver
from performer.feed import Feed, Moment
from performer.stand.actions import standard_actions
from performer.stand.banners import Banners
from performer.stand.chores import Chores
from performer.stand.desk import Desk
from performer.stand.kit import Screen, Theme
from performer.stand.painter import Painter, music_area
from performer.stand.preferences import Options, Preferences
from performer.stand.router import Router
from performer.stand.settings import Settings
from performer.stand.sheets.pedalling import MidiPedals
from performer.stand.tools import Action, Tool
from performer.stand.tracing import Tracer, trace_row
from performer.stand.view import View
from performer.stand.watch import Watch
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from notation.reading.score import Score

__all__ = ["Options", "Stand"]

Result = TypeVar("Result")
log = logging.getLogger(__name__)


class Stand:
    """All on the frame loop's thread, but for `redraw`, `notify`, `soon` and `background`."""

    def __init__(
        self,
        feed: Feed,
        store: Store,
        options: Options | None = None,
        trace: Trace | None = None,
        engraver: Engraver | None = None,
    ) -> None:
        """The stand closes the feed and the trace. An `engraver` that is lent stays open."""
        options = options or Options()
        self.feed, self.store, self.headless = feed, store, options.headless
        self.done = False
        self.width = 0  # of the surface last drawn on
        self.moment: Moment | None = None
        self.score: Score | None = None
        self.score_file: Path | None = None
        self.row: dict[str, Any] = {}
        self.tools: list[Tool] = []
        self.screens: list[Screen] = []
        self.actions: dict[str, Action] = {}
        self._closing = ExitStack()
        self._chores = Chores("disk")
        self.on_close(self._chores.close)
        self.on_close(lambda: self.feed.close())
        self.settings = Settings(store, self._chores, options.seat)
        self.preferences = Preferences(self.settings, options)
        self.theme = Theme(self.preferences.dark.on())
        self.desk = Desk(engraver or self._closing.enter_context(Engraver()), self.preferences)
        self.on_close(self.desk.close)
        self._tracer = Tracer(trace) if trace else None
        if self._tracer:
            self.on_close(self._tracer.close)
        self.banners, self.router = Banners(), Router(self)
        self._watch, self._painter = Watch(self), Painter(self)
        self._handling_seconds = 0.0
        self.midi = MidiPedals(self)
        self.on_close(self.midi.close)
        for action in standard_actions(self):
            self.add_action(action)

    @property
    def locked(self) -> bool:
        return self.preferences.locked.on()

    @property
    def parts(self) -> tuple[int, ...]:
        return self.preferences.parts

    @property
    def part_name(self) -> str:
        return self.preferences.part_name

    @property
    def view(self) -> View | None:
        """The music on the screen; None while that is still an earlier play order's."""
        folio, moment = self.desk.folio, self.moment
        return self.desk.view if folio and moment and folio.piece.id == moment.piece.id else None

    def add_tool(self, tool: Tool) -> None:
        self.tools = [*self.tools, tool]
        self.redraw()

    def remove_tool(self, tool: Tool) -> None:
        self.tools = [other for other in self.tools if other is not tool]
        self.redraw()

    def add_action(self, action: Action) -> None:
        self.actions[action.name] = action
        self.redraw()

    def make_room(self, spaces: float) -> None:
        """Leave so many staff spaces of blank paper under every line."""
        self.preferences.room = spaces

    def open(self, screen: Screen) -> None:
        self._restack([*(other for other in self.screens if other is not screen), screen])

    def dismiss(self, screen: Screen | None = None) -> None:
        """Take away a screen, by default the one on top."""
        screen = screen or (self.screens[-1] if self.screens else None)
        if screen and screen in self.screens:
            self._restack([other for other in self.screens if other is not screen])
            screen.finished = False  # it may be opened again
            self.attempt(screen.closed)

    def redraw(self) -> None:
        self._painter.stale = True

    def notify(self, text: str, seconds: float = 4.0) -> None:
        if self.headless:
            print(text, file=sys.stderr)
        self.banners.notify(text, seconds)

    def soon(self, call: Callable[[], object]) -> None:
        self._chores.ready.append(call)

    def background(
        self, work: Callable[[], Result], done: Callable[[Result], object] | None = None
    ) -> None:
        self._chores.add(work, done)

    def on_close(self, call: Callable[[], object]) -> None:
        self._closing.callback(call)

    def cue(self, words: str, now: float | None = None) -> None:
        self.attempt(partial(self.feed.cue, words, now))

    def swap_feed(self, feed: Feed, part: str | None = None) -> None:
        old, self.feed = self.feed, feed
        self.preferences.asked_part = part
        self._watch.reset()
        self.background(old.close)

    def attempt(self, call: Callable[[], Result], owner: object = None) -> Result | None:
        """Call what may fail. A refusal is shown; a fault is logged, and its owner taken away.

        Either way the music goes on: a broken tuner must not cost a player the concert.
        """
        try:
            return call()
        except BattutaError as error:
            self.notify(str(error), 6.0)
        except Exception:
            log.exception("the stand goes on after this fault")
            self.notify("Something went wrong. The music goes on.")
            if isinstance(owner, Tool):
                self.remove_tool(owner)
            if isinstance(owner, Screen):
                self.dismiss(owner)
        return None

    def handle(self, event: pygame.Event, now: float | None = None) -> None:
        started = time.thread_time()
        self.attempt(partial(self.router.handle, event, clock.now() if now is None else now))
        self._handling_seconds += time.thread_time() - started

    def frame(self, surface: Surface, now: float) -> bool:
        """Bring the surface up to date, and return whether it changed."""
        started = time.thread_time() - self._handling_seconds
        self._handling_seconds = 0.0
        for chores in (self._chores, self.desk.chores):
            for _ in range(len(chores.ready)):
                self.attempt(chores.ready.popleft())
        self.width = surface.width
        self.theme = Theme.for_screen(surface.get_size(), dark=self.preferences.dark.on())
        self.moment = moment = self.feed.moment(now)
        self.score_file = self.feed.score_file(moment.piece) if moment else None
        self._watch.before_layout()
        self.desk.update(moment, self.score_file, music_area(surface, self.theme), now)
        self._watch.after_layout(now)
        self._tick(now)
        drew = self._painter.paint(surface, now)
        self.row = trace_row(now, moment, self.desk)
        self.row["draw_ms"] = round(1000 * (time.thread_time() - started), 3)
        if self._tracer:
            self._tracer.add(self.row)
        return drew

    def quit(self) -> None:
        self.done = True

    def close(self) -> None:
        while self.screens:
            self.dismiss()
        self._closing.close()

    def _tick(self, now: float) -> None:
        self.router.tick(now)
        for tool in self.tools:
            self.attempt(partial(tool.tick, now), tool)
        for screen in self.screens:
            self.attempt(partial(screen.tick, now), screen)
            if screen.finished:
                self.dismiss(screen)

    def _restack(self, screens: list[Screen]) -> None:
        self.screens = screens
        self.router.let_go()
        self.redraw()
