"""A whole home in one zip file: its records and its files, but no key unless asked for."""

import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkstemp
from typing import Any

from library import catalogue, keys, programmes, set_lists, takes, versions
from library import index as search_index
from library.cards import Card
from library.marks import bundle
from library.marks.book import LAYER
from library.store import Store, is_hash
from library.wording import counted, file_size
from protocol.errors import BattutaError
from protocol.marks.mark import Mark

Record = tuple[str, str, Any]
Progress = Callable[[int, int], None]  # files done, and of how many

FORMAT = 1
INDEX, FILES = "battuta-backup.json", "files/"
LARGEST_INDEX = 128 << 20  # bytes: some 300,000 marks
CHUNK = 1 << 20
# What holds a key or a rehearsal's code, is true only of this device, or is made again.
NEVER_COPIED = frozenset(
    {keys.KIND, "link", "rehearsal", catalogue.REMOVED, search_index.KIND, versions.SYNCED}
)


@dataclass(frozen=True, slots=True)
class Tally:
    scores: int
    set_lists: int
    marks: int
    takes: int
    keys: int
    damaged: tuple[str, ...] = ()  # files that were left out, by their score's title if any

    def __str__(self) -> str:
        counts = [counted(self.scores, "score"), counted(self.set_lists, "set list")]
        counts += [counted(self.takes, "take")] * bool(self.takes)
        return f"{', '.join(counts)} and {counted(self.marks, 'mark')}"


def back_up(
    store: Store, path: Path, *, with_keys: bool = False, progress: Progress | None = None
) -> Tally:
    if os.path.exists(path) and not _is_backup(path):  # noqa: PTH110 (pathlib's may raise)
        raise BattutaError(f"{path}: it exists and is not a backup, so it is left alone")
    with store.transaction():
        kinds = [kind for kind in store.kinds() if kind not in NEVER_COPIED]
        records = [(kind, *record) for kind in kinds for record in store.all(kind).items()]
        secrets = store.all(keys.KIND) if with_keys else {}
        names = store.files()
    control = {name: key for name, key in secrets.items() if name.startswith("control")}
    with _explained(path), _replacing(path) as archive:
        whole = []
        for name in _reported(names, progress):
            if store.has_file(name):  # a damaged one would make a restore refuse all the rest
                archive.write(store.file(name), FILES + name)
                whole.append(name)
        index = {"format": FORMAT, "records": records, "files": whole, "control_keys": control}
        archive.writestr(INDEX, json.dumps(index))
        _entry(archive, INDEX, LARGEST_INDEX)  # better refused now than on the day it is needed
    titles = {key: value["title"] for kind, key, value in records if kind == catalogue.KIND}
    damaged = (titles.get(name, name) for name in sorted({*names, *titles} - {*whole}))
    return replace(_tally(records, control), damaged=tuple(damaged))


def restore(store: Store, path: Path, *, progress: Progress | None = None) -> Tally:
    """Add all of a backup to a home, or nothing. What is newer in the home stays."""
    with store.staging() as staging:
        with _explained(path), zipfile.ZipFile(path) as archive:
            records, names, control = _index(archive)
            lacking = [name for name in names if not store.has_file(name)]
            needed = sum(archive.getinfo(FILES + name).file_size for name in lacking)
            if needed > shutil.disk_usage(store.folder).free:
                raise BattutaError(
                    f"it needs {file_size(needed)}, and {store.folder} has less room"
                )
            for name in _reported(lacking, progress):
                if not staging.add(name, _chunks(archive, FILES + name, needed)):
                    raise BattutaError(f"the file {name[:12]} in it is damaged")
        with store.transaction():
            with _explained(path), versions.reading("the backup"):
                _merge(store, records)
                _keep_keys(store, control)
                tally = _tally(records, control)
            staging.keep()
    return tally


def _reported(names: list[str], progress: Progress | None) -> Iterator[str]:
    for done, name in enumerate(names, 1):
        yield name
        if progress:
            progress(done, len(names))


def _index(archive: zipfile.ZipFile) -> tuple[list[Record], list[str], dict[str, str]]:
    if INDEX not in archive.namelist():
        raise BattutaError("it is not a Battuta backup")
    content = b"".join(_chunks(archive, INDEX, LARGEST_INDEX))
    with versions.reading("the backup"):
        index = json.loads(content)
        versions.check_format(index["format"], FORMAT, "this backup")
        records = [(kind, key, value) for kind, key, value in index["records"]]
        if not all(isinstance(kind, str) and isinstance(key, str) for kind, key, _ in records):
            raise ValueError
        if not all(map(is_hash, index["files"])):
            raise ValueError
        return records, sorted(set(index["files"])), dict(index["control_keys"])


def _entry(archive: zipfile.ZipFile, name: str, most_bytes: int) -> zipfile.ZipInfo:
    entry = archive.getinfo(name)
    if entry.file_size > most_bytes:
        raise BattutaError(f"its records are larger than the limit of {most_bytes >> 20} MB")
    if entry.compress_type > zipfile.ZIP_DEFLATED:  # which Python would unpack without a bound
        raise BattutaError("it has been packed anew, in a way that Battuta does not read")
    return entry


def _chunks(archive: zipfile.ZipFile, name: str, most_bytes: int) -> Iterator[bytes]:
    with archive.open(_entry(archive, name, most_bytes)) as file:
        while chunk := file.read(CHUNK):
            yield chunk


def _merge(store: Store, records: list[Record]) -> None:
    bundle.restore(store, [record for record in records if record[0].startswith("marks")])
    for kind, key, value in records:
        if kind == catalogue.KIND:
            catalogue.Catalogue(store).merge(Card.from_plain(value))
        elif kind in (set_lists.KIND, programmes.KIND):
            lists, saved = set_lists.SetLists(store, kind), set_lists.SetList.from_plain(value)
            if saved.deleted:
                continue  # a restore takes nothing away
            lists.merge(saved)
            if not lists.get(saved.name):  # deleted since, which may be why it is restored
                lists.save(saved.name, saved.items)
        elif (
            not (kind in NEVER_COPIED or kind.startswith("marks")) and store.get(kind, key) is None
        ):
            store.put(kind, key, value)
    if store.kinds("remote"):
        from library.remote import accounts  # slow to import

        accounts.listed(store)  # a damaged one is refused now, not at the next sync


def _keep_keys(store: Store, control: dict[str, str]) -> None:
    for name, key in control.items():
        kept = keys.keep_control_key(store, key)
        if name == "control" and store.get(keys.KIND, name) is None:
            store.put(keys.KIND, name, kept)


def _tally(records: list[Record], control: dict[str, str]) -> Tally:
    scores = sum(kind == catalogue.KIND and not value["replaced_by"] for kind, _, value in records)
    lists = sum(kind == set_lists.KIND and not value["deleted"] for kind, _, value in records)
    marks = (Mark.from_plain(value) for kind, _, value in records if kind.startswith(LAYER))
    recorded = sum(kind == takes.KIND for kind, _, _ in records)
    return Tally(scores, lists, sum(not mark.erased for mark in marks), recorded, len(control))


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return INDEX in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


@contextmanager
def _replacing(path: Path) -> Iterator[zipfile.ZipFile]:
    """The last backup stays until the new one is whole. Only its owner can read it."""
    handle, draft = mkstemp(dir=path.parent, prefix=".draft-")
    try:
        with os.fdopen(handle, "wb") as file:
            # A device whose clock was never set dates its files before zip's 1980.
            with zipfile.ZipFile(
                file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
            ) as archive:
                yield archive
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BattutaError as error:
        raise BattutaError(f"{path}: {error}") from None
    except OSError as error:
        raise BattutaError(f"{path}: {error.strerror or error}") from None
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        RuntimeError,
        ValueError,
        OverflowError,
    ):
        raise BattutaError(
            f"{path}: it is not a Battuta backup, or is cut off or damaged"
        ) from None
