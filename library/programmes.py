"""A rehearsal's programme, as the conductor describes it and a stand keeps it for practice."""

import json
from collections.abc import Iterable
from dataclasses import replace

from library import versions
from library.cards import Card
from library.catalogue import Catalogue
from library.marks.book import Book
from library.set_lists import LONGEST_NAME, Item, SetList, SetLists
from library.store import Store, is_hash

FORMAT = 1
# Apart from the player's own set lists, which a conductor must not overwrite.
KIND = "programme"


def describe(store: Store, name: str, items: Iterable[Item], cards: Iterable[Card]) -> bytes:
    """Tags are their owner's notes, and stay behind."""
    shared = [_bare(card) for card in cards]
    book = Book(store)
    plain = {
        "format": FORMAT,
        "set_list": SetList(name, tuple(items)).to_plain(),
        "scores": [card.to_plain() for card in shared],
        "earlier": {card.id: [step.old for step in book.lineage(card.id)] for card in shared},
    }
    return json.dumps(plain).encode()


def keep(store: Store, described: bytes) -> None:
    """File the programme, and those of its scores that have been fetched so far."""
    with versions.reading("the conductor's programme"):
        plain = json.loads(described)
        versions.check_format(plain["format"], FORMAT, "the conductor's programme")
        set_list = SetList.from_plain(plain["set_list"])
        cards = [_bare(Card.from_plain(card)) for card in plain["scores"]]
        earlier = {card.id: set(filter(is_hash, plain["earlier"][card.id])) for card in cards}
    catalogue = Catalogue(store)
    with store.transaction():
        for card in cards:
            if store.file(card.id).exists():
                _file(catalogue, card, earlier[card.id] - earlier.keys())
        if items := [item for item in set_list.items if catalogue.get(item.score)]:
            kept(store).save(set_list.name[:LONGEST_NAME], items)


def kept(store: Store) -> SetLists:
    return SetLists(store, KIND)


def _bare(card: Card) -> Card:
    return replace(card, tags=(), version={}, replaced_by="")


def _file(catalogue: Catalogue, card: Card, earlier: set[str]) -> None:
    """What the player has edited stays. A corrected edition takes the earlier ones' place."""
    if not (known := catalogue.get(card.id)):
        catalogue.put(card)
        for old in filter(None, map(catalogue.get, sorted(earlier))):
            catalogue.change(replace(old, replaced_by=card.id))
    elif known.replaced_by or (card.rights and not known.rights):
        catalogue.change(replace(known, rights=known.rights or card.rights, replaced_by=""))
