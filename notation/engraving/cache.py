"""Engraved music on disk: a folder for each score, play order and view.

A folder holds `plan.json` (the estimated layout), and `N.json` and `N.png` for each line so far.
Its name includes a fingerprint of the code that made it, which is the format's version. Whatever
is missing or damaged is engraved again.
"""

import contextlib
import hashlib
import json
import os
import shutil
from dataclasses import astuple
from functools import cache
from pathlib import Path

from machine.folders import cache_folder, write_whole
from notation.engraving.fonts import verovio_folder
from notation.engraving.layout import Layout, Line
from notation.engraving.view import View
from protocol.piece import Piece

MOST_BYTES = 300_000_000  # some hundreds of parts
PNG_END = b"IEND\xaeB`\x82"
DAMAGE = (OSError, ValueError, TypeError, LookupError)


def key_of(piece: Piece, view: View) -> str:
    music = piece.id if view.unrolled else piece.score
    shown = [float(value) if isinstance(value, int) else value for value in astuple(view)]
    return hashlib.sha256(f"{_fingerprint()} {music} {shown}".encode()).hexdigest()[:32]


class Shelf:
    """One folder of the cache."""

    def __init__(self, key: str) -> None:
        self.folder = cache_folder() / "engraved" / key

    def plan(self) -> Layout | None:
        with contextlib.suppress(*DAMAGE):
            layout = Layout.from_plain(json.loads((self.folder / "plan.json").read_bytes()))
            with contextlib.suppress(OSError):
                os.utime(self.folder)  # used just now, so pruned last
            return layout
        return None

    def line(self, index: int) -> Line | None:
        with contextlib.suppress(*DAMAGE):
            return Line.from_plain(json.loads((self.folder / f"{index}.json").read_bytes()))
        return None

    def picture(self, index: int) -> bytes | None:
        with contextlib.suppress(OSError):
            png = (self.folder / f"{index}.png").read_bytes()
            return png if png.endswith(PNG_END) else None
        return None

    def keep_plan(self, layout: Layout) -> None:
        self._keep("plan.json", json.dumps(layout.to_plain()).encode())

    def keep_line(self, line: Line) -> None:
        self._keep(f"{line.index}.json", json.dumps(line.to_plain()).encode())

    def keep_picture(self, index: int, png: bytes) -> None:
        self._keep(f"{index}.png", png)

    def prune_others(self, most_bytes: int = MOST_BYTES) -> None:
        """Delete the folders that were used longest ago, until the rest fit."""
        folders = []
        for folder in self.folder.parent.glob("*"):
            with contextlib.suppress(OSError), os.scandir(folder) as files:
                folders.append(
                    (folder.stat().st_mtime, sum(f.stat().st_size for f in files), folder)
                )
        for _, size, folder in sorted(folders, reverse=True):
            most_bytes -= size
            if most_bytes < 0 and folder != self.folder:
                shutil.rmtree(folder, ignore_errors=True)

    def _keep(self, name: str, content: bytes) -> None:
        with contextlib.suppress(OSError):  # a full disk costs time, but no music
            write_whole(self.folder / name, content)


@cache
def _fingerprint() -> str:
    notation = Path(__file__).parents[1]
    files = [*notation.glob("engraving/*.py"), *notation.glob("reading/*.py")]
    code = b"".join(file.read_bytes() for file in sorted(files))
    versions = sorted(path.name for path in verovio_folder().parent.glob("verovio-*"))
    return hashlib.sha256(code + repr(versions).encode()).hexdigest()
