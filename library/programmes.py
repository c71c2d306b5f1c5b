"""A rehearsal's programme, as the conductor describes it and a stand keeps it for practice."""

import json
from collections.abc import Iterable
from dataclasses import replace

from library import versions
from library.cards import Card
from library.catalogue import Catalogue
from library.set_lists import LONGEST_NAME, Item, SetList, SetLists
from library.store import Store

FORMAT = 1
# Apart from the player's own set lists, which a conductor must not overwrite.
KIND = "programme"


def describe(name: str, items: Iterable[Item], cards: Iterable[Card]) -> bytes:
    """Tags are their owner's notes, and stay behind."""
    shared = [replace(card, tags=(), version={}, replaced_by="").to_plain() for card in cards]
    set_list = SetList(name, tuple(items)).to_plain()
    return json.dumps({"format": FORMAT, "set_list": set_list, "scores": shared}).encode()


def keep(store: Store, described: bytes) -> None:
    """File the programme, and those of its scores that have been fetched so far."""
    with versions.reading("the conductor's programme"):
        plain = json.loads(described)
        versions.check_format(plain["format"], FORMAT, "the conductor's programme")
        set_list = SetList.from_plain(plain["set_list"])
        cards = [Card.from_plain(card) for card in plain["scores"]]
    catalogue = Catalogue(store)
    with store.transaction():
        for card in cards:
            if store.file(card.id).exists() and not catalogue.get(card.id):
                catalogue.put(replace(card, version={}, replaced_by=""))
        if items := [item for item in set_list.items if catalogue.get(item.score)]:
            kept(store).save(set_list.name[:LONGEST_NAME], items)


def kept(store: Store) -> SetLists:
    return SetLists(store, KIND)
