"""Brings scores into the library from files, folders, addresses and remote folders."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from library.cards import Card
from library.catalogue import Catalogue
from library.sources import CORPUS, SUFFIXES, open_score, user_path
from library.store import Store
from library.wording import counted
from notation.reading.limits import MOST_BYTES
from notation.reading.score import Score, parse_score, read_score
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from library.remote.webdav import Folder


@dataclass(frozen=True, slots=True)
class Arrival:
    score: Score
    source: str
    content: bytes | None = None  # if it is not at `score.path`


Pending = Callable[[], Arrival]  # reads one score, so that a bad one need not stop the others


def pending(store: Store, name: str) -> list[Pending]:
    """The scores in a file, a folder, at an address or in the corpus."""
    if name.lower().startswith(CORPUS):
        return [lambda: Arrival(open_score(name), name)]
    if re.match(r"[A-Za-z][\w+.-]+://", name):
        return pending_address(store, name)
    path = user_path(name)
    if not os.path.isdir(path):  # noqa: PTH112 (pathlib's raises on a name that is too long)
        return [partial(_read, path)]
    if not (files := list(_files_under(path))):
        raise BattutaError(f"{name}: there is no score in this folder")
    return [partial(_read, file) for file in files]


def pending_address(store: Store, address: str) -> list[Pending]:
    """An address within a known remote folder is fetched with that folder's password."""
    from library.remote import accounts, client  # slow to import, and seldom needed

    shown = client.checked(address)
    for account in accounts.listed(store):
        if (unquote(shown) + "/").startswith(within := unquote(account.url)):
            return pending_remote(account.open(), unquote(shown)[len(within) :])
    return [lambda: _downloaded(client.download(address, MOST_BYTES), shown)]


def pending_remote(folder: "Folder", path: str) -> list[Pending]:
    """The score at a path of a remote folder, or all those under it."""

    def fetch(file: str) -> Arrival:
        return _downloaded(folder.get(file, MOST_BYTES), folder.address(file))

    files = [
        found.path
        for found in folder.walk(path)
        if found.path == path.strip("/") or is_score(found.name)
    ]
    if not files:
        raise BattutaError(f"{folder.address(path)}: there is no score in this folder")
    return [partial(fetch, file) for file in files]


def parsed(content: bytes, name: str, source: str) -> Arrival:
    try:
        return Arrival(parse_score(content, Path(name)), source, content)
    except BattutaError as error:
        raise BattutaError(f"{source}: {error}") from None


def shelve(
    store: Store, arrival: Arrival, tags: Iterable[str] = (), rights: str = ""
) -> tuple[Card, bool]:
    """The score's card, and whether it is new."""
    return Catalogue(store).add(
        arrival.score, arrival.source, arrival.content, tags=tags, rights=rights
    )


def shelve_all(store: Store, waiting: Iterable[Pending]) -> str:
    """Add what can be added, and say in one line how it went."""
    added, failures = [], []
    for read in waiting:
        try:
            arrival = read()
        except BattutaError as error:
            failures.append(str(error))
        else:
            added.append(shelve(store, arrival)[0])
    if failures and not added:
        raise BattutaError(failures[0])
    names = added[0].title if len(added) == 1 else counted(len(added), "score")
    if not failures:
        return f"Added {names}"
    return f"Added {names}, but left out {counted(len(failures), 'file')}. {failures[0]}"


def is_score(name: str) -> bool:
    return not name.startswith(".") and name.lower().endswith(SUFFIXES)


def _read(path: Path) -> Arrival:
    # Only the name: a source is shown to others, who need not learn the user's folders.
    return Arrival(read_score(path), path.name)


def _files_under(folder: Path) -> Iterator[Path]:
    for place, folders, names in os.walk(folder):
        folders[:] = sorted(n for n in folders if not n.startswith((".", "__MACOSX", "META-INF")))
        yield from (Path(place, name) for name in sorted(names) if is_score(name))


def _downloaded(content: bytes, address: str) -> Arrival:
    return parsed(content, PurePosixPath(unquote(urlsplit(address).path)).name, address)
