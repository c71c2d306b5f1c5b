"""The demo's window: stands side by side, over a strip with the conductor's keys."""

import math
from functools import partial

import pygame
from pygame import Rect, Surface

from conductor.terminal import cue_for
from conductor.thread import ConductorThread
from performer.stand.kit import Theme, Ui, columns, stack, take_bottom, take_left
from performer.stand.stand import Stand

STRIP, GAP = 64, 4  # points
REPORT_SECONDS = 1.0
KEYS = {"space": "start, stop", "a": "again", ", .": "bar", "- +": "tempo", "t": "tap"}


class Quartet:
    """Keys go to the conductor, or to a stand while it has a sheet open; touches to the stands."""

    def __init__(
        self, thread: ConductorThread, stands: list[Stand], *, reports: bool, plays_for: float
    ) -> None:
        """`plays_for` counts seconds from the start of the music, however slow the machine."""
        self.done = False
        self._thread, self._stands, self._plays_for = thread, stands, plays_for
        self._tiles: list[Rect] = []
        self._touched = 0
        self._size = (0, 0)
        self._started_at = math.inf
        self._report_at = 0.0 if reports else math.inf

    def handle(self, event: pygame.Event) -> None:
        if hasattr(event, "pos") and self._tiles:
            hit = Rect(event.pos, (1, 1)).collidelist(self._tiles)
            if event.type in (pygame.MOUSEBUTTONDOWN, pygame.FINGERDOWN):
                if hit < 0:
                    return
                self._touched = hit
            tile = self._tiles[self._touched]
            event.pos = (event.pos[0] - tile.x, event.pos[1] - tile.y)
        elif event.type == pygame.WINDOWEXPOSED:
            self._size = (0, 0)
        stand, conductor = self._stands[self._touched], self._thread.conductor
        is_key = event.type == pygame.KEYDOWN and not stand.screens
        if is_key and (words := cue_for(event.unicode, conductor)):
            stand.attempt(partial(self._thread.call, conductor.cue, words))
        else:
            stand.handle(event)

    def frame(self, surface: Surface, now: float) -> bool:
        resized = surface.get_size() != self._size
        if resized:
            self._lay_out(surface)
        tiles = zip(self._stands, self._tiles, strict=False)
        drawn = [stand.frame(surface.subsurface(tile), now) for stand, tile in tiles]
        if now < self._started_at and all(stand.desk.ready for stand in self._stands):
            self._started_at = now
            self._thread.call(self._thread.conductor.cue, "start 1")
        self.done = now - self._started_at > self._plays_for
        if now >= max(self._started_at, self._report_at):
            self._report_at = now + REPORT_SECONDS
            print("   ".join(self._report(stand, now) for stand in self._stands), flush=True)
        return resized or any(drawn)

    def _report(self, stand: Stand, now: float) -> str:
        """All the nodes share this machine's clock, so each one's error can be measured exactly."""
        if not stand.moment:
            return f"{stand.part_name}: joining"
        error = stand.moment.time - (now + self._thread.conductor.clock_offset)
        return f"{stand.part_name}: bar {stand.moment.position.bar.number}, {1000 * error:+.2f} ms"

    def _lay_out(self, surface: Surface) -> None:
        self._size = surface.get_size()
        ui = Ui(surface, Theme.for_screen(self._size, dark=True))
        surface.fill(ui.theme.panel)
        strip, rest = take_bottom(ui.rect, ui.px(STRIP))
        rows = stack(rest, math.ceil(len(self._stands) / 2), ui.px(GAP))
        across = min(len(self._stands), 2)
        self._tiles = [tile for row in rows for tile in columns(row, across, ui.px(GAP))]
        del self._tiles[len(self._stands) :]
        for stand in self._stands:
            stand.redraw()
        self._draw_keys(ui, strip.inflate(-ui.px(40), -ui.px(32)))

    def _draw_keys(self, ui: Ui, rest: Rect) -> None:
        def take(width: int, gap: float) -> Rect:
            nonlocal rest
            taken, rest = take_left(rest, min(width, rest.w), ui.px(gap))
            return taken

        ui.text("Conductor", take(ui.width("Conductor", bold=True), 24), 17, ui.theme.accent, True)
        for key, meaning in KEYS.items():
            ui.button(take(ui.width(key, 15, True) + ui.px(24), 8), key, size=15)
            ui.text(meaning, take(ui.width(meaning, 15), 20), 15)
        if link := self._thread.conductor.links.get("stand"):
            hint = f"Join in a browser: {link}"
            if ui.width(hint, 15) <= rest.w:
                ui.text(hint, rest, 15, ui.theme.muted, align="right")
