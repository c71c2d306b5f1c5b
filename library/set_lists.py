"""Set lists: scores in order, each with its tempo, beats, repeats and cuts."""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from library import versions
from library.cards import plain_text
from library.store import Store, is_hash
from notation.reading.score import Score
from notation.reading.text import folded
from protocol.errors import BattutaError
from protocol.piece import Order
from protocol.rehearsal import MOST_PIECES, prepared
from protocol.transport import Leg

FORMAT = 1
KIND = "set list"
LONGEST_NAME = 80
MOST_CUTS = 200  # in one piece


@dataclass(frozen=True, slots=True)
class Item:
    score: str  # its id
    tempo: str = ""  # as in the cue: "96" or "80%"; empty for the score's
    beats: int = 0  # a bar; 0 for the score's
    order: Order = field(default_factory=Order)

    @classmethod
    def of(cls, score: str, order: Order, leg: Leg) -> Self:
        """As a rehearsal has it now."""
        tempo = f"{round(leg.tempo, 1):g}{'' if leg.imposed else '%'}"
        return cls(score, "" if tempo == "100%" else tempo, leg.beats or 0, order)

    @classmethod
    def from_plain(cls, plain: Any) -> Self:
        order = Order.from_plain(plain["order"])
        if not is_hash(plain["score"]) or len(order.cuts) > MOST_CUTS:
            raise ValueError
        order = replace(order, typed=plain_text(order.typed))
        return cls(plain["score"], plain_text(plain["tempo"]), int(plain["beats"]), order)

    def cues(self, score: Score) -> list[str]:
        """The words that set the piece up."""
        words, order = [], Order()
        for first, last in self.order.cuts:
            # A cue names places in the order so far, which each cut shortens.
            bars = [b for b in score.piece(order).timeline.bars if first <= b.written <= last]
            if bars:
                start = min(bars, key=lambda bar: bar.written)
                later = (bar for bar in bars if bar.start >= start.start)
                end = max(later, key=lambda bar: bar.written)
                words.append(f"cut q:{float(start.start)} q:{float(end.start)}")
                order = replace(order, cuts=(*order.cuts, (start.written, end.written)))
        words += ["repeats skip"] * self.order.skip_repeats
        words += [f"order {self.order.typed}", "goto q:0"] * bool(self.order.typed)
        words += [f"beats {self.beats}"] * bool(self.beats)
        return words + [f"tempo {self.tempo}"] * bool(self.tempo)

    def after(self, score: Score, cues: Iterable[str]) -> "Item":
        """As some more cues leave it. A bad one raises `BattutaError`."""
        entry = prepared(score, [*self.cues(score), *cues])
        return Item.of(score.id, entry.piece.order, entry.opening)

    def describe(self, score: Score | None = None) -> str:
        """The settings in a few words. With the score, cuts are given by bar number."""
        cuts = len(self.order.cuts)
        words = [f"tempo {self.tempo}"] * bool(self.tempo) + [f"in {self.beats}"] * bool(self.beats)
        words += ["no repeats"] * self.order.skip_repeats
        words += [f"order {self.order.typed}"] * bool(self.order.typed)
        if score and all(0 <= i < len(score.bars) for cut in self.order.cuts for i in cut):
            words += [
                f"cut {score.bars[a].number}-{score.bars[b].number}" for a, b in self.order.cuts
            ]
        elif cuts:
            words.append("1 cut" if cuts == 1 else f"{cuts} cuts")
        return ", ".join(words)


@dataclass(frozen=True, slots=True)
class SetList:
    name: str
    items: tuple[Item, ...] = ()
    deleted: bool = False  # kept, so that the deletion reaches other devices
    version: versions.Version = field(default_factory=dict)

    @classmethod
    def from_plain(cls, plain: Any) -> Self:
        with versions.reading("a set list"):
            versions.check_format(plain["format"], FORMAT, "a set list")
            name, items = plain_text(plain["name"]), tuple(map(Item.from_plain, plain["items"]))
            if not name or len(items) > MOST_PIECES:
                raise ValueError
            return cls(name, items, bool(plain["deleted"]), versions.read_version(plain["version"]))

    def to_plain(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    def place(self, number: int) -> int:
        """The index of a piece that is counted from 1."""
        if not 1 <= number <= len(self.items):
            raise BattutaError(f"{self.name} has no piece {number}: it has {len(self.items)}")
        return number - 1


class SetLists:
    def __init__(self, store: Store, kind: str = KIND) -> None:
        self._store, self._kind = store, kind

    def all(self, *, deleted_too: bool = False) -> list[SetList]:
        kept = (
            SetList.from_plain(plain) for _, plain in sorted(self._store.all(self._kind).items())
        )
        return [found for found in kept if deleted_too or not found.deleted]

    def get(self, name: str) -> SetList | None:
        found = self._kept(name)
        return found if found and not found.deleted else None

    def named(self, name: str) -> SetList:
        if found := self.get(name):
            return found
        others = ", ".join(other.name for other in self.all())
        raise BattutaError(
            f"there is no set list {name!r}" + (f": there are {others}" * bool(others))
        )

    def save(self, name: str, items: Iterable[Item], *, deleted: bool = False) -> SetList:
        name, items = plain_text(name), tuple(items)
        with self._store.transaction():
            old = self._kept(name)
            if not old and not 0 < len(name) <= LONGEST_NAME:
                raise BattutaError(f"a set list's name is 1 to {LONGEST_NAME} letters long")
            if len(items) > MOST_PIECES:
                raise BattutaError(f"a set list holds at most {MOST_PIECES} pieces")
            if any(len(item.order.cuts) > MOST_CUTS for item in items):
                raise BattutaError(f"a piece has at most {MOST_CUTS} cuts")
            if old and (old.items, old.deleted) == (items, deleted):
                return old
            version = versions.advanced(old.version if old else {}, self._store)
            return self._put(
                SetList(old.name if old and not old.deleted else name, items, deleted, version)
            )

    def append(self, name: str, items: Iterable[Item]) -> SetList:
        with self._store.transaction():
            old = self.get(name)
            return self.save(name, [*(old.items if old else ()), *items])

    def change(self, name: str, number: int, change: Callable[[Item], Item | None]) -> SetList:
        """Set one piece up anew, or with None take it out."""
        with self._store.transaction():
            old = self.named(name)
            items: list[Item | None] = list(old.items)
            items[old.place(number)] = change(old.items[old.place(number)])
            return self.save(name, filter(None, items))

    def move(self, name: str, number: int, to: int) -> SetList:
        with self._store.transaction():
            old = self.named(name)
            items = list(old.items)
            items.insert(old.place(to), items.pop(old.place(number)))
            return self.save(name, items)

    def delete(self, name: str) -> None:
        self.save(self.named(name).name, (), deleted=True)

    def merge(self, theirs: SetList) -> bool:
        """Take in a list from elsewhere. If both changed, neither is lost: one gets a new name."""
        with self._store.transaction():
            ours = self._kept(theirs.name)
            if ours and (ours == theirs or versions.is_newer(ours.version, theirs.version)):
                return False
            if ours and not versions.is_newer(theirs.version, ours.version):
                lesser, greater = sorted((ours, theirs), key=lambda s: (not s.deleted, _digest(s)))
                if not lesser.deleted and lesser.items != greater.items:
                    self.merge(replace(lesser, name=f"{lesser.name} (other {_digest(lesser)[:4]})"))
                theirs = replace(greater, version=versions.joined(ours.version, theirs.version))
            self._put(theirs)
            return True

    def _kept(self, name: str) -> SetList | None:
        plain = self._store.get(self._kind, folded(plain_text(name)))
        return SetList.from_plain(plain) if plain else None

    def _put(self, set_list: SetList) -> SetList:
        self._store.put(self._kind, folded(set_list.name), set_list.to_plain())
        return set_list


def _digest(set_list: SetList) -> str:
    content = [set_list.name, [asdict(item) for item in set_list.items]]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
