"""Whose a mark is, and so who sees it and who may change it."""

import re
from collections.abc import Iterable
from typing import NamedTuple, Self

from protocol.errors import BattutaError

MINE, SECTION, CONDUCTOR = NAMES = ("mine", "section", "conductor")
EVERY_PART = -1  # the conductor can write in all parts at once
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_PATH = re.compile("([0-9a-f]{64})/(-1|0|[1-9][0-9]{0,3})/(section|conductor|[0-9a-f]{32})")


class Layer(NamedTuple):
    score: str  # its hash
    part: int  # index, or EVERY_PART
    owner: str  # SECTION, CONDUCTOR or a player's id

    @property
    def private(self) -> bool:
        return self.owner not in (SECTION, CONDUCTOR)

    @property
    def name(self) -> str:
        """What those who see it call it."""
        return MINE if self.private else self.owner

    @property
    def path(self) -> str:
        return f"{self.score}/{self.part}/{self.owner}"

    @classmethod
    def from_path(cls, path: str) -> Self:
        if not (match := _PATH.fullmatch(path)):
            raise BattutaError(f"{path[:120]!r} names no layer of marks")
        return cls(match[1], int(match[2]), match[3])

    def is_open_to(self, player: str) -> bool:
        return not self.private or self.owner == player


def seen_by(player: str, score: str, parts: Iterable[int]) -> list[Layer]:
    """The layers that one player sees in some parts."""
    owners = (player, SECTION, CONDUCTOR)
    each = [Layer(score, part, owner) for part in parts for owner in owners]
    return [*each, Layer(score, EVERY_PART, CONDUCTOR)]


def section_name(part: str) -> str:
    """One spelling for a section from score to score: `Violin I` and `violin 1` are one."""
    words = re.findall(r"\w+", part.casefold())
    return " ".join(_ROMAN.get(word, word) for word in words)
