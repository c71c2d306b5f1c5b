"""The scores of one home: kept by their hash, found by title, composer, instrument or tag."""

import re
from collections.abc import Iterable
from dataclasses import replace

from library import index, versions
from library.cards import SHORT_ID, Card, plain_text, tidy_tags
from library.store import Store
from notation.reading.score import Score, file_content, read_score
from protocol.errors import BattutaError

KIND = "score"
# Removing a score clears this device only, and is remembered so that a sync does not undo it.
REMOVED = "score removed"


class Catalogue:
    def __init__(self, store: Store) -> None:
        self.store = store

    def get(self, score_id: str) -> Card | None:
        plain = self.store.get(KIND, score_id)
        return Card.from_store(plain) if plain else None

    def everything(self) -> list[Card]:
        """Also the editions that have been replaced."""
        return [Card.from_store(plain) for _, plain in sorted(self.store.all(KIND).items())]

    def search(
        self,
        words: str = "",
        *,
        title: str = "",
        composer: str = "",
        instruments: Iterable[str] = (),
        tags: Iterable[str] = (),
        limit: int | None = None,
    ) -> list[Card]:
        """By title. Every word must occur, accents and case aside."""
        wanted = index.terms(words, title, composer, instruments, tags)
        ids = index.find(self.store, wanted)[:limit]
        kept = self.store.some(KIND, ids)  # another process may just have removed one
        return [Card.from_store(kept[name]) for name in ids if name in kept]

    def lookup(self, name: str) -> Card | None:
        """The score with this title, or this start of an id, or the only one with these words."""
        found = []
        if re.fullmatch(f"[0-9a-fA-F]{{{SHORT_ID},64}}", name):
            rows = self.store.containing(KIND, [start := name.lower()])
            found = [Card.from_store(row) for key, row in rows.items() if key.startswith(start)]
        if not found and (words := index.split(name)[: index.MOST_WORDS]):
            found = self.search(" ".join(words))
            found = [card for card in found if card.is_called(name)] or found
        if len(found) > 1:
            some = "; ".join(card.label for card in found[:5]) + ("; …" if found[5:] else "")
            raise BattutaError(f"{name!r} fits {len(found)} scores, so give one's id: {some}")
        return found[0] if found else None

    def named(self, name: str) -> Card:
        if card := self.lookup(name):
            return card
        raise BattutaError(f"the library has no score {name!r}: see `battuta library list`")

    def open(self, card: Card) -> Score:
        """The score, under the title and credits that the library gives it."""
        if not self.store.has_file(card.id):
            raise BattutaError(
                f"{card.title}: its file in the library is damaged or missing: add it again"
            )
        score = read_score(self.store.file(card.id))
        return replace(score, title=card.title, composer=card.composer, rights=card.rights)

    def stored(self, score_id: str) -> Score:
        """A score whose file is kept, under the library's title if it is in the library."""
        card = self.get(score_id)
        return self.open(card) if card else read_score(self.store.file(score_id))

    def add(
        self,
        score: Score,
        source: str = "",
        content: bytes | None = None,
        *,
        tags: Iterable[str] = (),
        rights: str = "",
    ) -> tuple[Card, bool]:
        """The score's card, and whether it is new. `content` saves reading the file again."""
        fresh = Card.of(score, source)
        with self.store.staging() as staging:
            if not self.store.has_file(score.id):
                content = file_content(score.path) if content is None else content
                if not staging.add(score.id, [content]):
                    raise BattutaError(f"{score.path}: it changed while it was being added")
            with self.store.transaction():
                known = self.get(score.id)
                old = known or self.put(fresh)
                card = replace(
                    old,
                    tags=tidy_tags([*old.tags, *tags]),
                    rights=plain_text(rights) or old.rights,
                    # An address says more of where a score came from than a file's name.
                    source=fresh.source
                    if "://" in source and "://" not in old.source
                    else old.source,
                    replaced_by="",  # whoever adds an old edition wants it too
                )
                card = old if card == old else self.change(card)
                staging.keep()
        return card, not known or bool(known.replaced_by)

    def edit(
        self,
        score_id: str,
        *,
        title: str | None = None,
        composer: str | None = None,
        source: str | None = None,
        rights: str | None = None,
        tags: Iterable[str] | None = None,
    ) -> Card:
        with self.store.transaction():
            old = self.named(score_id)
            new = replace(
                old,
                title=old.title if title is None else plain_text(title),
                composer=old.composer if composer is None else plain_text(composer),
                source=old.source if source is None else plain_text(source),
                rights=old.rights if rights is None else plain_text(rights),
                tags=old.tags if tags is None else tidy_tags(tags),
            )
            if not new.title:
                raise BattutaError("a title cannot be empty")
            return old if new == old else self.change(new)

    def remove(self, card: Card) -> None:
        """Only its card: the marks stay, and are there again if the same file is added."""
        with self.store.transaction():
            self.store.delete(KIND, card.id)
            index.strike(self.store, card)
            self.store.put(REMOVED, card.id, True)

    def was_removed(self, score_id: str) -> bool:
        return bool(self.store.get(REMOVED, score_id))

    def merge(self, card: Card) -> bool:
        """Take in a card from elsewhere, and say whether anything changed here."""
        with self.store.transaction():
            known = self.get(card.id)
            merged = known.merged(card) if known else card
            return merged != known and bool(self.put(merged))

    def change(self, card: Card) -> Card:
        return self.put(replace(card, version=versions.advanced(card.version, self.store)))

    def put(self, card: Card) -> Card:
        with self.store.transaction():
            self.store.put(KIND, card.id, card.to_plain())
            self.store.delete(REMOVED, card.id)
            (index.strike if card.replaced_by else index.enter)(self.store, card)
        return card
