"""One mark, and the merge that lets its copies meet in any order.

What was drawn never changes. Each hand (one run of one stand) counts how often it has erased
the mark or taken that back, and a merge keeps each hand's highest count. So an old copy cannot
bring back what was erased, and an undo takes back only its own erasure.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple, Self

from protocol.errors import BattutaError

FORMAT = 1
MOST_PINS = 2000  # 400 staff spaces of pencil line, without lifting it
LONGEST_TEXT = 120  # letters
FARTHEST = 500.0  # staff spaces from a mark's note
_NAME = re.compile("[0-9a-z]{1,32}")


class Kind(StrEnum):
    PEN = "pen"
    HIGHLIGHTER = "highlighter"
    TEXT = "text"
    STAMP = "stamp"


class Pin(NamedTuple):
    """A point that is tied to the music."""

    bar: int  # index in written order
    beat: float  # quarters from the bar's start
    x: float  # staff spaces to the right of that beat
    y: float  # staff spaces below the staff's top line


@dataclass(frozen=True, slots=True)
class Mark:
    id: str
    kind: Kind
    pins: tuple[Pin, ...]  # a stroke's points; the one centre of a text or a stamp
    text: str = ""  # the words, or the stamp's name
    staff: int = 0  # within the part, from the top
    head: float | None = None  # the y of its notehead when drawn, to follow a transposition
    erasures: Mapping[str, int] = field(default_factory=dict)  # by hand; odd means erased

    @property
    def erased(self) -> bool:
        return any(count % 2 for count in self.erasures.values())

    @property
    def description(self) -> str:
        words = {Kind.PEN: "pencil line", Kind.TEXT: f'"{self.text}"', Kind.STAMP: self.text}
        return words.get(self.kind, "highlight")

    def toggled(self, hand: str) -> Self:
        """Erased by this hand, or with this hand's erasure taken back."""
        return replace(self, erasures={**self.erasures, hand: self.erasures.get(hand, 0) + 1})

    def merged(self, other: "Mark") -> "Mark":
        """Commutative, associative and idempotent."""
        hands = sorted({*self.erasures, *other.erasures})
        counts = {h: max(self.erasures.get(h, 0), other.erasures.get(h, 0)) for h in hands}
        # The drawings differ only if two nodes matched an edition differently: any rule will do.
        return replace(min(self, other, key=_drawing), erasures=counts)

    def to_plain(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "id": self.id,
            "kind": self.kind.value,
            "pins": [list(pin) for pin in self.pins],
            "text": self.text,
            "staff": self.staff,
            "head": self.head,
            "erasures": dict(self.erasures),
        }

    @classmethod
    def from_plain(cls, plain: Any) -> Self:
        """Checks everything, since marks come from other people's machines."""
        try:
            if plain["format"] > FORMAT:
                raise BattutaError("these marks come from a newer Battuta: update this one")
            return cls(
                id=_name(plain["id"]),
                kind=Kind(plain["kind"]),
                pins=_pins(plain["pins"]),
                text=_text(plain["text"]),
                staff=whole(plain["staff"], 100),
                head=None if plain["head"] is None else _number(plain["head"]),
                erasures={_name(hand): whole(n) for hand, n in plain["erasures"].items()},
            )
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            raise BattutaError(f"a mark is damaged ({str(error)[:80]})") from None


def whole(value: object, most: int = 1_000_000) -> int:
    if type(value) is not int or not 0 <= value <= most:
        raise ValueError(f"not a whole number from 0 to {most}")
    return value


def printable(value: object) -> str:
    """No font draws control characters, and half a surrogate pair cannot be printed."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", str(value))


def _drawing(mark: Mark) -> tuple[object, ...]:
    return mark.kind, mark.pins, mark.text, mark.staff, mark.head is None, mark.head


def _pins(rows: Any) -> tuple[Pin, ...]:
    if not 1 <= len(rows) <= MOST_PINS:
        raise ValueError(f"a mark has 1 to {MOST_PINS} points")
    return tuple(Pin(whole(bar), _number(beat), _number(x), _number(y)) for bar, beat, x, y in rows)


def _number(value: Any) -> float:
    if not -FARTHEST <= value <= FARTHEST:
        raise ValueError("a point is far off the page")
    return float(value)


def _name(value: Any) -> str:
    if not _NAME.fullmatch(value):
        raise ValueError("an id is 1 to 32 small letters and digits")
    return str(value)


def _text(value: object) -> str:
    if not isinstance(value, str) or len(value) > LONGEST_TEXT:
        raise ValueError(f"a text is at most {LONGEST_TEXT} letters long")
    return printable(value)
