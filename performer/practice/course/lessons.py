"""Eight lessons in a major key: from steps, through the tonic, subdominant and dominant chords.

A note is its degree of the scale, with `,` for the octave below and `'` for the one above; `r` is
a rest. It lasts a quarter, or with `/` an eighth, or with `:2` so many quarters. The first bar
gives the metre.
"""

from typing import NamedTuple

from library.progress import Attempt, lessons_passed


class Lesson(NamedTuple):
    title: str
    key: int  # semitones above the voice's own, so that the eye meets several keys
    warm_up: str  # sung to the names of its notes
    exercises: tuple[str, ...]  # a pass in any one opens the next lesson


TEMPOS = (40, 52, 60)
LESSONS = (
    Lesson(
        "Steps from do to sol",
        0,
        "1:2 2:2 | 3:2 4:2 | 5:2 4:2 | 3:2 2:2 | 1:4",
        (
            "1 1 2 2 | 3:2 2:2 | 1 2 3 3 | 2:4 | 3 3 4 4 | 5:2 4:2 | 3 3 2 2 | 1:4",
            "1:2 2 3 | 2:2 1:2 | 2 3 4 3 | 2:4 | 3:2 4 5 | 4:2 3:2 | 4 3 2 2 | 1:4",
            "3 2 1 2 | 3 4 5:2 | 5 4 3 4 | 3:2 2:2 | 1 2 3 2 | 3 4 5 4 | 3:2 2:2 | 1:4",
        ),
    ),
    Lesson(
        "Steps through the scale",
        0,
        "1 2 3 4 | 5 6 7 1' | 1' 7 6 5 | 4 3 2 1 | 7,:2 1:2",
        (
            "1 2 3 4 | 5:2 6:2 | 5 4 3 4 | 5:3 r | 5 6 7 1' | 7 6 5 4 | 3:2 2:2 | 1:4",
            "1 7, 1 2 | 3:2 4:2 | 5 6 5 4 | 3:2 2 r | 3 4 5 6 | 5 4 3 2 | 1:2 7,:2 | 1:4",
            "1':2 7 | 6:2 5 | 6 5 4 | 3:3 | 2 3 4 | 5 4 3 | 2 1 7, | 1:3",
        ),
    ),
    Lesson(
        "The tonic chord: thirds",
        2,
        "1 2 3:2 | 1:2 3:2 | 3 4 5:2 | 3:2 5:2 | 5 3 1:2",
        (
            "1 2 3 1 | 3 4 5:2 | 5 3 4 2 | 3:3 r | 1 3 5 5 | 6 5 3:2 | 4 3 2 3 | 1:4",
            "1 3 3 | 5:2 3 | 4 3 2 | 3:2 1 | 3 5 6 | 5 3 1 | 2 3 2 | 1:3",
            "5 3 5 3 | 1 2 3:2 | 3 1 3 5 | 4 3 2 r | 1 3 2 1 | 3 5 6 5 | 3:2 2:2 | 1:4",
        ),
    ),
    Lesson(
        "The tonic chord: wider leaps",
        0,
        "1 3 5 1' | 1' 5 3 1 | 1:2 5:2 | 1:2 5,:2 | 1:4",
        (
            "1 5 5 3 | 1 5, 1:2 | 3 5 1' 5 | 6:2 5 r | 1' 5 3 5 | 4 3 2 1 | 5,:2 7,:2 | 1:4",
            "1 5, 1 | 3:2 1 | 5 3 1' | 5:2 r | 1' 7 1' | 5 1 3 | 4 3 2 | 1:3",
            "1:2 1':2 | 7 6 5 3 | 1 5 3 1 | 2:3 r | 3 1 5, 1 | 3 5 1':2 | 5 3 2 2 | 1:4",
        ),
    ),
    Lesson(
        "The subdominant chord",
        -2,
        "1 3 5:2 | 1 4 6:2 | 4 6 1':2 | 1' 6 4:2 | 5 3 1:2",
        (
            "1 3 5 3 | 4 6 5:2 | 4 6 1' 6 | 5:3 r | 6 4 6 4 | 5 3 1 3 | 4 3 2 2 | 1:4",
            "1 4 4 | 6:2 4 | 3 5 1' | 6:2 r | 1' 6 4 | 5 3 1 | 4 3 2 | 1:3",
            "3 1 4 1 | 6:2 5:2 | 1' 6 4 6 | 5 3 2 r | 1 4 6 1' | 5:2 3 1 | 4 6 5 3 | 1:4",
        ),
    ),
    Lesson(
        "The dominant chord",
        0,
        "1 3 5:2 | 5 2 7,:2 | 5, 7, 2:2 | 5 7 5:2 | 5 3 1:2",
        (
            "1 3 2 5 | 3 1 7,:2 | 5, 7, 2 5 | 3:3 r | 5 7 1' 5 | 3 1 2 5 | 2:2 7,:2 | 1:4",
            "1 7, 5, | 1:2 3 | 2 7, 2 | 5:2 r | 5 7 5 | 1' 5 3 | 2 5 7, | 1:3",
            "5 3 1 3 | 2 5 2:2 | 7, 2 1 3 | 2 7, 5, r | 1 3 5 1' | 7 5 2 5 | 3 1 2 7, | 1:4",
        ),
    ),
    Lesson(
        "The dominant seventh, and quavers",
        0,
        "5, 7, 2 4 | 3:2 1:2 | 1/ 2/ 3/ 4/ 5 5 | 4 2 7, 5, | 1:4",
        (
            "1 1/ 2/ 3 1 | 2 4 3:2 | 5 4/ 3/ 2 4 | 7,:2 1 r | 3/ 4/ 5 1' 5 | 7 5 4 2 | 3 2/ 1/ 2 7,"
            " | 1:4",
            "1 3/ 4/ 5 | 4 2 7, | 1 2/ 3/ 4/ 3/ | 2:2 r | 5, 7, 2 | 4:2 3 | 5/ 4/ 2 7, | 1:3",
            "5 5/ 4/ | 3 1 | 2/ 4/ 2/ 7,/ | 1 r | 3/ 4/ 5/ 1'/ | 7 5 | 4/ 2/ 5,/ 7,/ | 1:2",
        ),
    ),
    Lesson(
        "All three chords",
        2,
        "1 3 5 3 | 1 4 6 4 | 7, 2 5 4 | 3 5 1':2 | 5 5, 1:2",
        (
            "1 3/ 5/ 1' 5 | 6 4 1:2 | 2/ 4/ 7, 5, 4 | 3:3 r | 4/ 6/ 1' 5 3 | 6:1.5 4/ 2 5"
            " | 3 1 2 7, | 1:4",
            "1 5, 3 | 1 4 6 | 5:1.5 4/ 2 | 3:2 r | 1' 6 4 | 3/ 5/ 1' 5 | 4/ 2/ 7, 5, | 1:3",
            "5 1' 5/ 3/ 1 | 4 6/ 1'/ 5:2 | 7 5 4/ 2/ 7, | 1 3 2 r | 1:1.5 4/ 6 4 | 3/ 5/ 1' 6 4"
            " | 3 5 2 5, | 1:4",
        ),
    ),
)


def open_lessons(history: list[Attempt]) -> int:
    return min(lessons_passed(history) + 1, len(LESSONS))


class Exercise(NamedTuple):
    lesson: int  # from 1
    number: int  # from 1; 0 is the warm-up

    @property
    def title(self) -> str:
        return f"Lesson {self.lesson}, {f'exercise {self.number}' if self.number else 'warm-up'}"

    @property
    def notes(self) -> str:
        lesson = LESSONS[self.lesson - 1]
        return (lesson.warm_up, *lesson.exercises)[self.number]

    @property
    def another(self) -> "Exercise":
        """The next one of the same lesson."""
        return self._replace(number=self.number % len(LESSONS[self.lesson - 1].exercises) + 1)
