"""The widgets."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Literal

import pygame
from pygame import Rect, Surface

from performer.stand.kit.boxes import columns, stack, take_left, take_right
from performer.stand.kit.icons import disc, fill, icon_picture, rounded
from performer.stand.kit.text import shortened, text_picture, text_width, wrapped
from performer.stand.kit.theme import TARGET, Colour, Theme, blend
from performer.stand.kit.touch import SLOP, Hand, Scroll, Target

Tap = Callable[[], object]
Align = Literal["left", "centre", "right"]

BODY, SMALL = 17, 14  # points: sizes of type
LEADING = 1.35
CORNER, ICON, PADDING, ROW = 10, 24, 14, 56  # points


@dataclass(frozen=True, slots=True)
class Row:
    label: str
    tap: Tap | None = None
    detail: str = ""  # a second, smaller line
    note: str = ""  # at the right
    on: bool | None = None  # shows a switch
    chosen: bool = False  # shows a tick
    heading: bool = False


class Ui:
    """Draws widgets on a surface, and tells the hand where they are."""

    def __init__(
        self, surface: Surface, theme: Theme, rect: Rect | None = None, hand: Hand | None = None
    ) -> None:
        self.surface, self.theme, self.px = surface, theme, theme.px
        self.rect = surface.get_rect() if rect is None else rect
        self.hand = hand or Hand()
        self.hand.slop = self.px(SLOP)
        self._scroll: Scroll | None = None

    def within(self, rect: Rect) -> "Ui":
        return Ui(self.surface, self.theme, rect, self.hand)

    def text(
        self,
        text: str,
        rect: Rect,
        size: float = BODY,
        colour: Colour | None = None,
        bold: bool = False,
        align: Align = "left",
    ) -> Rect:
        """One line, centred in the height and cut to the width. Returns what it covers."""
        text = shortened(text, rect.w, self.px(size), bold)
        picture = text_picture(text, self.px(size), colour or self.theme.text, bold)
        edge = {"left": "midleft", "centre": "center", "right": "midright"}[align]
        covered = picture.get_rect(**{edge: getattr(rect, edge)})
        self.surface.blit(picture, covered)
        return covered

    def width(self, text: str, size: float = BODY, bold: bool = False) -> int:
        return text_width(text, self.px(size), bold)

    def paragraph(
        self,
        text: str,
        rect: Rect,
        size: float = BODY,
        colour: Colour | None = None,
        bold: bool = False,
        align: Align = "left",
    ) -> Rect:
        """Wrapped lines from the top, as many as fit. Returns what they cover."""
        leading = self.px(size * LEADING)
        lines = wrapped(text, rect.w, self.px(size), bold)[: max(1, rect.h // leading)]
        for i, line in enumerate(lines):
            place = Rect(rect.x, rect.y + i * leading, rect.w, leading)
            self.text(line, place, size, colour, bold, align)
        return Rect(rect.x, rect.y, rect.w, leading * len(lines))

    def paragraph_height(
        self, text: str, width: int, size: float = BODY, bold: bool = False
    ) -> int:
        return len(wrapped(text, width, self.px(size), bold)) * self.px(size * LEADING)

    def icon(self, name: str, rect: Rect, colour: Colour | None = None, size: float = ICON) -> None:
        picture = icon_picture(name, self.px(size), colour or self.theme.text)
        self.surface.blit(picture, picture.get_rect(center=rect.center))

    def dot(self, centre: tuple[int, int], radius: int, colour: Colour) -> None:
        self.surface.blit(disc(radius, colour), (centre[0] - radius, centre[1] - radius))

    def box(self, rect: Rect, colour: Colour, corner: float = CORNER) -> None:
        rounded(self.surface, rect, colour, self.px(corner))

    def panel(self, rect: Rect, *, solid: bool = True) -> None:
        """A raised card. Touches on a `solid` one do not reach what lies beneath."""
        self.box(rect.inflate(2, 2), self.theme.line, CORNER + 5)
        self.box(rect, self.theme.panel, CORNER + 4)
        if solid:
            self.area(rect, None)

    def area(self, rect: Rect, tap: Tap | None, *, at_once: bool = False) -> bool:
        """A bare touch target. Returns whether it is being pressed."""
        self.hand.targets.append(Target(rect, self.surface.get_clip(), tap, self._scroll, at_once))
        if tap and rect == self.hand.focus:
            ring = (self.theme.accent, rect, max(2, self.px(2)), self.px(CORNER))
            pygame.draw.rect(self.surface, *ring)
        return tap is not None and rect == self.hand.pressed

    def button(
        self,
        rect: Rect,
        label: str = "",
        tap: Tap | None = None,
        icon: str = "",
        *,
        on: bool = False,
        primary: bool = False,
        enabled: bool = True,
        plain: bool = False,
        at_once: bool = False,
        size: float = BODY,
    ) -> None:
        """A `plain` one has no face until it is pressed."""
        theme, lit = self.theme, enabled and (on or primary)
        face, ink = (theme.accent, theme.on_accent) if lit else (theme.control, theme.text)
        pressed = enabled and rect == self.hand.pressed
        if lit or pressed or not plain:
            self.box(rect, blend(face, ink, 0.16) if pressed else face)
        self.area(rect, tap if enabled else None, at_once=at_once)
        ink = ink if enabled else blend(face, ink, 0.35)
        inner = rect.inflate(-self.px(8), 0)
        if icon and label:
            width = self.px(ICON + 6) + self.width(label, size, True)
            spare = max(0, inner.w - width) // 2
            place, inner = take_left(take_left(inner, spare)[1], self.px(ICON), self.px(6))
            self.icon(icon, place, ink)
            self.text(label, inner, size, ink, True)
        elif icon:
            self.icon(icon, rect, ink)
        else:
            self.text(label, inner, size, ink, True, "centre")

    def choice(
        self, rect: Rect, labels: Sequence[str], chosen: int | None, pick: Callable[[int], object]
    ) -> None:
        self.box(rect, self.theme.control)
        for i, place in enumerate(columns(rect, len(labels))):
            self.button(place, labels[i], partial(pick, i), on=i == chosen, plain=True)

    def stepper(self, rect: Rect, label: str, less: Tap, more: Tap, tap: Tap | None = None) -> None:
        self.box(rect, self.theme.control)
        left, rest = take_left(rect, self.px(TARGET + 8))
        right, middle = take_right(rest, left.w)
        self.button(left, tap=less, icon="minus", plain=True)
        self.button(middle, label, tap, plain=True)
        self.button(right, tap=more, icon="plus", plain=True)

    @contextmanager
    def scrolled(self, rect: Rect, height: int, scroll: Scroll) -> Iterator[Rect]:
        """Draw something taller than `rect` into the rectangle given, to be dragged up and down."""
        scroll.furthest = max(0, height - rect.h)
        scroll.move(0)
        clip, self._scroll = self.surface.get_clip(), scroll
        self.surface.set_clip(rect.clip(clip))
        try:
            self.area(rect, None)
            yield Rect(rect.x, rect.y - round(scroll.offset), rect.w, height)
        finally:
            self.surface.set_clip(clip)
            self._scroll = None
        if scroll.furthest:
            length = max(self.px(24), rect.h * rect.h // height)
            top = rect.y + (rect.h - length) * scroll.offset / scroll.furthest
            self.box(Rect(rect.right + self.px(5), top, self.px(4), length), self.theme.line, 2)

    def rows(self, rect: Rect, rows: Sequence[Row], scroll: Scroll) -> None:
        height = self.px(ROW)
        with self.scrolled(rect, height * len(rows), scroll) as whole:
            # One more at each end than shows, so that the keyboard can walk on to it.
            first = max(0, int(scroll.offset // height) - 1)
            for i in range(first, min(len(rows), first + rect.h // height + 4)):
                self.row(Rect(whole.x, whole.y + i * height, whole.w, height), rows[i])

    def row(self, rect: Rect, row: Row) -> None:
        theme, inner = self.theme, rect.inflate(-self.px(PADDING), 0)
        if row.heading:
            self.text(row.label.upper(), stack(inner, (1, 2))[1], 13, theme.muted, True)
            return
        if self.area(rect, row.tap):
            self.box(rect, theme.control)
        fill(self.surface, Rect(inner.x, rect.bottom - 1, inner.w, 1), theme.control)
        if row.on is not None:
            place, inner = take_right(inner, self.px(46), self.px(PADDING))
            self._switch(place, row.on)
        if row.chosen:
            place, inner = take_right(inner, self.px(ICON), self.px(PADDING))
            self.icon("check", place, theme.accent)
        if row.note:
            place = take_right(inner, inner.w // 2)[0]
            covered = self.text(row.note, place, SMALL + 1, theme.muted, align="right")
            inner.w -= covered.w + self.px(PADDING)
        if row.detail:
            inner, below = stack(inner.inflate(0, -self.px(12)), (6, 5))
            self.text(row.detail, below, SMALL, theme.muted)
        self.text(row.label, inner, BODY + 1, theme.accent if row.chosen else None, row.chosen)

    def _switch(self, place: Rect, on: bool) -> None:
        track = place.inflate(0, self.px(26) - place.h)
        self.box(track, self.theme.accent if on else self.theme.line, 13)
        x = track.right - track.h // 2 if on else track.x + track.h // 2
        knob = self.theme.on_accent if on else self.theme.muted
        self.dot((x, track.centery), self.px(10 if on else 8), knob)
