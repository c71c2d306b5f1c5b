"""Turns set lists into a programme, and the programme back into a set list."""

from collections.abc import Sequence

from conductor.node import Conductor
from library import programmes
from library.cards import Card
from library.catalogue import Catalogue
from library.set_lists import Item, SetLists
from library.store import Store
from notation.reading.score import Score
from protocol.errors import BattutaError
from protocol.rehearsal import MOST_PIECES, prepared
from protocol.transport import Leg

Pieces = Sequence[tuple[Score, Item]]


class Librarian:
    """Call it on the conductor's loop. The functions below it wait for the disk."""

    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self.name = ""  # of the set list that is being played
        self._last: dict[tuple[int, str], Leg] = {}  # how each piece was left, by place and score
        conductor.watch(self._remember)

    def put_on(self, name: str, pieces: Sequence[tuple[Score, list[str]]]) -> None:
        """Add all of a set list to the programme, or none of it."""
        if len(self._conductor.programme) + len(pieces) > MOST_PIECES:
            raise BattutaError(f"a programme holds at most {MOST_PIECES} pieces")
        for score, cues in pieces:
            try:
                prepared(score, cues)
            except BattutaError as error:
                raise BattutaError(f"{name}: {score.title}: {error}") from None
        self.name = name
        for score, cues in pieces:
            self._conductor.add(score, cues)

    def pieces(self, *, as_left: bool) -> Pieces:
        """The programme, with the tempo that each piece opens with or was last played at."""
        found = []
        for index, entry in enumerate(self._conductor.programme):
            name, order = entry.piece.score, entry.piece.order
            leg = self._last.get((index, name), entry.opening) if as_left else entry.opening
            if score := self._conductor.score(name):
                found.append((score, Item.of(name, order, leg)))
        return found

    def _remember(self) -> None:
        conductor = self._conductor
        if conductor.piece:
            self._last[conductor.index, conductor.piece.score] = conductor.state.transport.legs[-1]


def described(store: Store, name: str, pieces: Pieces) -> bytes:
    catalogue = Catalogue(store)
    cards = {
        score.id: catalogue.get(score.id) or Card.of(score, f"the rehearsal {name}")
        for score, _ in pieces
    }
    return programmes.describe(store, name, [item for _, item in pieces], cards.values())


def keep_score(store: Store, score: Score) -> None:
    """The store has its file already, as it has that of every piece on the programme."""
    source = "" if score.path.name == score.id else score.path.name
    Catalogue(store).add(score, source)


def save_set_list(store: Store, name: str, pieces: Pieces) -> None:
    if not pieces:
        raise BattutaError("there is no piece on the programme yet")
    with store.transaction():
        SetLists(store).save(name, [item for _, item in pieces])
        for score, _ in pieces:
            keep_score(store, score)
