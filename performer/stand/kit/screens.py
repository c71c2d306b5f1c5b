"""Sheets over the music, and screens that take its place."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pygame
from pygame import Rect

from performer.stand.kit.boxes import take_right, take_top
from performer.stand.kit.theme import TARGET
from performer.stand.kit.touch import Pointer, Scroll
from performer.stand.kit.ui import ROW, Row, Tap, Ui

TITLE_BAR, MARGIN = 64, 18  # points
SHADE = (205, 203, 198)  # light enough that a player can go on reading beside a sheet


class Screen:
    """Override `draw`, and whatever else is needed."""

    title = ""
    full = False
    size: tuple[float, float] = (460, 560)  # points, of a sheet
    closable = True  # else it is a question that must be answered
    typing = False  # takes every key as text, so that none acts as a pedal
    finished = False  # set it, and the stand takes the screen away

    def draw(self, ui: Ui) -> None:
        """Draw into `ui.rect`."""

    def height(self, ui: Ui, width: int) -> int:
        """The pixels that a sheet's content needs at a width. By default, what `size` leaves."""
        return ui.px(self.size[1] - TITLE_BAR - MARGIN)

    def tick(self, now: float) -> None:
        """Called every frame, drawn or not."""

    def key(self, name: str) -> bool:
        """Whether the key was taken."""
        return False

    def text(self, typed: str) -> None:
        """Letters from a keyboard."""

    def pointer(self, event: Pointer) -> bool:
        """Whether a touch that fell on no widget was taken."""
        return False

    def closed(self) -> None:
        """Called once, however the screen was left."""


def present(screen: Screen, ui: Ui, close: Tap) -> None:
    """Draw a screen with its frame, its title and the ways to leave it."""
    if screen.full:
        ui.surface.fill(ui.theme.panel, ui.rect)
        frame = ui.rect
    else:
        ui.surface.fill(SHADE, ui.rect, pygame.BLEND_RGB_MULT)
        room = ui.rect.inflate(-ui.px(16), -ui.px(16))
        width, margin = min(ui.px(screen.size[0]), room.w), ui.px(MARGIN)
        height = ui.px(TITLE_BAR) + screen.height(ui, width - 2 * margin) + margin
        frame = Rect(0, 0, width, min(height, room.h))
        frame.center = room.center
        ui.panel(frame, solid=False)
    ui.hand.sheet = frame
    bar, body = take_top(frame.inflate(-2 * ui.px(MARGIN), 0), ui.px(TITLE_BAR))
    body.h = max(0, body.h - ui.px(MARGIN))
    corner, bar = take_right(bar, ui.px(TARGET))
    ui.text(screen.title, bar.move(ui.px(7), 0), 22, bold=True)
    screen.draw(ui.within(body))
    if screen.closable:
        ui.button(corner.inflate(0, corner.w - corner.h), tap=close, icon="close", plain=True)


class Picker(Screen):
    """A list to choose from. It closes after a tap, unless it `stays`."""

    size = (480, 0)

    def __init__(
        self, title: str, rows: Callable[[], Sequence[Row]], *, stays: bool = False
    ) -> None:
        self.title, self._rows, self._stays = title, rows, stays
        self._scroll = Scroll()

    def height(self, ui: Ui, width: int) -> int:
        return ui.px(ROW) * max(1, len(self._rows()))

    def draw(self, ui: Ui) -> None:
        rows = self._rows()
        if not self._stays:
            rows = [replace(row, tap=row.tap and partial(self._picked, row.tap)) for row in rows]
        ui.rows(ui.rect, rows, self._scroll)

    def _picked(self, tap: Tap) -> None:
        self.finished = True
        tap()
