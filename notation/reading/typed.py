"""A play order typed by the user: `1-8 1-7 9-end`, `A-C`, or `2:1-34` in the second movement."""

import re
from collections.abc import Iterator, Sequence

from notation.reading.model import WrittenBar
from protocol.errors import BattutaError

LONGEST = 2000  # letters
_PASSAGE = re.compile(r"(?:(\d{1,3}):)?([^-:]+)(?:-([^-:]+))?", re.ASCII)


def typed_order(text: str, bars: Sequence[WrittenBar], signed: list[int]) -> Iterator[int]:
    """Written indexes. Movements that the text does not name keep their `signed` order."""
    if len(text) > LONGEST:
        raise BattutaError(f"a typed order is at most {LONGEST:,} letters long")
    passages: dict[int, list[range]] = {}
    movement = 0
    for word in re.sub(r"\s*([-–—])\s*", "-", re.sub("[,;]", " ", text)).split():
        match = _PASSAGE.fullmatch(word)
        if not match:
            raise BattutaError(f"{word!r} is not a passage: type an order like 1-8 1-7 9-end")
        movement = int(match[1]) - 1 if match[1] else movement
        passages.setdefault(movement, []).append(_passage(match[2], match[3], movement, bars))
    if not passages:
        raise BattutaError("the order names no bar: type one like 1-8 1-7 9-end")
    typed = set(passages)
    for index in signed:
        if bars[index].movement not in typed:
            yield index
        for passage in passages.pop(bars[index].movement, ()):
            yield from passage


def _passage(start: str, stop: str | None, movement: int, bars: Sequence[WrittenBar]) -> range:
    span = [index for index, bar in enumerate(bars) if bar.movement == movement]
    if not span:
        raise BattutaError(
            f"there is no movement {movement + 1}: the score has {bars[-1].movement + 1}"
        )
    first = _find(start, span, bars)[0]
    if stop and stop.lower() == "end":
        return range(first, span[-1] + 1)
    found = [index for index in _find(stop or start, span, bars) if index >= first]
    if not found:
        raise BattutaError(f"the passage {start}-{stop} ends before it begins")
    last = found[0]
    if stop and bars[last].number.upper() != stop.upper() and last > first:
        return range(first, last)  # "A-B" is played up to letter B, as musicians say it
    while last + 1 in found and bars[last + 1].missing and not bars[last].ends_section:
        last += 1  # both halves of a bar that is split but keeps its number
    return range(first, last + 1)


def _find(place: str, span: list[int], bars: Sequence[WrittenBar]) -> list[int]:
    name = place.strip("[]").upper()
    numbered = [i for i in span if bars[i].number.upper() == place.upper()]
    lettered = [i for i in span if name and bars[i].letter.upper() == name and not place.isdigit()]
    if not (numbered or lettered):
        raise BattutaError(
            f"no bar or rehearsal mark {place!r}: "
            f"there are bars {bars[span[0]].number} to {bars[span[-1]].number}"
        )
    return numbered or lettered
