"""Ending brackets, mended: files lose their starts, their stops and their numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from notation.reading.measure import Extras
from notation.reading.model import WrittenBar


@dataclass(slots=True)
class _Bracket:
    first: int
    last: int
    passes: tuple[int, ...]


def with_endings(
    bars: list[WrittenBar], extras: Sequence[Sequence[Extras]], warnings: list[str]
) -> list[WrittenBar]:
    starts = [_most_said([e.ending_starts for e in found]) for found in extras]
    stops = [_most_said([e.ending_stops for e in found]) for found in extras]
    brackets = _brackets(bars, starts, stops, warnings)
    bars = list(bars)
    for group in _groups(brackets, bars):
        if not _renumber(group, bars, warnings):
            continue
        for bracket in group:
            for index in range(bracket.first, bracket.last + 1):
                bars[index] = replace(
                    bars[index],
                    ending=bracket.passes,
                    ending_starts=index == bracket.first,
                    ending_stops=index == bracket.last,
                )
    return bars


def _most_said(said: list[tuple[int, ...] | None]) -> tuple[int, ...] | None:
    return max((passes for passes in said if passes is not None), key=len, default=None)


def _brackets(
    bars: list[WrittenBar],
    starts: list[tuple[int, ...] | None],
    stops: list[tuple[int, ...] | None],
    warnings: list[str],
) -> list[_Bracket]:
    brackets: list[_Bracket] = []
    for index, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        last = brackets[-1] if brackets else None
        if last and index <= last.last:
            continue
        if start is not None:
            end = _end(index, bars, starts, stops)
            # A long bracket may be written again for each bar or line.
            if (
                last
                and last.last == index - 1
                and last.passes == start
                and not bars[index - 1].closes
            ):
                last.last = end
            else:
                brackets.append(_Bracket(index, end, start))
        elif stop is not None and bars[index].closes:
            warnings.append(
                f"bar {bars[index].number}: an ending has no start, so it is one bar long"
            )
            brackets.append(_Bracket(index, index, stop))
    return brackets


def _end(
    first: int,
    bars: list[WrittenBar],
    starts: list[tuple[int, ...] | None],
    stops: list[tuple[int, ...] | None],
) -> int:
    """The last bar under a bracket. All but the last of a set reach to their repeat sign."""
    stopped = None
    for index in range(first, len(bars)):
        if index > first and (starts[index] is not None or bars[index].opens):
            break
        if stopped is None and stops[index] is not None:
            stopped = index
        if bars[index].closes:
            following = starts[index + 1] if index + 1 < len(bars) else None
            leads_to_next = following is not None and stops[index] in (None, starts[first])
            is_first = 1 in (starts[first] or ())
            if stopped == index or leads_to_next or (is_first and stopped is None):
                return index
            break
    return first if stopped is None else stopped


def _groups(brackets: list[_Bracket], bars: list[WrittenBar]) -> list[list[_Bracket]]:
    """The sets of brackets that are alternatives to each other."""
    groups: list[list[_Bracket]] = []
    for bracket in brackets:
        before = groups[-1][-1] if groups else None
        touches = before and before.last + 1 == bracket.first
        anew = 1 in bracket.passes and (len(groups[-1]) > 1 if groups else True)
        if touches and not anew:
            groups[-1].append(bracket)
        else:
            groups.append([bracket])
    return groups


def _renumber(group: list[_Bracket], bars: list[WrittenBar], warnings: list[str]) -> bool:
    """Give every pass exactly one bracket. False if these brackets choose nothing."""
    where = f"bar {bars[group[0].first].number}"
    if len(group) == 1 and not bars[group[0].last].closes:
        warnings.append(f"{where}: an ending stands alone, so it is played every time")
        return False
    passes = sorted(number for bracket in group for number in bracket.passes)
    if passes != list(range(1, len(passes) + 1)) or not all(bracket.passes for bracket in group):
        warnings.append(f"{where}: the endings' numbers do not add up, so they are taken in turn")
        for number, bracket in enumerate(group, 1):
            bracket.passes = (number,)
    return True
