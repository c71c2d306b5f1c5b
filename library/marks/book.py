"""The marks of one home. Every write is a merge, so stands and threads may write at once."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from library.store import Store
from protocol.marks.edition import Edition
from protocol.marks.key import new_key, player_id, tidy_key
from protocol.marks.layer import Layer, seen_by
from protocol.marks.mark import Mark

# Kinds of record. A layer's marks are of the kind LAYER + its path, each under its id.
LAYER = "marks/"
EDITION = "marks-edition"
KEY = "marks-key"
LEADS = "marks-leads"  # on a stand: the sections that its player leads
LEADER = "marks-leader"  # with a conductor: whom the podium has appointed


class Book:
    def __init__(self, store: Store) -> None:
        self.store = store

    @property
    def key(self) -> str:
        """The key of this home's player, made the first time that it is asked for."""
        if self.store.get(KEY, "own") is None:
            with self.store.transaction():
                self.store.put(KEY, "own", self.store.get(KEY, "own") or new_key())
        return str(self.store.get(KEY, "own"))

    @property
    def player(self) -> str:
        """The id of this home's player; empty, with nothing written, if there is none yet."""
        key = self.store.get(KEY, "own")
        return player_id(key) if key else ""

    def adopt(self, key: str) -> None:
        """Become the player with this key. The last player's marks stay, under theirs."""
        self.store.put(KEY, "own", tidy_key(key))

    @property
    def sections(self) -> frozenset[str]:
        """Those that a conductor last said this player leads, so they can be marked at home."""
        return frozenset(self.store.get(LEADS, self.player, ()))

    @sections.setter
    def sections(self, names: frozenset[str]) -> None:
        if names != self.sections:
            self.store.put(LEADS, self.player, sorted(names))

    def layers(self, score: str = "") -> list[Layer]:
        """Those that hold anything, in one score or in all."""
        kinds = self.store.kinds(LAYER + score)
        return sorted(Layer.from_path(kind.removeprefix(LAYER)) for kind in kinds)

    def read(self, layer: Layer) -> list[Mark]:
        """Erased marks too: they must be passed on, or an old copy would bring them back."""
        return self.changes([layer])[0].get(layer, [])

    def standing(self, player: str, score: str, parts: Iterable[int]) -> list[tuple[Layer, Mark]]:
        """What a player sees in some parts, in the order of the music."""
        found, _ = self.changes(seen_by(player, score, parts))
        marks = [(layer, mark) for layer, some in found.items() for mark in some if not mark.erased]
        return sorted(marks, key=lambda pair: (pair[0].part, pair[1].pins[0]))

    def changes(
        self, layers: Iterable[Layer], since: int = 0
    ) -> tuple[dict[Layer, list[Mark]], int]:
        """What was written after an earlier call, and the `since` for the next call."""
        kinds = {LAYER + layer.path: layer for layer in layers}
        found: dict[Layer, list[Mark]] = {}
        for serial, kind, plain in self.store.since(list(kinds), since):
            found.setdefault(kinds[kind], []).append(Mark.from_plain(plain))
            since = serial
        return found, since

    def write(self, marks: Iterable[tuple[Layer, Mark]]) -> int:
        """Merge marks in, all or none, on the disk when it returns. Says how many changed."""
        with self.store.transaction():
            editions = self.editions()
            return sum(self._merge(layer, mark, editions) for layer, mark in marks)

    def editions(self) -> list[Edition]:
        return [Edition.from_plain(plain) for _, plain in sorted(self.store.all(EDITION).items())]

    def lineage(self, score: str) -> list[Edition]:
        """The replacements that led to a score, the latest first."""
        editions, scores, found = self.editions(), [score], []
        for newer in scores:
            found += (steps := [edition for edition in editions if edition.new == newer])
            scores += [step.old for step in steps if step.old not in scores]
        return found

    def add_edition(self, edition: Edition) -> None:
        """Carry the old score's marks to the new one: those here now, and all that come later."""
        name = f"{edition.old}/{edition.new}"
        if edition.old == edition.new or self.store.get(EDITION, name):
            return
        with self.store.transaction():
            self.store.put(EDITION, name, edition.to_plain())
            editions = self.editions()
            for layer in self.layers(edition.old):
                for mark in self.read(layer):
                    for target, moved in self._carried(layer, mark, [edition]):
                        self._merge(target, moved, editions)

    def _merge(self, layer: Layer, mark: Mark, editions: list[Edition]) -> bool:
        """Into its layer, and on through the later editions for as long as it is news."""
        waiting, changed = [(layer, mark)], False
        while waiting:
            layer, mark = waiting.pop()
            known = self._find(layer, mark.id)
            merged = known.merged(mark) if known else mark
            if merged != known:
                self.store.put(LAYER + layer.path, mark.id, merged.to_plain())
                waiting += self._carried(layer, merged, editions)
                changed = True
        return changed

    def _carried(
        self, layer: Layer, mark: Mark, editions: list[Edition]
    ) -> Iterator[tuple[Layer, Mark]]:
        for edition in (edition for edition in editions if edition.old == layer.score):
            target, moved = edition.layer(layer), edition.mark(mark)
            if target and moved:
                # Going back to an earlier edition must not trim what was drawn whole on it.
                there = self._find(target, mark.id) or moved
                yield target, replace(there, erasures=mark.erasures)

    def _find(self, layer: Layer, name: str) -> Mark | None:
        plain = self.store.get(LAYER + layer.path, name)
        return None if plain is None else Mark.from_plain(plain)
