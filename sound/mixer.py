"""Which players a node stands in for, as pieces and players come and go."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from protocol.errors import BattutaError
from sound.mix import USUAL_LEVEL
from sound.speaker import Speaker

ALL, MISSING = "all", ("others", "absent")  # the two words read better on a stand and a podium
Player = tuple[str, int]  # a part's name, and how many parts before it have the same


class Mixer:
    """Choices go by name, so that they last when the next piece lists its parts otherwise."""

    def __init__(self, speaker: Speaker, words: str = "") -> None:
        """`words` are parts' names or numbers between commas, or ALL, or one of MISSING."""
        self.speaker = speaker
        self.parts: tuple[str, ...] = ()
        self.present: frozenset[int] = frozenset()
        self._words = words.strip().casefold()
        self._levels: dict[Player, float] = {}
        self._switched: dict[Player, bool] = {}  # by hand, against what the words say

    @property
    def covers_missing(self) -> bool:
        return self._words in MISSING

    def check(self, parts: Sequence[str]) -> None:
        """Raise `BattutaError` if one of the words fits none of these parts."""
        for word in self._each_word(parts):
            if not _meant(word, parts, ()):
                names = ", ".join(dict.fromkeys(parts))
                raise BattutaError(f"no part {word!r} to play: there are {names}")

    def seat(self, parts: Sequence[str], present: Collection[int]) -> None:
        """Say which piece is on, and which of its parts have a player."""
        self.parts, self.present = tuple(parts), frozenset(present)
        self._apply()

    def cover_missing(self, on: bool) -> None:
        self._words, self._switched = MISSING[0] if on else "", {}
        self._apply()

    def plays(self, part: int) -> bool:
        return part in self.speaker.mix.parts

    def switch(self, part: int, on: bool) -> None:
        self._switched[self._player(part)] = on
        self._apply()

    def level(self, part: int) -> float:
        return self._levels.get(self._player(part), USUAL_LEVEL)

    def set_level(self, part: int, level: float) -> None:
        self._levels[self._player(part)] = level
        self._apply()

    def _player(self, part: int) -> Player:
        names = [name.casefold() for name in self.parts[: part + 1]]
        return names[-1], names.count(names[-1]) - 1

    def _each_word(self, parts: Sequence[str]) -> list[str]:
        if self._words in map(str.casefold, parts):  # "Horns 1, 2" is one part
            return [self._words]
        return list(filter(None, map(str.strip, self._words.split(","))))

    def _apply(self) -> None:
        words = self._each_word(self.parts)
        meant = {part for word in words for part in _meant(word, self.parts, self.present)}
        levels = {
            part: self.level(part)
            for part in range(len(self.parts))
            if self._switched.get(self._player(part), part in meant)
        }
        self.speaker.mix = replace(self.speaker.mix, parts=levels)


def _meant(word: str, parts: Sequence[str], present: Collection[int]) -> list[int]:
    """A word that is no part's whole name means all that hold it: `violin` is both violins."""
    names = dict(enumerate(map(str.casefold, parts)))
    if word == ALL or word in MISSING:
        return [part for part in names if word == ALL or part not in present]
    if word.isdecimal():
        return [part for part in names if str(part + 1) == word]
    exact = [part for part, name in names.items() if name == word]
    return exact or [part for part, name in names.items() if word in name]
