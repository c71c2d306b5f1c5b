"""Recordings of a player, each with all that is needed to show and grade it again."""

import hashlib
import json
import os
import secrets
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from library.records import from_record, to_record
from library.store import Store
from protocol.errors import BattutaError

KIND, FORMAT = "take", 1
FILES = ("score", "piece", "audio", "beats", "grades")
STALE_SECONDS = 24 * 3600  # a recording left alone this long belongs to a stand that crashed


@dataclass(frozen=True, slots=True)
class Take:
    id: str
    when: float  # seconds since 1970
    title: str
    part: int  # index in the score
    part_name: str
    bars: str  # as printed: "41–44"
    seconds: float
    first: float  # the notes that begin from this quarter up to the next are graded
    last: float
    # The hashes of its files in the store.
    score: str
    piece: str
    audio: str  # FLAC
    beats: str  # CSV
    grades: str = ""  # JSON; none until it is graded
    pitch_score: float = 0.0
    rhythm_score: float = 0.0
    a4: float = 440.0
    transpose: int = 0  # semitones above the score
    by_ear: bool = False  # the music followed the player, so there was no beat to keep to
    trouble: str = ""  # why it ended early
    # Of a take in the sight-singing course.
    student: str = ""
    lesson: int = 0  # from 1; 0 for a score from elsewhere
    counts: bool = False  # as an attempt: a warm-up does not, nor a lesson broken off
    tempo: float = 0.0

    @property
    def date(self) -> str:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(self.when))


class Takes:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._drafts = store.folder / "recording"

    def all(self) -> list[Take]:
        """The oldest first. One that cannot be read does not hide the others."""
        takes = []
        for plain in self.store.all(KIND).values():
            with suppress(BattutaError):
                takes.append(from_record(Take, plain, FORMAT, "the take"))
        return sorted(takes, key=lambda take: (take.when, take.id))

    def get(self, name: str) -> Take:
        if (plain := self.store.get(KIND, name)) is None:
            raise BattutaError("that take has been deleted")
        return from_record(Take, plain, FORMAT, "the take")

    def draft(self) -> Path:
        """Where to record: on the store's own disk, so that keeping it copies nothing."""
        return self._drafts / f"{secrets.token_hex(8)}.flac"

    def keep_audio(self, draft: Path) -> str:
        """Move a finished recording into the store, never holding all of it in memory."""
        try:
            with draft.open("r+b") as file:
                name = hashlib.file_digest(file, "sha256").hexdigest()
                os.fsync(file.fileno())
            self.store.file(name).parent.mkdir(exist_ok=True)
            draft.replace(self.store.file(name))
        except OSError as error:
            raise BattutaError(f"{draft}: cannot keep the take: {error.strerror}") from None
        return name

    def sweep(self) -> None:
        """Throw away what a crash left half recorded. Without its beats it cannot be graded."""
        for draft in self._drafts.glob("*.flac"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > STALE_SECONDS:
                    draft.unlink()

    def add(self, take: Take) -> None:
        self.store.put(KIND, take.id, to_record(take, FORMAT))

    def set_grades(self, name: str, grades: dict[str, Any]) -> Take:
        scores = {key: grades[key] for key in ("pitch_score", "rhythm_score")}
        with self.store.transaction():
            old = self.get(name)
            take = replace(old, grades=self.store.add_file(json.dumps(grades).encode()), **scores)
            self.add(take)
            self._release({old.grades})
        return take

    def path(self, name: str, what: str) -> Path:
        """One of a take's files."""
        if not (path := self.store.file(name)).is_file():
            raise BattutaError(f"this take's {what} is no longer on this device")
        return path

    def delete(self, take: Take) -> None:
        """Its score stays: the library or a rehearsal may have the same file."""
        with self.store.transaction():
            take = self.get(take.id)
            self.store.delete(KIND, take.id)
            self._release({take.audio, take.beats, take.grades})

    def uses(self, name: str) -> bool:
        takes = self.store.containing(KIND, [name]).values()
        return any(take.get(file) == name for take in takes for file in FILES)

    def _release(self, names: set[str]) -> None:
        for name in names:
            if name and not self.uses(name):
                self.store.delete_file(name)
