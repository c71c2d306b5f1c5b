"""What a node sounds, and how loud."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from protocol.errors import BattutaError

SUBDIVISIONS = (1, 2, 3, 4)
USUAL_LEVEL = 0.8  # levels run from 0 to 1, and this leaves room to bring one out


@dataclass(frozen=True, slots=True)
class Mix:
    click: bool = False  # on every beat, the count-in's too
    count_in: bool = False  # on the count-in, even with the click off
    subdivide: int = 1
    click_level: float = USUAL_LEVEL
    parts: Mapping[int, float] = field(default_factory=dict)  # levels, by index in the score

    @property
    def audible(self) -> bool:
        return self.click or self.count_in or any(self.parts.values())


def parts_meant(words: str, parts: Sequence[str], own: Collection[int] = ()) -> set[int]:
    """`all`, `others`, or names and numbers between commas. `violin` means both violins."""
    names = [part.casefold() for part in parts]
    whole = words.strip().casefold()
    meant: set[int] = set()
    for word in [whole] if whole in names else filter(None, map(str.strip, whole.split(","))):
        if word in ("all", "others"):
            meant |= set(range(len(parts))) - set(own if word == "others" else ())
            continue
        if word.isdecimal():
            found = {i for i in range(len(parts)) if str(i + 1) == word}
        else:
            found = {i for i, name in enumerate(names) if name == word}
            found = found or {i for i, name in enumerate(names) if word in name}
        if not found:
            raise BattutaError(f"no part {word!r} to play: there are {', '.join(parts)}")
        meant |= found
    return meant


def carried_over(
    levels: Mapping[int, float], old: Sequence[str], new: Sequence[str]
) -> dict[int, float]:
    """The same players' levels in the next piece, where their parts may stand in another order."""
    by_player = {player: levels[i] for i, player in enumerate(_players(old)) if i in levels}
    return {i: by_player[player] for i, player in enumerate(_players(new)) if player in by_player}


def _players(parts: Sequence[str]) -> list[tuple[str, int]]:
    """A score may have four parts called Horn, so each is also counted."""
    names = [part.casefold() for part in parts]
    return [(name, names[:i].count(name)) for i, name in enumerate(names)]
