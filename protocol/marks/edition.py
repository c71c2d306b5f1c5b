"""Which bar and part of a corrected edition answers to each of the old one."""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from protocol.errors import BattutaError
from protocol.marks.layer import EVERY_PART, Layer
from protocol.marks.mark import Mark, printable, whole

FORMAT = 1
LEAST_LIKENESS = 0.3  # the share of their features that two bars need in common to be one bar
SLACK = 64  # how many bars an edition may insert in one place and take out in another


@dataclass(frozen=True, slots=True)
class Edition:
    old: str  # the scores' hashes
    new: str
    bars: tuple[int | None, ...]  # for each old written bar, the new one
    parts: tuple[int | None, ...]
    numbers: tuple[str, ...]  # the old bars' and parts' names, to list what found no place
    names: tuple[str, ...]

    def layer(self, old: Layer) -> Layer | None:
        part = EVERY_PART if old.part == EVERY_PART else _answer(self.parts, old.part)
        return None if part is None else Layer(self.new, part, old.owner)

    def mark(self, old: Mark) -> Mark | None:
        """The same mark in the new bars. A long line keeps what it can."""
        found = ((pin, _answer(self.bars, pin.bar)) for pin in old.pins)
        pins = tuple(pin._replace(bar=bar) for pin, bar in found if bar is not None)
        return replace(old, pins=pins) if pins else None

    def passage(self, first: int, last: int) -> tuple[int, int] | None:
        kept = [bar for bar in self.bars[first : last + 1] if bar is not None]
        return (kept[0], kept[-1]) if kept else None

    def to_plain(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    @classmethod
    def from_plain(cls, plain: Any) -> Self:
        try:
            if plain["format"] > FORMAT:
                raise BattutaError("these marks come from a newer Battuta: update this one")
            if not all(re.fullmatch("[0-9a-f]{64}", plain[end]) for end in ("old", "new")):
                raise ValueError("a score is named by its hash")
            bars = tuple(None if bar is None else whole(bar) for bar in plain["bars"])
            parts = tuple(None if part is None else whole(part, 9999) for part in plain["parts"])
            numbers, names = (tuple(map(printable, plain[name])) for name in ("numbers", "names"))
        except (ValueError, TypeError, LookupError) as error:
            raise BattutaError(f"the record of an edition is damaged ({error})") from None
        return cls(plain["old"], plain["new"], bars, parts, numbers, names)


def match_parts(old: Sequence[str], new: Sequence[str]) -> tuple[int | None, ...]:
    """By name. If as many names are left over on both sides, they were respelt."""
    free = dict(enumerate(name.casefold() for name in new))
    found: list[int | None] = []
    for name in old:
        found.append(next((i for i, other in free.items() if other == name.casefold()), None))
        if found[-1] is not None:
            del free[found[-1]]
    respelt = iter(free if len(free) == found.count(None) else ())
    return tuple(next(respelt, None) if i is None else i for i in found)


def match_bars(
    old: Sequence[Iterable[Hashable]], new: Sequence[Iterable[Hashable]]
) -> tuple[int | None, ...]:
    """Pair bars, each given as its features, in order and so that the pairs are most alike.

    This is Needleman and Wunsch's alignment with free gaps, kept to a band. A diff would not do:
    it takes the longest equal run first, and may pair an exposition with a recapitulation.
    """
    bits: dict[Hashable, int] = {}
    before, after = (
        [sum(1 << bits.setdefault(feature, len(bits)) for feature in set(bar)) for bar in bars]
        for bars in (old, new)
    )
    grown = len(after) - len(before)
    behind, ahead = min(grown, 0) - SLACK, max(grown, 0) + SLACK
    # best[j] is the worth of the best pairing with after[:j] so far, and its chain of pairs.
    best: list[tuple[float, Any]] = [(0.0, None)] * (len(after) + 1)
    for i, bar in enumerate(before):
        low = max(i + behind, 0)
        diagonal = best[low]
        for j in range(low, min(i + ahead, len(after))):
            above = best[j + 1]
            winner = above if above[0] >= best[j][0] else best[j]
            worth = diagonal[0] + _likeness(bar, after[j]) - LEAST_LIKENESS
            best[j + 1] = (worth, (i, j, diagonal[1])) if worth > winner[0] + 1e-9 else winner
            diagonal = above
    found: list[int | None] = [None] * len(before)
    chain = best[-1][1]
    while chain:
        i, found[i], chain = chain
    return tuple(found)


def _likeness(one: int, other: int) -> float:
    return 1.0 if one == other else (one & other).bit_count() / (one | other).bit_count()


def _answer(table: Sequence[int | None], index: int) -> int | None:
    return table[index] if index < len(table) else None
