"""The card that leads a student through an exercise, and what it says."""

from functools import partial
from typing import TYPE_CHECKING

from library.progress import PASS_MARK, Attempt
from performer.practice import card
from performer.practice.card import Button
from performer.practice.course.lessons import LESSONS, Exercise
from performer.stand.kit import Ui
from performer.stand.view import View

if TYPE_CHECKING:
    from performer.practice.course.tool import Course


def draw(course: "Course", ui: Ui, view: View) -> None:
    session, exercise = course.session, course.exercise
    lessons, shown = Button("Lessons", course.go_home), session.review.shown
    if not session.ear.alone:
        return
    if course.preparing:
        words = "The key, and your first note", "Then come one bar of clicks, and you."
        session.card.draw(ui, view, *words, [Button("Stop", course.stop)])
    elif session.review.grading:
        session.card.draw(ui, view, "Grading…")
    elif shown:
        detail = " ".join([course.verdicts.get(shown.take.id, ""), *shown.comments[:2]])
        onward = _onward(course)
        again = Button("Again", course.sing_or_stop, not (onward and onward[0].primary))
        buttons = [lessons, *session.take_buttons(), again, *onward]
        session.card.draw(ui, view, card.scores(shown.report), detail, buttons)
    else:
        title = LESSONS[exercise.lesson - 1].title if exercise else "Your own exercise"
        sing = Button("Sing", course.sing_or_stop, primary=True)
        buttons = [lessons, Button("Give the key", course.give_key), sing]
        session.card.draw(ui, view, title, f"{course.student.name}: {_task(exercise)}", buttons)


def _onward(course: "Course") -> list[Button]:
    if not (exercise := course.exercise):
        return []
    if exercise.number and exercise.lesson < course.open_lessons:
        following = Exercise(exercise.lesson + 1, 0)
        return [Button(f"Lesson {following.lesson}", partial(course.put_up, following), True)]
    return [Button("Next", partial(course.put_up, exercise.another), not exercise.number)]


def _task(exercise: Exercise | None) -> str:
    if not exercise:
        return "sing from the bar that is lit. Tap another to begin there."
    if not exercise.number:
        return "warm up on the notes of this lesson. It is graded, but does not count."
    return f"{PASS_MARK:.1f} for both pitch and rhythm passes the lesson."


def aside(exercise: Exercise | None) -> str:
    """Why a take does not count."""
    warm_up = exercise and not exercise.number
    return "That was the warm-up." if warm_up else "Only a whole exercise, to the click, can pass."


def verdict(attempt: Attempt, passed_before: int) -> str:
    if not attempt.passed:
        return f"Not yet: a pass is {PASS_MARK:.1f} for both."
    if attempt.lesson == len(LESSONS):
        return "Passed, and with it the whole course."
    opens = attempt.lesson > passed_before
    return f"Passed! Lesson {attempt.lesson + 1} is open." if opens else "Passed."
