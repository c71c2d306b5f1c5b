"""How files come into a store: whole, checked, and only once all that came with them has too."""

import hashlib
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

PREFIX = ".staging-"
ABANDONED_SECONDS = 24 * 3600  # after which we take it that its process was killed


class Staging:
    """Files that wait on the store's own disk, so that keeping them needs no more room."""

    def __init__(self, folder: Path, home: Path) -> None:
        self._folder, self._home = folder, home

    def add(self, name: str, chunks: Iterable[bytes]) -> bool:
        """False, with nothing added, if `name` is not the hash of the content."""
        digest, draft = hashlib.sha256(), self._folder / "draft"
        with draft.open("wb") as file:
            for chunk in chunks:
                digest.update(chunk)
                file.write(chunk)
            file.flush()
            os.fsync(file.fileno())
        if digest.hexdigest() != name:
            draft.unlink()
            return False
        draft.replace(self._folder / name)
        return True

    def keep(self) -> None:
        if waiting := list(self._folder.iterdir()):
            self._home.mkdir(exist_ok=True)
            for path in waiting:
                path.replace(self._home / path.name)
            _sync_folder(self._home)


@contextmanager
def staged(home: Path) -> Iterator[Staging]:
    """For files bound for the folder `home`. Those not kept by the end are thrown away."""
    for left in home.parent.glob(f"{PREFIX}*"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > ABANDONED_SECONDS:
                shutil.rmtree(left)
    with TemporaryDirectory(prefix=PREFIX, dir=home.parent, ignore_cleanup_errors=True) as folder:
        yield Staging(Path(folder), home)


def _sync_folder(folder: Path) -> None:
    """A file's new name outlives a power cut only once its folder is on the disk too."""
    if sys.platform != "win32":
        with suppress(OSError):  # some file systems cannot
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
