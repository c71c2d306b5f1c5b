"""What the grades add up to: a summary of each bar, and remarks such as a teacher would make."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import fmean, median
from typing import NamedTuple

from performer.listening.grades import Grade, Report

HABIT_NOTES = 3  # fewer may be chance
HABIT_SHARE = 3 / 4  # of which so many must lean the same way
HABIT_CENTS = 12
WRONG_CENTS = 70  # further off is another note, and says nothing of intonation
MOST_OF_A_KIND = 3


class BarSummary(NamedTuple):
    bar: int  # index in play order
    number: str
    notes: int
    pitch_faults: int
    rhythm_faults: int
    cents: float | None  # mean, without wrong notes
    late_ms: float | None


def by_bar(report: Report) -> list[BarSummary]:
    return [
        BarSummary(
            bar=notes[0].bar,
            number=notes[0].number,
            notes=len(notes),
            pitch_faults=sum(note.pitch != "green" for note in notes),
            rhythm_faults=sum(note.rhythm != "green" for note in notes),
            cents=round(fmean(cents), 1) if (cents := _cents(notes)) else None,
            late_ms=round(fmean(lates), 1) if (lates := _lates(notes)) else None,
        )
        for notes in _bars(report.notes)
    ]


def comments(report: Report) -> list[str]:
    """Each is a sentence that the figures bear out; the most pressing come first."""
    notes = report.notes
    if all(note.cents is None for note in notes):
        return list(report.warnings) or ["No note was heard."]
    faults = [*_slips(notes), *_intonation(notes), *_timing(notes, report.rubric.ms / 2)]
    if not faults and all(note.pitch == note.rhythm == "green" for note in notes):
        faults = ["Every note is in tune and in time."]
    return [*report.warnings, *faults, *_octaves(report.octaves), *_vibrato(notes)]


def summary(report: Report) -> str:
    """For a terminal: each note that is not green, then the scores and the comments."""
    faults = [
        f"bar {note.number:<5} pitch {note.pitch:<7} rhythm {note.rhythm:<7} {note.describe()}"
        for note in report.notes
        if not note.pitch == note.rhythm == "green"
    ]
    scores = (
        f"Pitch {report.pitch_score:.2f} and rhythm {report.rhythm_score:.2f} out of 5, "
        f"over {_count(len(report.notes), 'note')}."
    )
    return "\n".join([*faults, *[""] * bool(faults), scores, *comments(report), ""])


def _slips(notes: Sequence[Grade]) -> Iterator[str]:
    if wrong := [n for n in notes if n.cents is not None and abs(n.cents) > WRONG_CENTS]:
        yield f"{_count(len(wrong), 'wrong note')}, in {_places(wrong)}."
    if missed := [note for note in notes if note.cents is None]:
        yield f"{_count(len(missed), 'note')} not heard, in {_places(missed)}."


def _intonation(notes: Sequence[Grade]) -> Iterator[str]:
    overall = _leaning(_cents(notes), HABIT_CENTS)
    if overall:
        yield f"You are {_off(overall)} throughout: check your tuning."
    by_name = defaultdict(list)
    for note in notes:
        by_name[note.name.rstrip("-0123456789")].append(note)
    habits = [(_leaning(_cents(same), HABIT_CENTS), name) for name, same in by_name.items()]
    habits = [(cents, name) for cents, name in habits if cents and abs(cents - overall) >= 10]
    for cents, name in sorted(habits, key=lambda habit: -abs(habit[0]))[:MOST_OF_A_KIND]:
        yield f"Your {name}s are {_off(cents)}."


def _timing(notes: Sequence[Grade], least_ms: float) -> Iterator[str]:
    if overall := _leaning(_lates(notes), least_ms):
        yield f"The whole take {'drags' if overall > 0 else 'rushes'}: {_from_beat(overall)}."
        return

    def way(bar: list[Grade]) -> int:
        late = median(_lates(bar) or [0])
        return (late >= least_ms) - (late <= -least_ms)

    runs = [
        [note for bar in bars for note in bar] for side, bars in groupby(_bars(notes), way) if side
    ]
    found = [(late, run) for run in runs if (late := _leaning(_lates(run), least_ms))]
    worst = sorted(found, key=lambda each: -abs(each[0]) * len(each[1]))[:MOST_OF_A_KIND]
    for late, run in sorted(worst, key=lambda each: each[1][0].bar):
        if run[0].bar == run[-1].bar:
            yield f"Bar {run[0].number} {'drags' if late > 0 else 'rushes'}: {_from_beat(late)}."
        else:
            bars = f"{run[0].number}–{run[-1].number}"
            yield f"Bars {bars} {'drag' if late > 0 else 'rush'}: {_from_beat(late)}."


def _octaves(octaves: int) -> Iterator[str]:
    if octaves:
        size = "an octave" if abs(octaves) == 1 else "two octaves"
        yield f"You took it {size} {'higher' if octaves > 0 else 'lower'}, which is allowed for."


def _vibrato(notes: Sequence[Grade]) -> Iterator[str]:
    found = [(n.vibrato_hz, n.vibrato_cents) for n in notes if n.vibrato_hz and n.vibrato_cents]
    if len(found) >= max(min(HABIT_NOTES, len(notes)), len(notes) / 5):
        hz, cents = map(median, zip(*found, strict=True))
        yield f"Your vibrato is {hz:.1f} Hz, and {cents:.0f} cents either way."


def _leaning(errors: list[float], least: float) -> float:
    """The usual error, if it is a habit; else 0."""
    if len(errors) < HABIT_NOTES or abs(usual := median(errors)) < least:
        return 0.0
    agreeing = sum(error / usual > 0.5 for error in errors)
    return usual if agreeing >= HABIT_SHARE * len(errors) else 0.0


def _bars(notes: Iterable[Grade]) -> list[list[Grade]]:
    return [list(bar) for _, bar in groupby(notes, lambda note: note.bar)]


def _cents(notes: Iterable[Grade]) -> list[float]:
    return [n.cents for n in notes if n.cents is not None and abs(n.cents) <= WRONG_CENTS]


def _lates(notes: Iterable[Grade]) -> list[float]:
    return [note.late_ms for note in notes if note.late_ms is not None]


def _off(cents: float) -> str:
    return f"{abs(cents):.0f} cents {'sharp' if cents > 0 else 'flat'}"


def _from_beat(late_ms: float) -> str:
    return f"{abs(late_ms):.0f} ms {'behind' if late_ms > 0 else 'ahead of'} the beat"


def _count(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count > 1)}"


def _places(notes: Sequence[Grade]) -> str:
    *others, last = numbers = list(dict.fromkeys(note.number for note in notes))
    if len(numbers) > 6:
        return f"bars {', '.join(numbers[:5])} and {len(numbers) - 5} more"
    return f"bars {', '.join(others)} and {last}" if others else f"bar {last}"
