"""The screens of results: one student's progress, and every student's for the teacher."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import pygame
from pygame import Rect

from library.progress import PASS_MARK, Attempt
from performer.listening.grades import FULL_MARKS
from performer.practice.course import summary
from performer.stand.kit import (
    Colour,
    Row,
    Screen,
    Scroll,
    Ui,
    columns,
    take_bottom,
    take_left,
    take_right,
    take_top,
)

if TYPE_CHECKING:
    from performer.practice.course.tool import Course

WIDEST, LINE = 900, 46  # points
PLOTTED = 60  # the latest attempts
SHARES = (3, 1.6, 1.8, 1.3, 1.5, 1.8, 2.2)  # of the teacher's columns
NARROW, FEW_COLUMNS = 620, 5  # points of width, under which only so many show


def _centred(ui: Ui) -> Rect:
    return ui.rect.inflate(min(0, ui.px(WIDEST) - ui.rect.w), 0)


class ProgressScreen(Screen):
    full = True

    def __init__(self, course: "Course") -> None:
        self.title, self._scroll = f"Progress: {course.student.name}", Scroll()
        self._history = list(course.history)
        self._rows = [
            Row(
                attempt.exercise,
                detail=f"{summary.date(attempt.when, '%Y-%m-%d %H:%M')}  ·  at {attempt.tempo:g}",
                note=f"{attempt.pitch:.2f}  ·  {attempt.rhythm:.2f}",
                chosen=attempt.passed,
            )
            for attempt in reversed(self._history)
        ]

    def draw(self, ui: Ui) -> None:
        rect = _centred(ui)
        if not self._history:
            ui.text(
                "Sing an exercise, and it shows here.", rect, 19, ui.theme.muted, align="centre"
            )
            return
        plot, rest = take_top(rect, min(rect.h // 2, ui.px(340)), ui.px(12))
        _draw_plot(ui, plot, self._history[-PLOTTED:])
        ui.rows(rest, self._rows, self._scroll)


def _draw_plot(ui: Ui, rect: Rect, attempts: Sequence[Attempt]) -> None:
    theme = ui.theme
    ui.box(rect, theme.paper)
    legend, rest = take_top(rect.inflate(-ui.px(28), -ui.px(14)), ui.px(30), ui.px(10))
    labels, rest = take_bottom(rest, ui.px(24), ui.px(8))
    axis, field = take_left(rest, ui.px(20))
    step = field.w / len(attempts)

    def point(index: float, score: float) -> tuple[int, int]:
        return round(field.x + step * (index + 0.5)), round(
            field.bottom - field.h * score / FULL_MARKS
        )

    for score in range(FULL_MARKS + 1):
        y, passes = point(0, score)[1], score == PASS_MARK
        ui.box(Rect(field.x, y, field.w, 1 + passes), theme.good if passes else theme.control, 0)
        ui.text(str(score), Rect(axis.x, y, axis.w, 1), 14, theme.good if passes else theme.muted)
    lesson, clear = 0, 0
    for i, attempt in enumerate(attempts):
        if attempt.lesson not in (0, lesson) and (x := point(i, 0)[0] - ui.px(6)) >= clear:
            lesson, place = attempt.lesson, Rect(x, labels.y, labels.right - x, labels.h)
            clear = ui.text(f"Lesson {lesson}", place, 14, theme.muted).right + ui.px(8)
    ui.text(f"{PASS_MARK:.1f} for both passes", legend, 15, theme.good, align="right")
    rhythm = theme.muted if theme.dark else theme.warn
    for name, colour, square in (("pitch", theme.accent, False), ("rhythm", rhythm, True)):
        points = [point(i, getattr(attempt, name)) for i, attempt in enumerate(attempts)]
        for start, end in pairwise(points):
            pygame.draw.aaline(ui.surface, colour, start, end, max(2, ui.px(2)))
        key, legend = take_left(legend, ui.px(96))
        for centre in (*points, (key.x + ui.px(6), key.centery)):
            _draw_point(ui, centre, colour, square)
        ui.text(name.title(), take_right(key, key.w - ui.px(20))[0], 15)


def _draw_point(ui: Ui, centre: tuple[int, int], colour: Colour, square: bool) -> None:
    """The square is the smaller, so that both show where the two scores are the same."""
    if square:
        ui.box(Rect(centre, (0, 0)).inflate(ui.px(8), ui.px(8)), colour, 0)
    else:
        ui.dot(centre, ui.px(7), colour)


class TeacherScreen(Screen):
    title = "All students"
    full = True

    def __init__(self, course: "Course") -> None:
        histories = sorted(course.histories.items(), key=lambda each: each[0].casefold())
        self._rows = [summary.standing(*each) for each in histories]
        self._scroll = Scroll()

    def draw(self, ui: Ui) -> None:
        rect, height = _centred(ui).inflate(-ui.px(14), 0), ui.px(LINE)
        shares = SHARES[:FEW_COLUMNS] if rect.w < ui.px(NARROW) else SHARES
        note, rest = take_bottom(rect, ui.paragraph_height(summary.NOTE, rect.w, 14), ui.px(8))
        headings, rest = take_top(rest, height)
        for heading, place in zip(summary.HEADINGS, columns(headings, shares), strict=False):
            ui.text(heading, place, 14, ui.theme.muted, True)
        with ui.scrolled(rest, height * len(self._rows), self._scroll) as whole:
            for i, row in enumerate(self._rows):
                if (line := Rect(whole.x, whole.y + i * height, whole.w, height)).colliderect(rest):
                    ui.box(Rect(line.topleft, (line.w, 1)), ui.theme.line, 0)
                    for cell, place in zip(row, columns(line, shares, ui.px(4)), strict=False):
                        ui.text(cell, place, bold=cell is row.student)
        ui.paragraph(summary.NOTE, note, 14, ui.theme.muted)
