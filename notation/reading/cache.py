"""Keeps what was read from each score, by its hash, so that a second opening is instant."""

import contextlib
import hashlib
import os
import pickle
import sys
import zlib
from functools import cache
from pathlib import Path

from machine.folders import cache_folder, write_whole
from notation.reading.limits import MEGABYTE
from notation.reading.model import Contents
from protocol import timeline

MOST_BYTES = 200 * MEGABYTE  # a symphony's finale takes two
# Looking over the whole folder after every small score would make adding thousands quadratic.
TRIM_ONE_IN = 16


def load(score_id: str) -> Contents | None:
    path = _path(score_id)
    try:
        kept = path.read_bytes()
    except OSError:
        return None
    if kept[:4] != _checksum(kept[4:]):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    # Only this user writes here: neither the network nor a backup reaches the cache.
    contents: Contents = pickle.loads(kept[4:])
    return contents


def save(score_id: str, contents: Contents) -> None:
    """A cache that cannot be written only makes the next opening slower."""
    pickled = pickle.dumps(contents)
    with contextlib.suppress(OSError):
        write_whole(_path(score_id), _checksum(pickled) + pickled)
        if len(pickled) > MEGABYTE or int(score_id[:4], 16) % TRIM_ONE_IN == 0:
            _trim(_path(score_id).parent)


def _path(score_id: str) -> Path:
    return cache_folder() / "scores" / f"{score_id}-{_version()}"


@cache
def _version() -> str:
    """A hash of the code that reads, so that no change to it can leave a stale entry in use."""
    digest = hashlib.sha256(repr(sys.version_info[:2]).encode())
    for source in [*sorted(Path(__file__).parent.glob("*.py")), Path(timeline.__file__)]:
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _trim(folder: Path) -> None:
    """Delete the entries that were used longest ago."""
    entries = [(path.stat(), path) for path in folder.iterdir()]
    total = 0
    for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
        total += status.st_size
        if total > MOST_BYTES:
            path.unlink(missing_ok=True)
