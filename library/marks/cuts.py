"""The cuts that the conductor has marked in a score, kept for the next rehearsal."""

from collections.abc import Iterable

from library.store import Store
from protocol.errors import BattutaError

CUTS = "marks-cuts"
FORMAT = 1

Cuts = tuple[tuple[int, int], ...]  # first and last written bar left out, as in `Order`


def kept_cuts(store: Store, score: str) -> Cuts:
    plain = store.get(CUTS, score, {"format": FORMAT, "cuts": []})
    if plain["format"] > FORMAT:
        raise BattutaError("these cuts were saved by a newer Battuta: update this one")
    return tuple((first, last) for first, last in plain["cuts"])


def keep_cuts(store: Store, score: str, cuts: Iterable[tuple[int, int]]) -> None:
    store.put(CUTS, score, {"format": FORMAT, "cuts": sorted(cuts)})
