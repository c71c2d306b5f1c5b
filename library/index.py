"""Finds scores by their details, with accents and case aside.

Beside each card that is listed lies one line of its folded words. A search reads only
those, so its cost does not grow with the length of rights lines, sources and versions.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from library.cards import Card, plain_text, tidy_tags
from library.store import Store
from notation.reading.text import folded
from protocol.errors import BattutaError

KIND = "score index 1"  # the number is the format's version
MOST_WORDS = 32
DETAILS = ("title", "composer", "instrument", "tag")  # after the sort key, parted by tabs


@dataclass(frozen=True, slots=True)
class Term:
    text: str
    detail: str = ""  # where it must occur; anywhere if empty


def terms(
    words: str,
    title: str = "",
    composer: str = "",
    instruments: Iterable[str] = (),
    tags: Iterable[str] = (),
) -> list[Term]:
    """A tag must match whole. Among the words, `composer:bach` looks in that detail alone."""
    return [
        *map(_term, split(words)),
        *(Term(word, "title") for word in split(title)),
        *(Term(word, "composer") for word in split(composer)),
        *(Term(_key(name), "instrument") for name in instruments),
        *(Term(f",{_key(tag)},", "tag") for tag in tidy_tags(tags)),
    ]


def split(text: str) -> list[str]:
    return _key(text).replace(",", " ").split()


def find(store: Store, wanted: list[Term]) -> list[str]:
    """The ids of the scores that have every term, by title."""
    if len(wanted) > MOST_WORDS:
        raise BattutaError(f"a search has at most {MOST_WORDS} words")
    lines = store.containing(KIND, [term.text for term in wanted])
    found = sorted(lines, key=lambda name: lines[name] + name)
    for term in wanted:
        if term.detail:
            place = 1 + DETAILS.index(term.detail)
            found = [name for name in found if term.text in lines[name].split("\t")[place]]
        else:
            found = [name for name in found if term.text in lines[name].partition("\t")[2]]
    return found


def enter(store: Store, card: Card) -> None:
    instruments = ",".join(dict.fromkeys(map(_key, card.parts + card.instruments)))
    tags = f",{','.join(map(_key, card.tags))},"
    texts = [_key(card.title), _key(card.composer), instruments, tags]
    order = re.sub(r"\d+", lambda digits: digits[0].zfill(6), texts[0])  # No. 2 before No. 10
    store.put(KIND, card.id, "\t".join([order, *texts]))


def strike(store: Store, card: Card) -> None:
    store.delete(KIND, card.id)


def _term(word: str) -> Term:
    detail, _, text = word.partition(":")
    return Term(text, detail) if text and detail in DETAILS else Term(word)


def _key(text: str) -> str:
    return folded(plain_text(text))
