"""A take's grades on the music: a colour behind each note, its signs beneath, figures on a tap."""

import math
from bisect import bisect_left
from itertools import groupby
from typing import NamedTuple

import pygame
from pygame import Rect, Surface

from notation.engraving.layout import Line
from performer.listening.grades import Grade, Report
from performer.listening.symbols import HEIGHT, INKS, draw_grade, worst
from performer.stand.kit import Theme, Ui, blend, stack
from performer.stand.kit.icons import disc
from performer.stand.view import Placed, View

ROOM = HEIGHT + 0.4  # staff spaces under each line
HALO, HALO_TINT = 1.15, 0.42  # its radius in staff spaces, and its share of the sign's colour
DYNAMICS = 5  # staff spaces under the endless line's staff that are the music's own
REACH = 22  # points from a note within which a tap means it


class Mark(NamedTuple):
    """A note or a chord, in its line's own pixels."""

    x: float
    heads: list[tuple[float, float, Grade]]
    worst: Grade


class Marking:
    def __init__(self, report: Report, part: int) -> None:
        self.report = report
        self.chosen: Mark | None = None
        self._part = part
        self._chords = [list(c) for _, c in groupby(report.notes, lambda note: note.quarter)]
        self._kept: dict[int, tuple[Line, list[Mark]]] = {}

    def draw_colours(self, surface: Surface, view: View, theme: Theme) -> None:
        radius = round(HALO * view.staff_space)
        halos = {
            colour: disc(radius, blend(theme.paper, inks[theme.dark], HALO_TINT))
            for colour, inks in INKS.items()
        }
        for placed, marks in self._on_screen(view, surface.get_clip()):
            for x, y, note in (head for mark in marks for head in mark.heads):
                colour = max(note.pitch, note.rhythm, key=list(INKS).index)
                surface.blit(halos[colour], placed.to_screen(x - radius, y - radius))

    def draw_signs(self, surface: Surface, view: View, below: float, dark: bool) -> None:
        """`below` is the staff spaces that graphs take of the room under a line."""
        for placed, marks in self._on_screen(view, surface.get_clip()):
            y = _signs_top(placed, view, below)
            for mark in marks:
                draw_grade(surface, mark.worst, placed.rect.x + mark.x, y, view.staff_space, dark)

    def mark_at(self, view: View, pos: tuple[float, float], below: float, px: int) -> Mark | None:
        """The note whose head or signs are within some pixels of a point."""
        near = []
        for placed, marks in self._on_screen(view, view.area):
            signs = _signs_top(placed, view, below) + HEIGHT * view.staff_space / 2 - placed.rect.y
            point = placed.to_line(*pos)
            for mark in marks:
                places = [(mark.x, signs), *(head[:2] for head in mark.heads)]
                near.append((min(math.dist(point, place) for place in places), mark))
        near = [pair for pair in near if pair[0] <= max(px, 2 * view.staff_space)]
        return min(near, key=lambda pair: pair[0])[1] if near else None

    def draw_figures(self, ui: Ui, view: View, below: float) -> None:
        """The chosen note's cents and milliseconds, in a bubble above it."""
        for placed, marks in self._on_screen(view, view.area):
            if (mark := self.chosen) and mark in marks:
                lines = [note.describe() for _, _, note in reversed(mark.heads)]
                width = min(max(map(ui.width, lines)) + ui.px(30), ui.rect.w)
                bubble = Rect(0, 0, width, ui.px(26 * len(lines) + 16))
                x, y = placed.to_screen(mark.x, min(head[1] for head in mark.heads))
                bubble.midbottom = round(x), round(min(y, placed.staves[0]) - 2 * view.staff_space)
                if bubble.top < ui.rect.top:
                    bubble.top = round(_signs_top(placed, view, below) + ROOM * view.staff_space)
                bubble.clamp_ip(ui.rect)
                ring = (HALO + 0.3) * view.staff_space
                pygame.draw.aacircle(ui.surface, ui.theme.text, (x, y), ring, max(2, ui.px(2)))
                ui.box(bubble, ui.theme.text)
                rows = stack(bubble.inflate(-ui.px(16), -ui.px(16)), len(lines))
                for line, row in zip(lines, rows, strict=True):
                    ui.text(line, row, colour=ui.theme.paper, align="centre")

    def _on_screen(self, view: View, clip: Rect) -> list[tuple[Placed, list[Mark]]]:
        kept, self._kept = self._kept, {}
        for placed in view.lines:
            known = kept.get(placed.index)
            if not known or known[0] is not placed.line:
                known = placed.line, self._marks(view, placed.line)
            self._kept[placed.index] = known
        return [(p, self._kept[p.index][1]) for p in view.lines if clip.colliderect(p.rect)]

    def _marks(self, view: View, line: Line) -> list[Mark]:
        """A repeat that is drawn once shows its latest playing."""
        chart, written, marks = view.chart, {box.written for box in line.bars}, {}
        if view.written:
            bars = chart.timeline.bars
            chords = [chord for chord in self._chords if bars[chord[0].bar].written in written]
        else:
            first, after = (
                bisect_left(self._chords, quarter - 1e-4, key=lambda chord: chord[0].quarter)
                for quarter in (line.start, line.end)
            )
            chords = self._chords[first:after]
        for chord in chords:
            found = [(chart.head(note.quarter, self._part, note.midi), note) for note in chord]
            heads = [(at[1].x, at[1].y, note) for at, note in found if at and at[0] == line.index]
            if heads:
                marks[heads[0][0]] = Mark(heads[0][0], heads, worst(chord))
        return list(marks.values())


def _signs_top(placed: Placed, view: View, below: float) -> float:
    """Over the graphs; but under those of the endless line, which keep near the staff."""
    space = view.staff_space
    if view.layout.endless:
        return placed.staves[1] + (DYNAMICS + below) * space
    return placed.rect.bottom - (below + ROOM) * space
