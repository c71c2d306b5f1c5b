"""Moving marks to a corrected edition, and listing those that find no bar in it."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass

from library.marks.book import Book
from library.marks.cuts import keep_cuts, kept_cuts
from library.store import Store
from notation.reading.score import Score
from notation.reading.written import written_notes
from protocol.marks.edition import Edition, match_bars, match_parts
from protocol.marks.layer import EVERY_PART, Layer
from protocol.marks.mark import Mark


@dataclass(frozen=True, slots=True)
class Moved:
    moved: int
    unmatched: list[str]


def replace_edition(store: Store, old: Score, new: Score) -> Moved:
    """Move every layer's marks, and the cuts. The old score keeps its own, so none is lost.

    What is reported is only what this home's player may see.
    """
    book, edition = Book(store), compare(old, new)
    with store.transaction():
        book.add_edition(edition)
        cuts = [edition.passage(*cut) for cut in kept_cuts(store, old.id)]
        if any(cuts) and not kept_cuts(store, new.id):
            keep_cuts(store, new.id, filter(None, cuts))
    seen = list(_seen(book, edition, book.player))
    moved = sum(bool(edition.layer(layer) and edition.mark(mark)) for layer, mark in seen)
    return Moved(moved, unmatched(book, new.id, book.player))


def compare(old: Score, new: Score) -> Edition:
    names = tuple(part.name for part in old.parts)
    parts = match_parts(names, [part.name for part in new.parts])
    pairs = [(was, now) for was, now in enumerate(parts) if now is not None]
    before = _features(old, [was for was, _ in pairs])
    after = _features(new, [now for _, now in pairs])
    numbers = tuple(bar.number for bar in old.bars)
    return Edition(old.id, new.id, match_bars(before, after), parts, numbers, names)


def unmatched(book: Book, score: str, player: str, parts: Collection[int] = ()) -> list[str]:
    """A line for each mark of an earlier edition that has no place in this one."""
    lines = []
    for edition in book.lineage(score):
        for layer, mark in _seen(book, edition, player):
            target = edition.layer(layer)
            elsewhere = target and parts and target.part not in (*parts, EVERY_PART)
            if not (target and edition.mark(mark)) and not elsewhere:
                name = _named(edition.names, layer.part) if layer.part >= 0 else "Every part"
                bar = _named(edition.numbers, mark.pins[0].bar)
                lines.append(f"{name}, old bar {bar}: {mark.description} ({layer.name})")
    return lines


def _seen(book: Book, edition: Edition, player: str) -> Iterator[tuple[Layer, Mark]]:
    for layer in book.layers(edition.old):
        if layer.is_open_to(player):
            yield from ((layer, mark) for mark in book.read(layer) if not mark.erased)


def _named(names: tuple[str, ...], index: int) -> str:
    return names[index] if index < len(names) else str(index + 1)


def _features(score: Score, parts: list[int]) -> list[list[Hashable]]:
    """What makes each written bar itself. Rhythm counts apart, so a mended note still matches."""
    features: list[list[Hashable]] = [[bar.length] for bar in score.bars]
    for place, part in enumerate(parts):
        for found, bar in zip(features, written_notes(score, part), strict=True):
            for note in (written.note for written in bar):
                when = (place, float(note.offset))
                found += [(*when, "note", note.midi), (*when, float(note.length))]
    return features
