"""Maps as text: `( [40, 840[ [0, 120[ ) ( [0/1, 4/1[ )` ties a place in an object to a time."""

import re
from dataclasses import dataclass
from fractions import Fraction

from notation.mapping import Interval, Mapping, Pair
from performer.scene.values import LARGEST, shown
from protocol.errors import BattutaError

MOST_PAIRS = 20_000

_COMMENT = re.compile(r"(?:#|//)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_INTERVAL = r"\[([^\[\]()]*)\[\s*"
_PAIR = re.compile(rf"\(\s*{_INTERVAL}(?:{_INTERVAL})?\)\s*\(\s*{_INTERVAL}\)\s*")
_NUMBER = re.compile(r"[-+]?(?:\d{1,12}(?:\.\d{0,20})?|\.\d{1,20})(?:/\d{1,12})?")
_CLOCK = re.compile(r"(\d{1,6}):(\d{1,6}):(\d{1,6})")


@dataclass(frozen=True, slots=True, eq=False)
class Map:
    text: str  # without comments
    mapping: Mapping  # from whole notes to places, in the object's own units

    def __add__(self, other: "Map") -> "Map":
        _check_count(len(self.mapping.pairs) + len(other.mapping.pairs))
        pairs = self.mapping.pairs + other.mapping.pairs
        return Map(f"{self.text}\n{other.text}", Mapping(pairs))


def read_map(text: str, axes: int) -> Map:
    """`axes` is how many intervals make a place: two, or one for a graph."""
    bare = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or " ", text)
    pairs: list[Pair] = []
    at = len(bare) - len(bare.lstrip())
    while at < len(bare):
        try:
            if not (found := _PAIR.match(bare, at)):
                near = shown(bare[at : at + 60].partition("\n")[0])
                raise BattutaError(f"{near} is not like ( [0, 80[ [0, 20[ ) ( [0/4, 1/4[ )")
            place = tuple(_interval(given) for given in found.groups()[:2] if given is not None)
            if len(place) != axes:
                wanted = "one interval of samples" if axes == 1 else "two intervals, x and y"
                raise BattutaError(f"a place in this object is {wanted}")
            pairs.append(((_interval(found[3]),), place))
            _check_count(len(pairs))
        except BattutaError as error:
            line = bare.count("\n", 0, at) + 1
            raise BattutaError(f"line {line} of the map: {error}") from None
        at = found.end()
    if not pairs:
        raise BattutaError("the map is empty")
    return Map(bare.strip(), Mapping(pairs))


def _check_count(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise BattutaError(f"a map has at most {MOST_PAIRS:,} pairs")


def _interval(text: str) -> Interval:
    # Where the comma is the decimal sign, people part the two ends with a semicolon.
    ends = text.replace(",", ".").split(";") if ";" in text else text.split(",")
    if len(ends) != 2:
        raise BattutaError(f"{shown(f'[{text}[')} does not have two ends")
    interval = Interval(*(_end("".join(end.split())) for end in ends))
    if interval.end < interval.start:
        raise BattutaError(f"{shown(f'[{text}[')} ends before it starts")
    return interval


def _end(text: str) -> float:
    if clock := _CLOCK.fullmatch(text):
        minutes, seconds, hundredths = map(int, clock.groups())
        return (6000 * minutes + 100 * seconds + hundredths) / 400  # a quarter a second
    top, _, bottom = text.partition("/")
    if _NUMBER.fullmatch(text) and int(bottom or 1):
        value = float(Fraction(top) / int(bottom or 1))
        if abs(value) <= LARGEST:
            return value
    raise BattutaError(f"{shown(text)} is not a number or a time")
