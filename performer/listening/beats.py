"""When the beats fell in a recording, and the CSV file that says so."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np

from machine.text import decode
from performer.listening.units import Floats, Number
from protocol.errors import BattutaError
from protocol.timeline import Timeline

MOST_BYTES, MOST_LINES = 16_000_000, 200_000  # a row every 100 ms for five hours
LONGEST_LINE = 2000
LARGEST = 1e7  # seconds or quarters
SEPARATORS = ",;\t| "
REMARK = re.compile(r"```|#(?!N/A|[A-Z/0]+[!?]|##+$)")  # but not a spreadsheet's #VALUE!


class Beats:
    """Straight lines between points of time and quarter, and on past both ends.

    Neither may go back, and both must move. Two points at one quarter are a wait.
    """

    def __init__(self, times: Sequence[float] | Floats, quarters: Sequence[float] | Floats) -> None:
        self.times, self.quarters = np.array(times, float), np.array(quarters, float)
        seconds, lengths = np.diff(self.times), np.diff(self.quarters)
        moving = np.flatnonzero((seconds > 1e-6) & (lengths > 1e-6))
        if not moving.size:
            raise BattutaError("there must be two beats, at different times and quarters")
        first, last = (lengths[i] / seconds[i] * LARGEST for i in moving[[0, -1]])
        self._times = np.r_[self.times[0] - LARGEST, self.times, self.times[-1] + LARGEST]
        self._quarters = np.r_[self.quarters[0] - first, self.quarters, self.quarters[-1] + last]

    @classmethod
    def steady(cls, timeline: Timeline, bpm: float | None = None, start: float = 0.0) -> Self:
        """At so many of the metre's beats a minute, or else at the score's own tempos."""
        axis, unit = (timeline.beats(), 60 / bpm) if bpm else (timeline.seconds, 1.0)
        turns = {float(bar.start + offset) for bar in timeline.bars for offset, _ in bar.tempos}
        quarters = sorted(turns | {timeline.quarters})
        return cls([start + unit * axis.at(quarter) for quarter in quarters], quarters)

    @property
    def span(self) -> tuple[float, float]:
        return float(self.quarters[0]), float(self.quarters[-1])

    def time_at(self, quarter: Number) -> Number:
        """After a wait at this quarter, when the music went on."""
        return np.interp(quarter, self._quarters, self._times)

    def quarter_at(self, time: Number) -> Number:
        return np.interp(time, self._times, self._quarters)

    def later(self, seconds: float) -> Self:
        return type(self)(self.times + seconds, self.quarters)

    def csv(self) -> bytes:
        rows = (f"{t:.4f},{q:.5f}\n" for t, q in zip(self.times, self.quarters, strict=True))
        return ("time,quarter\n" + "".join(rows)).encode()


def read_beats(path: Path) -> Beats:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise BattutaError(f"a file of beats may have {MOST_BYTES // 10**6} MB at most")
        return parse_beats(content)
    except OSError as error:
        raise BattutaError(f"{path}: cannot read the beats: {error.strerror}") from None
    except BattutaError as error:
        raise BattutaError(f"{path}: {error}") from None


def parse_beats(content: bytes) -> Beats:
    """A table of `time,quarter` as any editor or spreadsheet saves it."""
    lines = decode(content).rstrip("\x1a\0").splitlines()
    if len(lines) > MOST_LINES or max(map(len, lines), default=0) > LONGEST_LINE:
        raise BattutaError(
            f"a table of beats may have {MOST_LINES:,} lines of {LONGEST_LINE:,} letters at most"
        )
    rows = sorted(_rows(lines))
    for (_, before, _), (_, quarter, line) in pairwise(rows):
        if quarter < before:
            raise BattutaError(
                f"line {line}: the quarter goes back from {before:g} to {quarter:g}: "
                "count on through repeats, and write thousands with no separator"
            )
    return Beats([row[0] for row in rows], [row[1] for row in rows])


def _rows(lines: list[str]) -> Iterator[tuple[float, float, int]]:
    """Time, quarter and line number."""
    start, separator, columns = _layout(lines)
    width = len(_cells(lines[start], separator))
    for number, line in enumerate(lines[start:], start + 1):
        cells = _cells(line, separator)
        units = number == start + 2 and not re.search(r"[\d#]", line)
        if not any(cells) or units or REMARK.match(cells[0]):
            continue
        if "quarter" in line.lower() and _named(cells):  # the header, perhaps again
            continue
        if separator == "," and any(cell.isdigit() for cell in cells[width:]):
            raise BattutaError(
                f"line {number}: more cells than in line {start + 1}: "
                "with decimal commas, put semicolons between the cells"
            )
        values = [_number(cells[column]) for column in columns if column < len(cells)]
        if len(values) < 2 or not all(abs(value) < LARGEST for value in values):
            raise BattutaError(f"line {number}: {line[:40]!r} is not a time and a quarter")
        yield values[0], values[1], number


def _layout(lines: list[str]) -> tuple[int, str, tuple[int, int]]:
    """The first line of the table, its separator, and the columns of time and quarter."""
    top = list(enumerate(lines[:100]))
    for index, line in top:
        for separator in SEPARATORS:
            if columns := _named(_cells(line.lstrip("# "), separator)):
                return index, separator, columns
    for index, line in top:
        # With no header, a comma is the last guess, as it may be a decimal one.
        for separator in ";\t| ,":
            cells = _cells(line, separator)
            if len(cells) > 1 and not any(math.isnan(_number(cell)) for cell in cells[:2]):
                return index, separator, (0, 1)
    raise BattutaError("not a table of beats: it needs the columns time,quarter")


def _named(cells: list[str]) -> tuple[int, int] | None:
    names = [re.sub(r"s?([\W_]+\w*[)\]]?)?$", "", cell.lower().lstrip("# ")[:24]) for cell in cells]
    if "time" in names and "quarter" in names:
        return names.index("time"), names.index("quarter")
    return None


def _cells(line: str, separator: str) -> list[str]:
    try:
        line = line.strip() if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip().strip("'\ufeff") for cell in cells]


def _number(cell: str) -> float:
    if cell.endswith(","):
        return math.nan
    digits = re.sub(r"[\s'’]", "", cell).replace("−", "-")
    if "," in digits and "." in digits:  # the first of the two only groups thousands
        digits = digits.replace(min(",.", key=digits.index), "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        return math.nan
