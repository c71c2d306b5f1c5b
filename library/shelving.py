"""What needs scores, set lists and marks together."""

from contextlib import suppress
from dataclasses import dataclass, replace

from library import programmes
from library.adding import Arrival, shelve
from library.cards import Card
from library.catalogue import Catalogue
from library.marks.editions import Moved, compare, replace_edition
from library.set_lists import Item, SetList, SetLists
from library.store import Store
from library.takes import Takes
from notation.reading.score import Score
from protocol.errors import BattutaError


@dataclass(frozen=True, slots=True)
class Line:
    """A piece of a set list, as it is shown."""

    item: Item
    title: str
    settings: str


def lines_of(store: Store, set_list: SetList) -> list[Line]:
    catalogue, lines = Catalogue(store), []
    for item in set_list.items:
        card, score = catalogue.get(item.score), None
        with suppress(BattutaError):  # the score is needed only for its bar numbers
            score = catalogue.open(card) if card and item.order.cuts else None
        title = card.title if card else f"{item.score[:8]} (not in this library)"
        lines.append(Line(item, title, item.describe(score)))
    return lines


def find_set_list(store: Store, name: str) -> SetList:
    """One of our own, or else one kept from a rehearsal."""
    return _holder(store, name).named(name)


def delete_set_list(store: Store, name: str) -> None:
    _holder(store, name).delete(name)


def _holder(store: Store, name: str) -> SetLists:
    own, kept = SetLists(store), programmes.kept(store)
    return kept if not own.get(name) and kept.get(name) else own


def open_item(store: Store, item: Item) -> tuple[Score, list[str]]:
    """A piece of a set list, and the cues that set it up."""
    catalogue = Catalogue(store)
    if not (card := catalogue.get(item.score)):
        raise BattutaError(f"the score {item.score[:8]} is not in this library: add it, or sync")
    score = catalogue.open(card)
    return score, item.cues(score)


def open_set_list(store: Store, set_list: SetList) -> list[tuple[Score, list[str]]]:
    opened = []
    for number, item in enumerate(set_list.items, 1):
        try:
            opened.append(open_item(store, item))
        except BattutaError as error:
            raise BattutaError(f"{set_list.name}, piece {number}: {error}") from None
    return opened


def remove_score(store: Store, card: Card) -> None:
    with store.transaction():
        for set_list in SetLists(store).all():
            if any(item.score == card.id for item in set_list.items):
                raise BattutaError(
                    f"{card.title} is in the set list {set_list.name}: take it out of that first"
                )
        kept = programmes.kept(store)
        for programme in kept.all():
            rest = [item for item in programme.items if item.score != card.id]
            kept.save(programme.name, rest, deleted=not rest)
        Catalogue(store).remove(card)
    if not Takes(store).uses(card.id):  # a take is shown on its score
        store.delete_file(card.id)


def replace_score(store: Store, old: Card, arrival: Arrival) -> Moved:
    """Put a corrected edition in a score's place, with its details, marks and set lists.

    The old file is kept, unlisted, because marks that found no bar still belong to it.
    """
    new = arrival.score
    if new.id == old.id:
        raise BattutaError(f"that is the same file as {old.title}")
    catalogue, lists = Catalogue(store), SetLists(store)
    before = catalogue.open(old)
    edition = compare(before, new)

    def moved(item: Item) -> Item:
        if item.score != old.id:
            return item
        cuts = tuple(filter(None, (edition.passage(*cut) for cut in item.order.cuts)))
        item = replace(item, score=new.id, order=replace(item.order, cuts=cuts))
        try:
            return item.after(new, ())
        except BattutaError as error:
            raise BattutaError(
                f"a set list's settings do not fit the new edition: {error}"
            ) from None

    with store.transaction():
        for set_list in lists.all():
            lists.save(set_list.name, map(moved, set_list.items))
        shelve(store, arrival, old.tags, new.rights or old.rights)
        catalogue.edit(new.id, title=old.title, composer=old.composer)
        catalogue.change(replace(old, replaced_by=new.id))
        return replace_edition(store, before, new)
