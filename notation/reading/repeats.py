"""Pairs each end repeat, or set of endings, with the bar that it goes back to."""

from collections.abc import Sequence
from dataclasses import dataclass

from notation.reading.limits import MOST_PASSES
from notation.reading.model import Way, WrittenBar
from protocol.errors import BattutaError


@dataclass(frozen=True, slots=True)
class Repeat:
    first: int
    last: int  # of its last ending, if it has any
    passes: int
    endings: tuple[range, ...] = ()  # the bars under each bracket


def find_repeats(bars: Sequence[WrittenBar], warnings: list[str]) -> list[Repeat]:
    repeats: list[Repeat] = []
    opened: list[int] = []
    implied = index = 0

    def start_for(end: int) -> int:
        if opened:
            return opened.pop()
        if not bars[implied].begins:
            warnings.append(
                f"bar {bars[end].number}: the repeat has no start, "
                f"so it goes back to bar {bars[implied].number}"
            )
        return implied

    def give_up_opened() -> None:
        warnings.extend(f"bar {bars[i].number}: a repeat starts but never ends" for i in opened)
        opened.clear()

    while index < len(bars):
        bar = bars[index]
        if bar.begins:
            give_up_opened()
        if bar.begins or _starts_afresh(bars, index):
            implied = index
        if bar.opens:
            opened.append(index)
        if bar.ending_starts:
            endings = _endings_from(index, bars)
            index = endings[-1][-1]
            passes = max(max(bars[ending[0]].ending) for ending in endings) + (len(endings) == 1)
            repeats.append(Repeat(start_for(endings[0][-1]), index, passes, endings))
            # The last ending may also be where the next repeat starts.
            opened += [i for i in endings[-1] if bars[i].opens and len(endings) > 1]
            implied = index + 1
        elif bar.closes:
            repeats.append(Repeat(start_for(index), index, bar.times or 2))
            implied = index + 1
        if repeats and repeats[-1].passes > MOST_PASSES:
            raise BattutaError(
                f"bar {bar.number} is repeated more than the limit of {MOST_PASSES} times"
            )
        index += 1
    give_up_opened()
    return repeats


def _starts_afresh(bars: Sequence[WrittenBar], index: int) -> bool:
    """No repeat reaches back out of a trio or a coda, or over a Fine at a double bar."""
    before = bars[index - 1]
    if any(post.way == Way.TRIO for post in bars[index].signposts):
        return True
    ways = {post.way for post in before.signposts}
    return bool(ways & {Way.DA_CAPO, Way.DAL_SEGNO, Way.FINE}) and before.barline == "light-heavy"


def _endings_from(index: int, bars: Sequence[WrittenBar]) -> tuple[range, ...]:
    endings: list[range] = []
    while index < len(bars) and bars[index].ending_starts:
        if endings and 1 in bars[index].ending and any(1 in bars[e[0]].ending for e in endings):
            break
        last = next(i for i in range(index, len(bars)) if bars[i].ending_stops)
        endings.append(range(index, last + 1))
        index = last + 1
    return tuple(endings)
