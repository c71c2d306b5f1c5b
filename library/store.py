"""The one way to store: JSON records in SQLite, and files named by their hash."""

import hashlib
import json
import re
import sqlite3
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from library.staging import Staging, staged
from machine.folders import data_folder
from protocol.errors import BattutaError

# Step n takes the database from format n to n + 1. A released step never changes.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        # AUTOINCREMENT: a deleted record's serial must not be given again, or `since` misses one.
        "CREATE TABLE records (serial INTEGER PRIMARY KEY AUTOINCREMENT,"
        " kind TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, UNIQUE (kind, key))",
        "CREATE INDEX records_in_order ON records (kind)",
    ),
)
BUSY_SECONDS = 10.0
DATABASE = "battuta.sqlite"
MOST_PARAMETERS = 900  # an older SQLite takes 999 in a statement


def is_hash(name: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{64}", name))


class Store:
    """Safe to share between threads and processes. A write is on the disk when it returns."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_folder()
        self._lock = threading.RLock()
        with self._explained():
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._db = sqlite3.connect(
                self.folder / DATABASE,
                timeout=BUSY_SECONDS,
                isolation_level=None,
                check_same_thread=False,
            )
            try:
                # With less than these, a power cut can undo a commit that has returned. We keep the
                # rollback journal: unlike WAL, it lets a full disk be read.
                self._db.execute("PRAGMA synchronous = EXTRA")
                self._db.execute("PRAGMA fullfsync = ON")
                if self._format() != len(MIGRATIONS):
                    self._migrate()
            except BaseException:
                self._db.close()
                raise

    def get(self, kind: str, key: str, default: Any = None) -> Any:
        rows = self._run("SELECT value FROM records WHERE kind = ? AND key = ?", kind, key)
        return json.loads(rows[0][0]) if rows else default

    def all(self, kind: str) -> dict[str, Any]:
        return self._where(kind)

    def since(self, kinds: Sequence[str], serial: int = 0) -> list[tuple[int, str, Any]]:
        """The serial, kind and value of each record written after the one with this serial."""
        among = ", ".join("?" * len(kinds))
        rows = self._run(
            f"SELECT rowid, kind, value FROM records WHERE kind IN ({among}) AND rowid > ?"
            " ORDER BY rowid",
            *kinds,
            serial,
        )
        return [(written, kind, json.loads(value)) for written, kind, value in rows]

    def kinds(self, prefix: str = "") -> list[str]:
        statement = "SELECT DISTINCT kind FROM records WHERE kind >= ? AND kind < ? ORDER BY kind"
        return [kind for (kind,) in self._run(statement, prefix, prefix + chr(sys.maxunicode))]

    def some(self, kind: str, keys: Sequence[str]) -> dict[str, Any]:
        """Those of these records that exist."""
        found: dict[str, Any] = {}
        for start in range(0, len(keys), MOST_PARAMETERS):
            batch = keys[start : start + MOST_PARAMETERS]
            found |= self._where(kind, f" AND key IN ({', '.join('?' * len(batch))})", *batch)
        return found

    def containing(self, kind: str, texts: Sequence[str]) -> dict[str, Any]:
        """The records whose JSON holds every text: a quick sieve, to be followed by a true test."""
        sieve = " AND instr(value, ?)" * len(texts)
        return self._where(kind, sieve, *(json.dumps(text)[1:-1] for text in texts))

    def put(self, kind: str, key: str, value: object) -> None:
        statement = "INSERT OR REPLACE INTO records (kind, key, value) VALUES (?, ?, ?)"
        self._run(statement, kind, key, json.dumps(value))

    def delete(self, kind: str, key: str) -> None:
        self._run("DELETE FROM records WHERE kind = ? AND key = ?", kind, key)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All the writes inside happen, or none; no other writer comes between them.

        One that is opened inside another is part of it.
        """
        with self._lock, self._explained():
            if self._db.in_transaction:
                yield
                return
            with self._db:  # also rolls back if the commit fails
                self._db.execute("BEGIN IMMEDIATE")
                yield

    def add_file(self, content: bytes) -> str:
        """Keep some bytes, and return the hash by which `file` finds them."""
        name = hashlib.sha256(content).hexdigest()
        if not self.has_file(name):
            with self.staging() as staging:
                staging.add(name, [content])
                staging.keep()
        return name

    def has_file(self, name: str) -> bool:
        """Whether it is kept and undamaged. This reads all of it."""
        try:
            with self.file(name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == name
        except OSError:
            return False

    @contextmanager
    def staging(self) -> Iterator[Staging]:
        """For files that come with records. Those not kept by the end are thrown away."""
        with self._explained(), staged(self.folder / "files") as staging:
            yield staging

    def files(self) -> list[str]:
        with self._explained():
            found = (self.folder / "files").glob("*")
            return sorted(path.name for path in found if is_hash(path.name))

    def delete_file(self, name: str) -> None:
        with self._explained():
            self.file(name).unlink(missing_ok=True)

    def file(self, name: str) -> Path:
        """Where the file with this hash is, if it is kept at all."""
        if not is_hash(name):
            raise BattutaError(f"{name[:80]!r} is not the hash of a file")
        return self.folder / "files" / name

    def close(self) -> None:
        with self._lock:
            self._db.close()

    def _where(self, kind: str, tests: str = "", *values: str) -> dict[str, Any]:
        rows = self._run(f"SELECT key, value FROM records WHERE kind = ?{tests}", kind, *values)
        loaded = json.loads(f"[{','.join(value for _, value in rows)}]")  # quicker than one by one
        return {key: value for (key, _), value in zip(rows, loaded, strict=True)}

    def _run(self, statement: str, *values: str | int) -> list[Any]:
        with self._lock, self._explained():
            return self._db.execute(statement, values).fetchall()

    def _format(self) -> int:
        found = int(self._db.execute("PRAGMA user_version").fetchone()[0])
        if found > len(MIGRATIONS):
            raise BattutaError(f"{self.folder} was written by a newer Battuta: update this one")
        return found

    def _migrate(self) -> None:
        with self.transaction():
            for step in MIGRATIONS[self._format() :]:
                for statement in step:
                    self._db.execute(statement)
            self._db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, UnicodeEncodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise BattutaError(f"{self.folder}: cannot read or save: {cause}") from error
