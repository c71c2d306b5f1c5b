"""A score in one play order: all that a node needs to know where the music is.

The conductor works this out and stands fetch it by its hash, so two versions of Battuta that
would read a score's repeats differently still agree on every bar.
"""

import hashlib
import json
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from protocol.errors import BattutaError
from protocol.timeline import Bar, Metre, Timeline

FORMAT = 1


@dataclass(frozen=True, slots=True)
class Order:
    """What the user changed about the play order that the score's signs give."""

    skip_repeats: bool = False
    typed: str = ""  # printed bar numbers, such as "1-8 1-7 9-24"; replaces the signs
    cuts: tuple[tuple[int, int], ...] = ()  # first and last written index left out

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        cuts = tuple((int(first), int(last)) for first, last in plain["cuts"])
        return cls(bool(plain["skip_repeats"]), str(plain["typed"]), cuts)


@dataclass(frozen=True)
class Piece:
    score: str  # SHA-256 of the score's file, in hex
    title: str
    parts: tuple[str, ...]
    order: Order
    timeline: Timeline

    @cached_property
    def encoded(self) -> bytes:
        """JSON, with exact times written as fractions in strings."""
        plain = {
            "format": FORMAT,
            "score": self.score,
            "title": self.title,
            "parts": self.parts,
            "order": self.order,
            "bars": self.timeline.bars,
        }
        return json.dumps(plain, default=_plain, separators=(",", ":")).encode()

    @cached_property
    def id(self) -> str:
        return hashlib.sha256(self.encoded).hexdigest()

    @classmethod
    def decode(cls, encoded: bytes) -> Self:
        try:
            plain = json.loads(encoded)
            if plain["format"] > FORMAT:
                raise BattutaError("this piece comes from a newer Battuta: update this one")
            timeline = Timeline([_bar(bar) for bar in plain["bars"]])
            order, parts = Order.from_plain(plain["order"]), tuple(map(str, plain["parts"]))
            piece = cls(str(plain["score"]), str(plain["title"]), parts, order, timeline)
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
            raise BattutaError(f"the description of the piece is damaged ({error})") from None
        # Keep the sender's bytes, and so its id, even if they hold fields that we do not know.
        vars(piece)["encoded"] = encoded
        return piece


def _plain(value: Fraction | Bar | Metre | Order) -> object:
    if isinstance(value, Fraction):
        return str(value)
    return {field.name: getattr(value, field.name) for field in fields(value)}


def _bar(plain: dict[str, Any]) -> Bar:
    return Bar(
        written=int(plain["written"]),
        number=str(plain["number"]),
        start=Fraction(plain["start"]),
        length=Fraction(plain["length"]),
        metre=Metre(str(plain["metre"]["name"]), tuple(map(Fraction, plain["metre"]["beats"]))),
        tempos=tuple((Fraction(offset), float(tempo)) for offset, tempo in plain["tempos"]),
        missing=Fraction(plain["missing"]),
        fermatas=tuple(map(Fraction, plain["fermatas"])),
        letter=str(plain["letter"]),
        movement=int(plain["movement"]),
        visit=int(plain["visit"]),
        label=str(plain["label"]),
    )
