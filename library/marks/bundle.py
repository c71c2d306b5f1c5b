"""Marks in transit: a score's marks as one file for a shared folder, and from a backup."""

import base64
import hashlib
import json
from collections.abc import Iterable
from typing import Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from library.marks.book import EDITION, KEY, LAYER, LEADER, LEADS, Book
from library.marks.cuts import MADE, PLAYED, read_cuts
from library.store import Store
from protocol.errors import BattutaError
from protocol.marks.edition import Edition
from protocol.marks.key import player_id
from protocol.marks.layer import Layer
from protocol.marks.mark import Mark

FORMAT = 1
LARGEST_BYTES = 64 << 20  # some hundred thousand marks in one score


def marked_scores(store: Store) -> list[str]:
    book = Book(store)
    return sorted({layer.score for layer in book.layers() if layer.is_open_to(book.player)})


def export(store: Store, score: str) -> bytes:
    """The same marks always give the same bytes.

    Our private layers are sealed with our key. Those that a conductor keeps for others stay here.
    """
    book = Book(store)
    layers: dict[str, Any] = {}
    for layer in book.layers(score):
        if layer.is_open_to(book.player):
            marks = [mark.to_plain() for mark in sorted(book.read(layer), key=lambda m: m.id)]
            layers[layer.path] = _sealed(marks, layer, book.key) if layer.private else marks
    editions = [edition.to_plain() for edition in book.lineage(score)]
    return _encoded({"format": FORMAT, "layers": layers, "editions": editions})


def merge(store: Store, *bundles: bytes, score: str = "") -> int:
    """Take in all of some bundles or nothing, and say how many marks changed."""
    book = Book(store)
    opened = [_opened(bundle, book) for bundle in bundles]
    if score and any(layer.score != score for marks, _ in opened for layer, _ in marks):
        raise BattutaError("these marks belong to another score")
    with store.transaction():
        for _, editions in opened:
            for edition in editions:
                book.add_edition(edition)
        return sum(book.write(marks) for marks, _ in opened)


def restore(store: Store, records: Iterable[tuple[str, str, Any]]) -> None:
    """Merge a backup's records of the kinds that start with `marks` into a home."""
    book, rows = Book(store), list(records)
    old_key = next((str(value) for kind, _, value in rows if kind == KEY), "")
    with store.transaction():
        # A home whose player has marks keeps its key, and the backup's player's become theirs.
        if old_key and all(layer.owner != book.player for layer in book.layers()):
            book.adopt(old_key)
        heir = {player_id(old_key): book.player} if old_key else {}
        marks = []
        for kind, key, value in rows:
            if kind.startswith(LAYER):
                layer = Layer.from_path(kind.removeprefix(LAYER))
                layer = layer._replace(owner=heir.get(layer.owner, layer.owner))
                marks.append((layer, Mark.from_plain(value)))
            elif kind == EDITION:
                book.add_edition(Edition.from_plain(value))
            elif kind != KEY and store.get(kind, key) is None:
                _check(kind, value)
                store.put(kind, key, value)
        book.write(marks)


def _check(kind: str, value: Any) -> None:
    """A damaged record must be refused now, and not trip a conductor or a stand later."""
    if kind in (MADE, PLAYED):
        read_cuts(value)
        return
    texts = value
    if kind == LEADER:
        texts = isinstance(value, dict) and [value.get(n) for n in ("player", "part", "name")]
    sound = isinstance(texts, list) and all(isinstance(text, str) for text in texts)
    if kind in (LEADS, LEADER) and not sound:
        raise BattutaError("the record of a section's leaders is damaged")


def _opened(bundle: bytes, book: Book) -> tuple[list[tuple[Layer, Mark]], list[Edition]]:
    if len(bundle) > LARGEST_BYTES:
        raise BattutaError(f"a file of marks is at most {LARGEST_BYTES >> 20} MB")
    try:
        plain = json.loads(bundle)
        if plain["format"] > FORMAT:
            raise BattutaError("these marks come from a newer Battuta: update this one")
        marks = []
        for path, held in plain["layers"].items():
            layer = Layer.from_path(path)
            if layer.is_open_to(book.player):
                rows = _unsealed(held, layer, book.key) if layer.private else held
                marks += [(layer, Mark.from_plain(row)) for row in rows]
        return marks, [Edition.from_plain(edition) for edition in plain["editions"]]
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, InvalidTag):
        raise BattutaError("a file of marks is damaged") from None


def _encoded(plain: object) -> bytes:
    return json.dumps(plain, sort_keys=True, separators=(",", ":")).encode()


def _cipher(key: str) -> AESSIV:
    # SIV needs no nonce, so unchanged marks need no new upload.
    return AESSIV(hashlib.sha256(f"battuta sealed marks {key}".encode()).digest())


def _sealed(plain: object, layer: Layer, key: str) -> str:
    return base64.b64encode(_cipher(key).encrypt(_encoded(plain), [layer.path.encode()])).decode()


def _unsealed(text: str, layer: Layer, key: str) -> Any:
    return json.loads(_cipher(key).decrypt(base64.b64decode(text), [layer.path.encode()]))
