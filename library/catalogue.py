"""The scores of one home: kept by their hash, found by title, composer, instrument or tag."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import replace

from library import versions
from library.cards import SHORT_ID, Card, plain_text, tidy_tags
from library.store import Store
from notation.reading.score import Score, file_content, read_score
from notation.reading.text import folded
from protocol.errors import BattutaError

KIND = "score"
# Removing a score clears this device only, and is remembered so that a sync does not undo it.
REMOVED = "score removed"
MOST_WORDS = 32
_EVERYWHERE = ("find.title", "find.composer", "find.instruments", "find.tags")


class Catalogue:
    def __init__(self, store: Store) -> None:
        self.store = store

    def get(self, score_id: str) -> Card | None:
        plain = self.store.get(KIND, score_id)
        return Card.from_plain(plain) if plain else None

    def everything(self) -> list[Card]:
        """Also the editions that have been replaced."""
        return [Card.from_plain(plain) for _, plain in sorted(self.store.all(KIND).items())]

    def search(
        self,
        words: str = "",
        *,
        title: str = "",
        composer: str = "",
        instruments: Iterable[str] = (),
        tags: Iterable[str] = (),
        limit: int = -1,
    ) -> list[Card]:
        """By title. Every word must occur, accents and case aside; a tag must match whole."""
        wanted: list[tuple[tuple[str, ...], str]] = [(_EVERYWHERE, w) for w in _words(words)]
        wanted += [(("find.title",), word) for word in _words(title)]
        wanted += [(("find.composer",), word) for word in _words(composer)]
        wanted += [(("find.instruments",), _key(name)) for name in instruments]
        wanted += [(("find.tags",), f",{_key(tag)},") for tag in tidy_tags(tags)]
        if len(wanted) > MOST_WORDS:
            raise BattutaError(f"a search has at most {MOST_WORDS} words")
        found = self.store.search(
            KIND, [*wanted, (("find.state",), "current")], "find.order", limit
        )
        return [Card.from_plain(plain) for plain in found]

    def lookup(self, name: str) -> Card | None:
        """The score with this title, or this start of an id, or the only one with these words."""
        found = []
        if re.fullmatch(f"[0-9a-fA-F]{{{SHORT_ID},64}}", name):
            rows = self.store.search(KIND, [(("id",), name.lower())], "id")
            found = [Card.from_plain(row) for row in rows if row["id"].startswith(name.lower())]
        if not found and _words(name):
            found = self.search(" ".join(_words(name)[:MOST_WORDS]))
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
        path = self.store.file(card.id)
        if not path.exists():
            raise BattutaError(f"{card.title}: its file is missing from the library: add it again")
        score = read_score(path)
        if score.id != card.id:
            raise BattutaError(f"{card.title}: its file in the library is damaged: add it again")
        return replace(score, title=card.title, composer=card.composer, rights=card.rights)

    def add(
        self, score: Score, source: str = "", content: bytes | None = None
    ) -> tuple[Card, bool]:
        """The score's card, and whether it is new. `content` saves reading the file again."""
        content = file_content(score.path) if content is None else content
        if hashlib.sha256(content).hexdigest() != score.id:
            raise BattutaError(f"{score.path}: it changed while it was being added")
        self.store.add_file(content)
        with self.store.transaction():
            known = self.get(score.id)
            if known and known.replaced_by:  # the user wants the old edition too
                return self.change(replace(known, replaced_by="")), True
            return (known, False) if known else (self.put(Card.of(score, source)), True)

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
        """Its marks stay, and are there again if the same file is added."""
        with self.store.transaction():
            self.store.delete(KIND, card.id)
            self.store.put(REMOVED, card.id, True)
        self.store.delete_file(card.id)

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
        find = {
            "title": _key(card.title),
            "composer": _key(card.composer),
            "instruments": _key(",".join(dict.fromkeys(card.parts + card.instruments))),
            "tags": _key(f",{','.join(card.tags)},"),
            "state": "replaced" if card.replaced_by else "current",
            # So that No. 2 comes before No. 10.
            "order": re.sub(r"\d+", lambda digits: digits[0].zfill(6), _key(card.title)),
        }
        with self.store.transaction():
            self.store.put(KIND, card.id, card.to_plain() | {"find": find})
            self.store.delete(REMOVED, card.id)
        return card


def _key(text: str) -> str:
    return folded(plain_text(text))


def _words(text: str) -> list[str]:
    return _key(text).replace(",", " ").split()
