"""The bars of a piece in play order, and the maps between quarters, seconds and beats."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from protocol.errors import BattutaError

# A position that went through a float and back must stay in the bar that it started.
ROUNDING = 1e-7


@dataclass(frozen=True, slots=True)
class Metre:
    """A time signature, as the beats that a conductor would give."""

    name: str  # "4/4", "3+2/8"
    beats: tuple[Fraction, ...]  # each beat's length in quarters: 6/8 is (3/2, 3/2)

    @property
    def length(self) -> Fraction:
        return sum(self.beats, Fraction(0))


@dataclass(frozen=True, slots=True)
class Bar:
    """One playing of a written bar. Offsets are quarters from its start."""

    written: int  # index in written order, from 0
    number: str  # as printed: may repeat, or be "X1"
    start: Fraction
    length: Fraction  # the true one: a pickup is shorter than its metre, a cadenza longer
    metre: Metre
    tempos: tuple[tuple[Fraction, float], ...]  # offset, quarters a minute; the first is at 0
    missing: Fraction = Fraction(0)  # how much of the metre lies before a pickup
    fermatas: tuple[Fraction, ...] = ()  # the offsets at which held notes end
    letter: str = ""  # rehearsal mark
    movement: int = 0
    visit: int = 1  # 2 when this written bar is played for the second time
    label: str = ""  # names the jump that led here: "2nd time", "Coda"

    @property
    def end(self) -> Fraction:
        return self.start + self.length

    def beat_offsets(self, imposed: int | None = None) -> list[float]:
        """Where the beats fall, from the downbeat (before 0 in a pickup) to one past the last."""
        lengths = [self.metre.length / imposed] * imposed if imposed else self.metre.beats
        offsets = [-float(self.missing)]
        while offsets[-1] < self.length - ROUNDING:
            offsets.append(offsets[-1] + float(lengths[(len(offsets) - 1) % len(lengths)]))
        return offsets


class Axis:
    """A measure of the music that grows with the quarter, such as seconds or beats."""

    def __init__(self, spans: Iterable[tuple[Fraction, float]]) -> None:
        """Each span is a length in quarters and the measure of one of its quarters."""
        lengths, self._slopes = zip(*spans, strict=True)
        self._quarters = [float(q) for q in accumulate(lengths, initial=Fraction(0))]
        steps = (float(n) * slope for n, slope in zip(lengths, self._slopes, strict=True))
        self._values = list(accumulate(steps, initial=0.0))
        self.total: float = self._values[-1]

    def at(self, quarter: float) -> float:
        i = self._span(self._quarters, quarter)
        return float(self._values[i] + (quarter - self._quarters[i]) * self._slopes[i])

    def quarter_at(self, value: float) -> float:
        i = self._span(self._values, value)
        return float(self._quarters[i] + (value - self._values[i]) / self._slopes[i])

    def slope(self, quarter: float) -> float:
        return float(self._slopes[self._span(self._quarters, quarter + ROUNDING)])

    def _span(self, edges: list[float], value: float) -> int:
        return min(max(bisect_right(edges, value) - 1, 0), len(self._slopes) - 1)


class Timeline:
    """At least one bar, each longer than nothing and starting where the last one ends."""

    def __init__(self, bars: Sequence[Bar]) -> None:
        self.bars = tuple(bars)
        self.quarters = float(self.bars[-1].end)
        self._starts = [float(bar.start) for bar in self.bars]
        self.seconds = Axis(span for bar in self.bars for span in _tempo_spans(bar))
        self._beats: dict[int | None, Axis] = {}

    def beats(self, imposed: int | None = None) -> Axis:
        """Beats from the start, with the metres' own beats per bar or an imposed number."""
        if imposed not in self._beats:
            self._beats[imposed] = Axis(
                (bar.length, (imposed or len(bar.metre.beats)) / float(bar.metre.length))
                for bar in self.bars
            )
        return self._beats[imposed]

    def index_at(self, quarter: float) -> int:
        """The place in `bars` of a quarter; the first or the last for one outside the piece."""
        return max(bisect_right(self._starts, quarter + ROUNDING) - 1, 0)

    def bar_at(self, quarter: float) -> Bar:
        return self.bars[self.index_at(quarter)]

    def find(self, place: str, near: float = 0.0) -> int:
        """The index of a printed bar number or a rehearsal mark (`C`, `[12]`), first time through.

        Both recur from movement to movement, so the one that holds the quarter `near` is meant.
        """
        movement = self.bar_at(near).movement
        here = [(i, bar) for i, bar in enumerate(self.bars) if bar.movement == movement]
        name = place.strip("[]")
        found = [] if place != name else [i for i, b in here if b.number.upper() == name.upper()]
        if place != name or not name.isdigit():
            found += [i for i, bar in here if bar.letter == name]
            found += [i for i, bar in here if bar.letter.upper() == name.upper()]
        if found and name:
            return found[0]
        letters = list(dict.fromkeys(bar.letter for _, bar in here if bar.letter))
        marks = f", marks {letters[0]} to {letters[-1]}" if letters else ""
        last = max((bar for _, bar in here), key=lambda bar: bar.written)
        raise BattutaError(
            f"no bar or rehearsal mark {place!r} here: "
            f"there are bars {here[0][1].number} to {last.number}{marks}"
        )


def _tempo_spans(bar: Bar) -> Iterable[tuple[Fraction, float]]:
    ends = [offset for offset, _ in bar.tempos[1:]] + [bar.length]
    for (offset, quarters_a_minute), end in zip(bar.tempos, ends, strict=True):
        if end > offset:
            yield end - offset, 60 / quarters_a_minute
