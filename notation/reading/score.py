"""A score file, opened."""

import hashlib
import stat
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from notation.reading import cache
from notation.reading.limits import MEGABYTE, MOST_BYTES
from notation.reading.model import Contents, Part, WrittenBar
from notation.reading.names import part_index
from notation.reading.order import timeline_of
from notation.reading.text import tidy
from protocol.errors import BattutaError
from protocol.piece import Order, Piece

AS_SIGNED = Order()


@dataclass(frozen=True, eq=False)
class Score:
    id: str  # SHA-256 of the file's bytes, in hex
    path: Path
    title: str
    composer: str
    rights: str
    parts: tuple[Part, ...]
    bars: tuple[WrittenBar, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _packed_parts: tuple[bytes, ...] = field(repr=False)

    def piece(self, order: Order = AS_SIGNED) -> Piece:
        names = tuple(part.name for part in self.parts)
        return Piece(self.id, self.title, names, order, timeline_of(self.bars, order))

    def find_part(self, name: str | int) -> Part:
        return self.parts[part_index(self.title, [part.name for part in self.parts], str(name))]

    def part_xml(self, index: int) -> bytes:
        """One part as a MusicXML document of its own, with a measure for every written bar."""
        return zlib.decompress(self._packed_parts[index])


def read_score(path: Path | str) -> Score:
    path = Path(path)
    try:
        return parse_score(file_content(path), path)
    except BattutaError as error:
        raise BattutaError(f"{path}: {error}") from None


def parse_score(content: bytes, path: Path) -> Score:
    """The score in some bytes that are, or will be, the file at `path`."""
    score_id = hashlib.sha256(content).hexdigest()
    found = _contents(score_id, content)
    # A stored file is named by its hash, which is no title.
    named = "" if path.name == score_id else tidy(path.stem.encode(errors="replace").decode())
    return Score(
        score_id,
        path,
        found.title or named or "Untitled",
        found.composer,
        found.rights,
        found.parts,
        found.bars,
        found.warnings,
        found.packed_parts,
    )


def file_content(path: Path) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise BattutaError(
                "it is a folder, not a score" if path.is_dir() else "it is not a file"
            )
        if status.st_size > MOST_BYTES:
            raise BattutaError(f"it is larger than the limit of {MOST_BYTES // MEGABYTE} MB")
        return path.read_bytes()
    except FileNotFoundError:
        raise BattutaError("there is no such file") from None
    except (OSError, ValueError) as error:
        raise BattutaError(f"it cannot be read: {getattr(error, 'strerror', error)}") from None


def _contents(score_id: str, content: bytes) -> Contents:
    if found := cache.load(score_id):
        return found
    from notation.reading.contents import read_contents  # a cached score needs none of that code

    found = read_contents(content)
    cache.save(score_id, found)
    return found
