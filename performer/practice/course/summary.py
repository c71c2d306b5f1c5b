"""How every student is getting on, for a teacher."""

import csv
import io
import time
from collections import Counter
from statistics import fmean
from typing import NamedTuple

from library.progress import Attempt, lessons_passed
from performer.listening.grades import inert
from performer.practice.course.lessons import LESSONS

RECENT = 5  # attempts
HEADINGS = ("Student", "Passed", "Attempts", "Pitch", "Rhythm", "Hardest", "Last sang")
NOTE = (
    f"Pitch and rhythm are the means of the last {RECENT} attempts, out of 5. "
    "The hardest lesson is the one with the most attempts that did not pass."
)


class Standing(NamedTuple):
    student: str
    passed: str
    attempts: str
    pitch: str = "–"
    rhythm: str = "–"
    hardest: str = "–"
    last: str = "–"


def date(when: float, form: str = "%Y-%m-%d") -> str:
    return time.strftime(form, time.localtime(max(when, 0)))


def standing(name: str, history: list[Attempt]) -> Standing:
    counts = name, f"{lessons_passed(history)} of {len(LESSONS)}", str(len(history))
    if not history:
        return Standing(*counts)
    misses = Counter(attempt.lesson for attempt in history if attempt.lesson and not attempt.passed)
    return Standing(
        *counts,
        f"{fmean(attempt.pitch for attempt in history[-RECENT:]):.2f}",
        f"{fmean(attempt.rhythm for attempt in history[-RECENT:]):.2f}",
        f"lesson {misses.most_common(1)[0][0]}" if misses else "–",
        date(history[-1].when),
    )


def as_text(histories: dict[str, list[Attempt]]) -> str:
    if not histories:
        return "Nobody has sung yet.\n"
    return f"{table([HEADINGS, *(standing(*each) for each in histories.items())])}\n{NOTE}\n"


def table(rows: list[tuple[str, ...]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def as_csv(histories: dict[str, list[Attempt]]) -> str:
    """A row for each attempt."""
    text = io.StringIO()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerow(("student", "date", "lesson", "exercise", "tempo", "pitch", "rhythm", "passed"))
    for name, history in histories.items():
        rows.writerows(
            (
                inert(name),
                date(attempt.when, "%Y-%m-%d %H:%M"),
                attempt.lesson or "",
                inert(attempt.exercise),
                f"{attempt.tempo:g}",
                attempt.pitch,
                attempt.rhythm,
                "yes" if attempt.passed else "no",
            )
            for attempt in history
        )
    return text.getvalue()
