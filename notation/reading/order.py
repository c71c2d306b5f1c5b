"""Walks the written bars as a player would, and lays the result out in time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import TypeVar

from notation.reading.jumps import Jump, find_jumps
from notation.reading.limits import MOST_PLAYED_BARS
from notation.reading.model import WrittenBar
from notation.reading.repeats import Repeat, find_repeats
from notation.reading.typed import typed_order
from protocol.errors import BattutaError
from protocol.piece import Order
from protocol.timeline import Bar, Timeline

T = TypeVar("T")
Step = tuple[int, str]  # a written bar, and the label of the jump that led to it


def timeline_of(bars: Sequence[WrittenBar], order: Order) -> Timeline:
    steps = signed_order(bars, [], skip_repeats=order.skip_repeats)
    if order.typed:
        indexes = _bounded(typed_order(order.typed, bars, [index for index, _ in steps]))
        steps = list(_labelled(indexes, bars))
    played, start = [], Fraction(0)
    visits: Counter[int] = Counter()
    for index, label in _without(order.cuts, steps):
        bar = bars[index]
        visits[index] += 1
        played.append(
            Bar(
                written=index,
                number=bar.number,
                start=start,
                length=bar.length,
                metre=bar.metre,
                tempos=bar.tempos,
                missing=bar.missing,
                fermatas=bar.fermatas,
                letter=bar.letter,
                movement=bar.movement,
                visit=visits[index],
                label=label,
            )
        )
        start += bar.length
    if not played:
        raise BattutaError("the cuts leave no bar to play")
    return Timeline(played)


def signed_order(
    bars: Sequence[WrittenBar], warnings: list[str], *, skip_repeats: bool = False
) -> list[Step]:
    """The order that the score's own signs give."""
    walk = _Walk(bars, find_repeats(bars, warnings), find_jumps(bars, warnings), skip_repeats)
    # If every bar lies under a first ending, skipping the repeat would leave none.
    return _bounded(walk.steps()) or [(index, "") for index in range(len(bars))]


class _Walk:
    """A repeat's count stays at its last pass once that is reached. So after a D.C. it is
    skipped and its last ending is taken, unless something sets the count back."""

    def __init__(
        self, bars: Sequence[WrittenBar], repeats: list[Repeat], jumps: dict[int, Jump], skip: bool
    ) -> None:
        self.bars, self.repeats, self.jumps, self.skip = bars, repeats, jumps, skip
        self.passes = {repeat: self._first_pass(repeat) for repeat in repeats}
        self.entries = {repeat.endings[0][0]: repeat for repeat in repeats if repeat.endings}
        self.exits = {
            index: repeat
            for repeat in repeats
            for index in [ending[-1] for ending in repeat.endings] or [repeat.last]
        }
        self.returning: Jump | None = None

    def steps(self) -> Iterator[Step]:
        index, label = 0, ""
        while index < len(self.bars):
            if repeat := self.entries.get(index):
                chosen = self._ending(repeat)
                if chosen != index:
                    name = f"{ordinal(self.passes[repeat])} ending"
                    label = label or (name if chosen <= repeat.last else "Go on")
                    index = chosen
                    if chosen > repeat.last:
                        continue
            yield index, label
            index, label = self._after(index)

    def _ending(self, repeat: Repeat) -> int:
        firsts = (ending[0] for ending in repeat.endings)
        now = self.passes[repeat]
        return next((first for first in firsts if now in self.bars[first].ending), repeat.last + 1)

    def _after(self, index: int) -> Step:
        repeat, back = self.exits.get(index), self.returning
        if repeat and self.passes[repeat] < repeat.passes:
            self.passes[repeat] += 1
            # An ending may lead back by a D.S. instead of a repeat sign.
            if self.bars[index].closes or index not in self.jumps:
                self._count_again(r for r in self._within(repeat.first, index) if r != repeat)
                return repeat.first, f"{ordinal(self.passes[repeat])} time"
        if back and back.leave == index and not self._will_repeat(index):
            self.returning = None
            return back.resume, back.resume_label
        if index in self.jumps and not self._will_repeat(index):
            jump = self.returning = self.jumps.pop(index)
            self._count_again(
                repeat
                for repeat in self._within(jump.target, index)
                if jump.with_repeats or self.bars[repeat.last].repeats_after_jump
            )
            return jump.target, jump.label
        return (repeat.last if repeat else index) + 1, ""

    def _will_repeat(self, index: int) -> bool:
        """Whether a repeat will bring the music past this bar again."""
        return not self.bars[index].ending and any(
            repeat.first <= index <= repeat.last and self.passes[repeat] < repeat.passes
            for repeat in self.repeats
        )

    def _within(self, first: int, last: int) -> Iterator[Repeat]:
        ends = (self.exits.get(index) for index in range(first, last + 1))
        return (
            repeat for repeat in ends if repeat and first <= repeat.first and repeat.last <= last
        )

    def _count_again(self, repeats: Iterable[Repeat]) -> None:
        for repeat in repeats:
            self.passes[repeat] = self._first_pass(repeat)

    def _first_pass(self, repeat: Repeat) -> int:
        by_jump = repeat.endings and not self.bars[repeat.endings[0][-1]].closes
        return repeat.passes if self.skip and not by_jump else 1


def ordinal(number: int) -> str:
    suffixes = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{suffixes.get(number % 10, 'th')}"


def _bounded(steps: Iterable[T]) -> list[T]:
    taken = list(islice(steps, MOST_PLAYED_BARS + 1))
    if len(taken) > MOST_PLAYED_BARS:
        raise BattutaError(f"its play order is longer than the limit of {MOST_PLAYED_BARS:,} bars")
    return taken


def _labelled(indexes: list[int], bars: Sequence[WrittenBar]) -> Iterator[Step]:
    visits: Counter[int] = Counter()
    for before, index in zip([indexes[0] - 1, *indexes], indexes, strict=False):
        visits[index] += 1
        if index == before + 1 or (bars[index].begins and visits[index] == 1):
            yield index, ""
        elif visits[index] > 1:
            yield index, f"{ordinal(visits[index])} time"
        else:
            yield index, f"To bar {bars[index].number}"


def _without(cuts: Sequence[tuple[int, int]], steps: list[Step]) -> Iterator[Step]:
    skipped = ""
    for index, label in steps:
        if any(first <= index <= last for first, last in cuts):
            skipped = label or skipped or "Cut"
        else:
            yield index, label or skipped
            skipped = ""
