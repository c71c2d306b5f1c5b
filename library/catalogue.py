"""The scores of one home: kept by their hash, found by title, composer, instrument or tag."""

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
_FIELDS = {
    "title": "find.title",
    "composer": "find.composer",
    "instrument": "find.instruments",
    "tag": "find.tags",
}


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
        """By title. Every word must occur, accents and case aside; a tag must match whole.

        A word such as `composer:bach` looks in that detail alone.
        """
        wanted = [_wanted(word) for word in _words(words)]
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
        if card := self.get(plain_text(name)):
            return card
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
        if not self.store.has_file(card.id):
            raise BattutaError(
                f"{card.title}: its file in the library is damaged or missing: add it again"
            )
        score = read_score(self.store.file(card.id))
        return replace(score, title=card.title, composer=card.composer, rights=card.rights)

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


def _wanted(word: str) -> tuple[tuple[str, ...], str]:
    detail, colon, text = word.partition(":")
    if colon and text and detail in _FIELDS:
        return (_FIELDS[detail],), text
    return tuple(_FIELDS.values()), word


def _key(text: str) -> str:
    return folded(plain_text(text))


def _words(text: str) -> list[str]:
    return _key(text).replace(",", " ").split()
