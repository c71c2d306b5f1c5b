"""The course's first screen: who sings, in which voice and how fast, and the eight lessons."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from library.progress import lessons_passed
from performer.practice.card import signed
from performer.practice.course.lessons import LESSONS, TEMPOS, Exercise
from performer.practice.course.records import ProgressScreen, TeacherScreen
from performer.practice.course.writing import MOST_TRANSPOSE, VOICES
from performer.stand.kit import (
    Entry,
    Picker,
    Row,
    Screen,
    Scroll,
    Ui,
    blend,
    columns,
    stack,
    take_left,
    take_right,
    take_top,
)
from protocol import cues
from protocol.transport import FASTEST, SLOWEST

if TYPE_CHECKING:
    from performer.practice.course.tool import Course

WIDEST, CONTROL, LESSON, GAP = 900, 50, 66, 8  # points
WIDE = 620  # points from which a lesson's buttons stand beside its title


class Home(Screen):
    title = "Sight-singing"
    full = True

    def __init__(self, course: "Course") -> None:
        self._course, self._scroll = course, Scroll()

    def draw(self, ui: Ui) -> None:
        gap, rect = ui.px(GAP), ui.rect.inflate(min(0, ui.px(WIDEST) - ui.rect.w), 0)
        wide = rect.w >= ui.px(WIDE)
        controls = ui.px(CONTROL + GAP) * (3 if wide else 5)
        lesson = ui.px(LESSON if wide else LESSON + CONTROL)
        height = controls + gap + (lesson + gap) * len(LESSONS)
        with ui.scrolled(rect, height, self._scroll) as whole:
            top, rest = take_top(whole, controls - gap, 2 * gap)
            self._draw_controls(ui, top, wide)
            for number, place in enumerate(stack(rest, len(LESSONS), gap), 1):
                self._draw_lesson(ui, place, number, wide)

    def _draw_controls(self, ui: Ui, rect: Rect, wide: bool) -> None:
        course, student, gap = self._course, self._course.student, ui.px(GAP)
        links, *rows = stack(rect, 3 if wide else 5, gap)
        cells = [cell for row in rows for cell in columns(row, 1 + wide, gap)]
        who, voice, tempo, key = cells
        pages = [("Progress", ProgressScreen), ("Teacher", TeacherScreen)]
        *places, other = columns(links, 3, gap)
        for (label, page), place in zip(pages, places, strict=True):
            ui.button(place, label, partial(self._open, page))
        ui.button(other, "Any score…", self._library, enabled="library" in course.stand.actions)
        ui.button(who, student.name, self._pick_student, "down")
        voices = list(VOICES)
        chosen = voices.index(student.voice) if student.voice in voices else None
        ui.choice(
            voice, [v.title() for v in voices], chosen, lambda i: course.change(voice=voices[i])
        )
        own = student.tempo not in TEMPOS
        labels = [
            f"Tempo {TEMPOS[0]}",
            *map(str, TEMPOS[1:]),
            f"{student.tempo:g}" if own else "Other…",
        ]
        ui.choice(
            tempo, labels, len(TEMPOS) if own else TEMPOS.index(student.tempo), self._pick_tempo
        )
        lower, higher = (
            partial(course.change, transpose=min(max(to, -MOST_TRANSPOSE), MOST_TRANSPOSE))
            for to in (student.transpose - 1, student.transpose + 1)
        )
        ui.stepper(key, f"Transpose {signed(student.transpose)}", lower, higher)

    def _draw_lesson(self, ui: Ui, rect: Rect, number: int, wide: bool) -> None:
        course, theme, lesson = self._course, ui.theme, LESSONS[number - 1]
        is_open, passed = number <= course.open_lessons, number <= lessons_passed(course.history)
        ui.box(rect, theme.paper if is_open else blend(theme.panel, theme.paper, 0.4))
        inner = rect.inflate(-ui.px(18), -ui.px(18))
        buttons, words = take_right(inner, ui.px(290)) if wide else stack(inner, 2, ui.px(4))[::-1]
        badge, words = take_left(words, ui.px(44), ui.px(10))
        ui.dot(
            badge.center,
            ui.px(18),
            theme.good if passed else theme.accent if is_open else theme.control,
        )
        if passed or not is_open:
            ui.icon(
                "check" if passed else "lock", badge, theme.on_accent if passed else theme.muted, 20
            )
        else:
            ui.text(str(number), badge, 19, theme.on_accent, True, "centre")
        title, detail = stack(words, (6, 5))
        ui.text(f"{number}. {lesson.title}", title, 18, None if is_open else theme.muted, is_open)
        ui.text(self._record(number, is_open), detail, 14, theme.muted)
        labels = ["Warm-up", *(str(i + 1) for i in range(len(lesson.exercises)))]
        places = columns(buttons, [2] + [1] * len(lesson.exercises), ui.px(6))
        for i, (label, place) in enumerate(zip(labels, places, strict=True)):
            ui.button(place, label, partial(self._begin, Exercise(number, i)), enabled=is_open)

    def _record(self, number: int, is_open: bool) -> str:
        tries = [attempt for attempt in self._course.history if attempt.lesson == number]
        if not tries:
            return "Not sung yet" if is_open else f"Opens when you pass lesson {number - 1}"
        best = max(tries, key=lambda attempt: sorted((attempt.pitch, attempt.rhythm)))
        scores = f"pitch {best.pitch:.2f}, rhythm {best.rhythm:.2f}"
        return f"Best of {len(tries)}: {scores}, at {best.tempo:g}"

    def _begin(self, exercise: Exercise) -> None:
        self._course.put_up(exercise)
        self.finished = True

    def _open(self, page: Callable[["Course"], Screen]) -> None:
        self._course.stand.open(page(self._course))

    def _library(self) -> None:
        self._course.stand.actions["library"].run()

    def _pick_tempo(self, index: int) -> None:
        def typed(text: str) -> None:
            self._course.change(tempo=cues.number(text, "a tempo", SLOWEST, FASTEST))

        if index < len(TEMPOS):
            self._course.change(tempo=TEMPOS[index])
        else:
            keys = ("1 2 3", "4 5 6", "7 8 9", ". 0 ⌫")
            self._course.stand.open(Entry("Tempo", typed, keys, "Beats a minute."))

    def _pick_student(self) -> None:
        course = self._course
        rows = [
            Row(name, partial(course.call, name), chosen=name == course.student.name)
            for name in sorted(course.histories, key=str.casefold)
        ]
        rows.append(Row("New student…", lambda: course.stand.open(Entry("Name", course.call))))
        course.stand.open(Picker("Who sings?", lambda: rows))
