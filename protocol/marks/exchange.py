"""What a stand and the conductor tell each other about one score's marks, as JSON over HTTP.

A layer is written `PART/OWNER`, and the caller's own is `PART/mine`: there is no way even to
name another player's.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self

from protocol.errors import BattutaError
from protocol.marks.edition import Edition
from protocol.marks.layer import MINE, Layer
from protocol.marks.mark import Mark, printable, whole

FORMAT = 1
NOTICE = "marks"  # its value changes when there is something new to fetch
KEY_HEADER = "Battuta-Player"
BATCH_PINS = 10_000  # so many fit well within the megabyte that the conductor reads at once
PINS_A_MARK = 40  # what the rest of a mark may weigh, with a long text


@dataclass(frozen=True, slots=True)
class Ask:
    parts: tuple[int, ...]
    since: str = ""  # from the last answer
    marks: Mapping[Layer, Sequence[Mark]] = field(default_factory=dict)

    def encode(self) -> bytes:
        return _encoded(parts=self.parts, since=self.since, marks=_written(self.marks))

    @classmethod
    def decode(cls, encoded: bytes, score: str, player: str) -> Self:
        with _decoded(encoded) as plain:
            parts = tuple(sorted({whole(part) for part in plain["parts"]}))
            return cls(parts, str(plain["since"]), _read(plain["marks"], score, player))


@dataclass(frozen=True, slots=True)
class Answer:
    since: str
    whole: bool  # this is all that the conductor has, and not only the news
    marks: Mapping[Layer, Sequence[Mark]]
    owns: frozenset[Layer]  # what was sent for any other layer was not taken
    editions: tuple[Edition, ...] = ()
    unmatched: tuple[str, ...] = ()  # marks of earlier editions with no place in this one

    def encode(self) -> bytes:
        return _encoded(
            since=self.since,
            whole=self.whole,
            marks=_written(self.marks),
            owns=sorted(map(_name, self.owns)),
            editions=[edition.to_plain() for edition in self.editions],
            unmatched=self.unmatched,
        )

    @classmethod
    def decode(cls, encoded: bytes, score: str, player: str) -> Self:
        with _decoded(encoded) as plain:
            return cls(
                str(plain["since"]),
                bool(plain["whole"]),
                _read(plain["marks"], score, player),
                frozenset(_layer(name, score, player) for name in plain["owns"]),
                tuple(map(Edition.from_plain, plain["editions"])),
                tuple(map(printable, plain["unmatched"])),
            )


def batch(waiting: Iterable[tuple[Layer, Mark]]) -> dict[Layer, list[Mark]]:
    """As many of some marks as one `Ask` should carry."""
    taken: dict[Layer, list[Mark]] = {}
    weight = 0
    for layer, mark in waiting:
        taken.setdefault(layer, []).append(mark)
        if (weight := weight + PINS_A_MARK + len(mark.pins)) > BATCH_PINS:
            break
    return taken


def _name(layer: Layer) -> str:
    return f"{layer.part}/{layer.name}"


def _layer(name: str, score: str, player: str) -> Layer:
    part, _, owner = name.partition("/")
    layer = Layer.from_path(f"{score}/{part}/{player if owner == MINE else owner}")
    if layer.private and owner != MINE:
        raise BattutaError("a player's marks are private")
    return layer


def _written(marks: Mapping[Layer, Sequence[Mark]]) -> dict[str, Any]:
    return {_name(layer): [mark.to_plain() for mark in some] for layer, some in marks.items()}


def _read(plain: Any, score: str, player: str) -> dict[Layer, list[Mark]]:
    return {_layer(n, score, player): list(map(Mark.from_plain, rows)) for n, rows in plain.items()}


def _encoded(**fields: object) -> bytes:
    return json.dumps({"format": FORMAT, **fields}, separators=(",", ":")).encode()


@contextmanager
def _decoded(encoded: bytes) -> Iterator[Any]:
    try:
        plain = json.loads(encoded)
        if plain["format"] > FORMAT:
            raise BattutaError("these marks come from a newer Battuta: update this one")
        yield plain
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise BattutaError(f"a message about marks is damaged ({str(error)[:80]})") from None
