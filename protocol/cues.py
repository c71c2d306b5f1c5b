"""The words of a cue, the same from the command line, the podium, a pedal or the baton."""

import math
import re
from dataclasses import dataclass
from typing import Self

from protocol.errors import BattutaError
from protocol.timeline import Bar, Timeline
from protocol.transport import FASTEST, SLOWEST

LONGEST_CUE = 800  # bytes: one datagram

# A verb's usage, and the fewest and most words after it.
GRAMMAR: dict[str, tuple[str, int, float]] = {
    "start": ("[COUNT-IN-BARS]", 0, 1),
    "stop": ("", 0, 0),
    "again": ("[COUNT-IN-BARS]", 0, 1),
    "goto": ("BAR-OR-LETTER", 1, math.inf),
    "step": ("BARS", 1, 1),
    "letter": ("COUNT", 1, 1),
    "movement": ("N", 1, 1),
    "tempo": ("BPM | N% | score | +N | -N", 1, 1),
    "ramp": ("TEMPO BARS", 2, 2),
    "beats": ("N | score", 1, 1),
    "tap": ("", 0, 0),
    "hold": ("", 0, 0),
    "release": ("", 0, 0),
    "fermatas": ("wait | pass", 1, 1),
    "loop": ("FROM TO [FASTER%] | off", 1, 3),
    "lead": ("QUARTER QUARTERS-A-MINUTE", 2, 2),
    "repeats": ("skip | take", 1, 1),
    "order": ("BARS... | score", 1, math.inf),
    "cut": ("FROM TO | off", 1, 2),
    "piece": ("N | next | previous", 1, 1),
    "baton": ("STAND | back", 1, math.inf),
    "say": ("TEXT", 1, math.inf),
    "tell": ('"PART,PART" TEXT', 2, math.inf),
    "a4": ("HZ", 1, 1),
}
# What changes more than the motion stays with the control key when a stand holds the baton.
CONDUCTORS_OWN = frozenset({"repeats", "order", "cut", "piece", "baton", "say", "tell", "a4"})
_PLACE = re.compile(r"(?P<name>.+?)(?:@(?P<visit>\d{1,4}))?(?P<shift>[+-]\d{1,5})?")


@dataclass(frozen=True, slots=True)
class Cue:
    verb: str
    words: tuple[str, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        if len(text.encode(errors="replace")) > LONGEST_CUE:
            raise BattutaError(f"a cue is at most {LONGEST_CUE} letters long")
        verb, *words = text.split() or [""]
        if verb.lower() not in GRAMMAR:
            raise BattutaError(f"no cue {verb!r}: there are {', '.join(GRAMMAR)}")
        cue = cls(verb.lower(), tuple(words))
        _, fewest, most = GRAMMAR[cue.verb]
        if not fewest <= len(words) <= most:
            raise cue.misused()
        return cue

    @property
    def text(self) -> str:
        """All that follows the verb."""
        return " ".join(self.words)

    def says(self, word: str) -> bool:
        return self.text.lower() == word

    def either(self, yes: str, no: str) -> bool:
        if not (self.says(yes) or self.says(no)):
            raise self.misused()
        return self.says(yes)

    def misused(self) -> BattutaError:
        return BattutaError(f"the cue is: {self.verb} {GRAMMAR[self.verb][0]}".rstrip())


def number(word: str, what: str, low: float, high: float) -> float:
    try:
        value = float(word.replace(",", "."))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise BattutaError(f"{what} is a number from {low:g} to {high:g}, not {word!r}")
    return value


def whole(word: str, what: str, low: int, high: int) -> int:
    if not (re.fullmatch(r"[+-]?[0-9]{1,9}", word) and low <= int(word) <= high):
        raise BattutaError(f"{what} is a whole number from {low} to {high}, not {word!r}")
    return int(word)


def tempo(word: str) -> tuple[bool, float]:
    """Whether a tempo is imposed, and its beats a minute or its percentage of the score's."""
    if word.lower() == "score":
        return False, 100.0
    return not word.endswith("%"), number(word.removesuffix("%"), "a tempo", SLOWEST, FASTEST)


def quarter_of(place: str, timeline: Timeline, near: float) -> float:
    """Where `12`, `C`, `[12]`, `C-4` (four before), `12@2` (second time) or `q:36.5` is."""
    if place.startswith("q:"):
        return number(place[2:], "a quarter", 0, timeline.quarters)
    try:
        return float(timeline.bars[timeline.find(place, near)].start)
    except BattutaError:
        match = _PLACE.fullmatch(place)
        if not match or match["name"] == place:
            raise
    bars, index = timeline.bars, timeline.find(match["name"], near)
    if match["visit"]:
        visits = [i for i, bar in enumerate(bars) if bar.written == bars[index].written]
        index = visits[
            whole(match["visit"], f"the time through {match['name']}", 1, len(visits)) - 1
        ]
    index += int(match["shift"] or 0)
    if not 0 <= index < len(bars):
        raise BattutaError(f"{place} is outside the piece")
    return float(bars[index].start)


def passage(first: str, last: str, timeline: Timeline, near: float) -> tuple[Bar, Bar]:
    """The first and last bar from one place to another.

    The last bar is included, but "from B to C" ends before C, as it does for musicians.
    """
    start, end = (timeline.index_at(quarter_of(place, timeline, near)) for place in (first, last))
    bars = timeline.bars
    if end < start:  # it may come again, as after a D.C.
        again = (i for i in range(start, len(bars)) if bars[i].written == bars[end].written)
        end = next(again, end)
    if end < start:
        raise BattutaError(f"{last} comes before {first}")
    by_mark = last.strip("[]").upper() == bars[end].letter.upper() and last != bars[end].number
    return bars[start], bars[end - 1 if by_mark and end > start else end]
