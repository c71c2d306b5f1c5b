"""The cuts that the conductor has marked in a score, kept for the next rehearsal and for paper."""

from collections.abc import Iterable, Iterator
from typing import Any

from library.store import Store
from notation.reading.score import Score
from protocol.errors import BattutaError
from protocol.marks.layer import CONDUCTOR, EVERY_PART, Layer
from protocol.marks.mark import Kind, Mark, Pin, whole

# Those made on this home's podium, and those that this home's stands last played.
MADE, PLAYED = "marks-cuts", "marks-cuts-played"
FORMAT = 1

Cuts = tuple[tuple[int, int], ...]  # first and last written bar left out, as in `Order`


def kept_cuts(store: Store, score: str, kind: str = MADE) -> Cuts:
    return read_cuts(store.get(kind, score, {"format": FORMAT, "cuts": []}))


def read_cuts(plain: Any) -> Cuts:
    try:
        if plain["format"] > FORMAT:
            raise BattutaError("these cuts were saved by a newer Battuta: update this one")
        return tuple((whole(first), whole(last)) for first, last in plain["cuts"])
    except (ValueError, TypeError, LookupError):
        raise BattutaError("the record of a score's cuts is damaged") from None


def keep_cuts(store: Store, score: str, cuts: Iterable[tuple[int, int]], kind: str = MADE) -> None:
    if (cuts := tuple(sorted(cuts))) != kept_cuts(store, score, kind):
        store.put(kind, score, {"format": FORMAT, "cuts": cuts})


def cuts_as_marks(store: Store, score: Score) -> Iterator[tuple[Layer, Mark]]:
    """Paper keeps the bars that are cut, so they get brackets and a word."""
    layer = Layer(score.id, EVERY_PART, CONDUCTOR)
    for first, last in kept_cuts(store, score.id) or kept_cuts(store, score.id, PLAYED):
        if not first <= last < len(score.bars):
            continue
        goal = f"bar {score.bars[last + 1].number}" if last + 1 < len(score.bars) else "the end"
        yield layer, Mark(f"cut{first}", Kind.TEXT, (Pin(first, 0, 5, -3.5),), f"cut to {goal}")
        for bar, beat, x, arm in (
            (first, 0.0, -1.5, 1.2),
            (last, score.bars[last].length, 0, -1.2),
        ):
            corners = ((x + arm, -2), (x, -2), (x, 6), (x + arm, 6))
            pins = tuple(Pin(bar, float(beat), *corner) for corner in corners)
            yield layer, Mark(f"bracket{bar}", Kind.PEN, pins)
