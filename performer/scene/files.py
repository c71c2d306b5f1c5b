"""The files that a scene may use: those in its script's folder, or in one that the user names."""

import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from machine.folders import write_whole
from machine.text import decode
from performer.scene.values import shown
from protocol.errors import BattutaError

LARGEST_FILE_BYTES = 64 << 20
LARGEST_TEXT_BYTES = 4 << 20  # a script, a map or a text
SAVED_HEAD = "# Battuta scene, format 1\n"


class Files(Protocol):
    def find(self, name: str, root: Path | None) -> Path:
        """The place of a name that starts from `root`. Refuses what is not allowed."""

    def save(self, path: Path, script: str) -> None: ...


class Folders:
    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self._folders = [folder.resolve() for folder in folders]
        for folder in self._folders:
            if not folder.is_dir():
                raise BattutaError(f"{folder}: no such folder")

    def find(self, name: str, root: Path | None) -> Path:
        if "://" in name:
            raise BattutaError(f"{shown(name)}: URLs are not supported")
        if not self._folders:
            raise BattutaError(f"{shown(name)}: no folder is open to the scene: use --files")
        outside = BattutaError(f"{shown(name)} is outside the scene's folders: use --files")
        name = name.replace("\\", "/")
        if name.startswith("//"):  # only to look at such a path makes Windows call that host
            raise outside
        try:
            # Links are followed first, so that none leads out of the folders.
            starts = [root] if root else []
            places = [_as_spelt(start / name).resolve() for start in starts + self._folders]
            allowed = [p for p in places if any(p.is_relative_to(f) for f in self._folders)]
            found = [place for place in allowed if place.exists()]
        except (OSError, ValueError, RuntimeError):
            raise BattutaError(f"{shown(name)} is not the name of a file") from None
        if not found and places[0] not in allowed:
            raise outside
        return (found or allowed)[0]

    def save(self, path: Path, script: str) -> None:
        if path.suffix.lower() != ".inscore":
            raise BattutaError(f"{path.name}: the name of a saved scene ends in .inscore")
        if path.exists() and not read_text(path).startswith(SAVED_HEAD):
            raise BattutaError(f"{path.name} was not written by `save`: choose another name")
        content = (SAVED_HEAD + script).encode()
        if len(content) > LARGEST_TEXT_BYTES:
            raise BattutaError(f"{path.name}: the scene is too large to be loaded again")
        try:
            write_whole(path, content, durable=True)
        except OSError as error:
            raise BattutaError(f"{path.name}: cannot save: {error.strerror}") from None


def read_bytes(path: Path, most: int = LARGEST_FILE_BYTES) -> bytes:
    try:
        if not path.is_file():
            raise BattutaError(f"{path.name}: no such file in {path.parent}")
        if path.stat().st_size > most:
            raise BattutaError(f"{path.name} is larger than {most >> 20} MB")
        return path.read_bytes()
    except OSError as error:
        raise BattutaError(f"{path.name}: cannot read: {error.strerror}") from None


def read_text(path: Path) -> str:
    text = decode(read_bytes(path, LARGEST_TEXT_BYTES))
    if "\0" in text:
        raise BattutaError(f"{path.name} is not text")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _as_spelt(path: Path) -> Path:
    """Windows and macOS overlook letter case, so scripts from there may have it wrong."""
    if path.exists() or not path.parent.is_dir():
        return path
    wanted = _folded(path.name)
    return next((p for p in path.parent.iterdir() if _folded(p.name) == wanted), path)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
