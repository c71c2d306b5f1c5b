"""A scene as the conductor sends it: one script, and its files, each named by its hash."""

import hashlib
import json
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from machine import clock
from performer.scene import files, saving, script
from performer.scene.files import Folders
from performer.scene.heard import Heard
from performer.scene.model import Scene, Time
from performer.scene.stage import Stage
from protocol.errors import BattutaError

FORMAT = 1
MOST_FILES, MOST_BYTES = 100, 200 << 20


@dataclass(frozen=True, slots=True)
class Parcel:
    manifest: bytes
    contents: list[bytes]
    sources: dict[Path, int | None]  # every file that was asked for, and when it was changed

    @property
    def outdated(self) -> bool:
        return any(_changed_at(path) != then for path, then in self.sources.items())


def pack(path: Path, folders: list[Path]) -> Parcel:
    """Run a script here, so that its errors are the conductor's to see and not the players'."""
    allowed, sources = _Noted([path.resolve().parent, *folders]), {path: _changed_at(path)}
    contents: dict[str, bytes] = {}

    def spell(file: Path) -> str:
        content = files.read_bytes(file)
        contents[name := hashlib.sha256(content).hexdigest()] = content
        if len(contents) > MOST_FILES or sum(map(len, contents.values())) > MOST_BYTES:
            most = f"{MOST_FILES} files and {MOST_BYTES >> 20} MB"
            raise BattutaError(f"{path.name}: a scene that is sent has at most {most}")
        return name

    with closing(Stage(allowed)) as stage:
        stage.open(path)
        text = script.write(saving.messages(stage.scene, Time(clock.now()), spell))
    manifest = json.dumps({"format": FORMAT, "script": text, "files": list(contents)})
    return Parcel(manifest.encode(), list(contents.values()), sources | allowed.asked)


def unpack(
    name: str, fetch: Callable[[str], Path], heard: Heard, error: Callable[[str], None]
) -> Scene:
    """`fetch` gives the file that has a hash, and may wait for it."""
    try:
        manifest = json.loads(files.read_bytes(fetch(name)))
        if manifest["format"] > FORMAT:
            error("The conductor's scene comes from a newer Battuta: update this one")
            return Scene(heard)
        text, names = str(manifest["script"]), list(map(str, manifest["files"]))[:MOST_FILES]
    except (ValueError, TypeError, LookupError, RecursionError):
        error("The conductor's scene is damaged")
        return Scene(heard)
    with closing(Stage(_Sent({each: fetch(each) for each in names}), heard, error)) as stage:
        stage.interpreter.run(text, stage, "The conductor's scene")
        return stage.scene


class _Noted(Folders):
    def __init__(self, folders: list[Path]) -> None:
        super().__init__(folders)
        self.asked: dict[Path, int | None] = {}

    def find(self, name: str, root: Path | None) -> Path:
        path = super().find(name, root)
        self.asked[path] = _changed_at(path)
        return path

    def save(self, path: Path, script: str) -> None:
        super().save(path, script)
        del self.asked[path]  # or the scene would be sent again for its own doing


@dataclass(frozen=True, slots=True)
class _Sent:
    """Only the files that came with the scene."""

    paths: dict[str, Path]

    def find(self, name: str, root: Path | None) -> Path:
        if name not in self.paths:
            raise BattutaError("this file did not come with the scene")
        return self.paths[name]

    def save(self, path: Path, script: str) -> None:
        raise BattutaError("a scene that was sent cannot write files")


def _changed_at(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None
