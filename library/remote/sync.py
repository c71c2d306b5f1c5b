"""Makes a home and a remote folder hold the same scores, set lists and marks.

    Battuta/scores/HASH                 a score's file
    Battuta/lists/DEVICE.json           one device's catalogue and set lists
    Battuta/marks/HASH-DEVICE.json      one device's marks in one score

A device writes only files of its own and merges everyone's, so two may sync at once.
"""

import hashlib
import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from library import versions
from library.cards import Card
from library.catalogue import Catalogue
from library.marks import bundle
from library.marks.book import Book
from library.remote.client import RefusedError
from library.remote.webdav import OURS, Folder, Found
from library.set_lists import SetList, SetLists
from library.store import Store
from library.wording import counted
from notation.reading.limits import MOST_BYTES
from protocol.errors import BattutaError

FORMAT = 1
LARGEST_LIST = 64 << 20  # bytes: some 50,000 scores
SCORES, LISTS, MARKS = (f"{OURS}/{name}" for name in ("scores", "lists", "marks"))
_LIST_NAME = re.compile(r"([0-9a-f]{12})\.json")
_MARKS_NAME = re.compile(r"([0-9a-f]{64})-([0-9a-f]{12})\.json")


@dataclass(slots=True)
class Outcome:
    scores: int = 0  # these four came here
    details: int = 0
    set_lists: int = 0
    marks: int = 0
    sent: int = 0  # files
    read_only: bool = False

    def __str__(self) -> str:
        counts = {
            "score": self.scores,
            "edit": self.details,
            "set list": self.set_lists,
            "mark": self.marks,
        }
        came = ", ".join(counted(n, noun) for noun, n in counts.items() if n) or "nothing new"
        went = "the folder is read-only" if self.read_only else f"sent {counted(self.sent, 'file')}"
        return f"Received {came}; {went}."


def sync(store: Store, folder: Folder, progress: Callable[[str], None] = lambda _: None) -> Outcome:
    """What comes is taken in whole or not at all, before anything is sent."""
    session = _Session(store, folder, progress)
    session.receive()
    try:
        session.send()
    except RefusedError as error:
        if error.status != 403 or session.outcome.sent:
            raise
        session.outcome.read_only = True
    return session.outcome


class _Session:
    def __init__(self, store: Store, folder: Folder, progress: Callable[[str], None]) -> None:
        self.store, self.folder, self.progress = store, folder, progress
        self.catalogue, self.lists, self.outcome = Catalogue(store), SetLists(store), Outcome()
        self.digests: dict[str, bytes] = {}  # of the lists and marks that are there, by path
        self.folders = {found.path for found in folder.listing()}
        if OURS in self.folders:
            self.folders |= {found.path for found in folder.listing(OURS)}
        self.there = {
            found.path: found
            for place in (LISTS, SCORES, MARKS)  # lists first: their scores were sent before them
            if place in self.folders
            for found in folder.listing(place)
        }

    def receive(self) -> None:
        cards, set_lists = self._read_lists()
        cards = [c for c in cards if not self.catalogue.was_removed(c.id) and self._can_have(c.id)]
        wanted = {card.id for card in cards} | {card.id for card in self.catalogue.everything()}
        marks = [
            (found.path, named[1], self._get(found.path, bundle.LARGEST_BYTES))
            for found in self._within(MARKS)
            if (named := _MARKS_NAME.fullmatch(found.name)) and named[1] in wanted
        ]
        with self.store.staging() as staging:
            lacking = {card.id: card for card in cards if not self.store.file(card.id).exists()}
            for name, card in lacking.items():
                self.progress(f"Fetching {card.title}")
                path = f"{SCORES}/{name}"
                if not staging.add(name, [self.folder.get(path, MOST_BYTES)]):
                    raise BattutaError(f"{self.folder.address(path)}: {card.title} came damaged")
            with self.store.transaction():
                new = {card.id for card in cards if not self.catalogue.get(card.id)}
                changed = {card.id for card in cards if self.catalogue.merge(card)}
                self.outcome.scores, self.outcome.details = len(new), len(changed - new)
                self.outcome.set_lists = len({s.name for s in set_lists if self.lists.merge(s)})
                self.outcome.marks = sum(self._merge_marks(*each) for each in marks)
                staging.keep()

    def send(self) -> None:
        device = versions.device(self.store)
        cards = [c for c in self.catalogue.everything() if self.store.file(c.id).exists()]
        for card in cards:
            path, file = f"{SCORES}/{card.id}", self.store.file(card.id)
            found = self.there.get(path)
            is_whole_there = found and found.size in (None, file.stat().st_size)
            if not is_whole_there and self.store.has_file(card.id):
                self.progress(f"Sending {card.title}")
                self._put(path, file.read_bytes())
        for score in sorted({card.id for card in cards} & {*bundle.marked_scores(self.store)}):
            self._update(f"{MARKS}/{score}-{device}.json", bundle.export(self.store, score))
        plain = {
            "format": FORMAT,
            "scores": [card.to_plain() for card in cards],
            "set_lists": [set_list.to_plain() for set_list in self.lists.all(deleted_too=True)],
        }
        self._update(f"{LISTS}/{device}.json", json.dumps(plain, sort_keys=True).encode())

    def _merge_marks(self, path: str, score: str, content: bytes) -> int:
        """Only a file that has changed: stands cannot save while a whole orchestra's are merged."""
        address = self.folder.address(path)
        seen = f"{self.digests[path].hex()} {Book(self.store).player}"  # a new key opens more
        if self.store.get(versions.SYNCED, address) == seen:
            return 0
        self.store.put(versions.SYNCED, address, seen)
        with self._blaming(path):
            return bundle.merge(self.store, content, score=score)

    def _read_lists(self) -> tuple[list[Card], list[SetList]]:
        cards: dict[str, Card] = {}
        set_lists: list[SetList] = []
        for found in self._within(LISTS):
            if not _LIST_NAME.fullmatch(found.name):
                continue
            content = self._get(found.path, LARGEST_LIST)
            with self._blaming(found.path), versions.reading("the list"):
                plain = json.loads(content)
                versions.check_format(plain["format"], FORMAT, "the list")
                for card in map(Card.from_plain, plain["scores"]):
                    cards[card.id] = cards.get(card.id, card).merged(card)
                set_lists += map(SetList.from_plain, plain["set_lists"])
        return list(cards.values()), set_lists

    @contextmanager
    def _blaming(self, path: str) -> Iterator[None]:
        try:
            yield
        except BattutaError as error:
            raise BattutaError(f"{self.folder.address(path)}: {error}") from None

    def _within(self, place: str) -> list[Found]:
        return [found for path, found in self.there.items() if path.startswith(f"{place}/")]

    def _can_have(self, score: str) -> bool:
        return f"{SCORES}/{score}" in self.there or self.store.file(score).exists()

    def _get(self, path: str, most_bytes: int) -> bytes:
        content = self.folder.get(path, most_bytes)
        self.digests[path] = hashlib.sha256(content).digest()
        return content

    def _update(self, path: str, content: bytes) -> None:
        if self.digests.get(path) != hashlib.sha256(content).digest():
            self._put(path, content)

    def _put(self, path: str, content: bytes) -> None:
        for place in (OURS, path.rpartition("/")[0]):
            if place not in self.folders:
                self.folder.make_folder(place)
                self.folders.add(place)
        self.folder.put(path, content)
        self.outcome.sent += 1
