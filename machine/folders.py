"""Where Battuta keeps things: `BATTUTA_HOME`, or else the platform's user folders."""

import os
import tempfile
from pathlib import Path

import platformdirs


def data_folder() -> Path:
    """For what must never be lost."""
    home = os.environ.get("BATTUTA_HOME")
    return Path(home).expanduser() if home else platformdirs.user_data_path("battuta", False)


def cache_folder() -> Path:
    """For what can be made again. Anything in it may be deleted while no node runs."""
    if os.environ.get("BATTUTA_HOME"):
        return data_folder() / "cache"
    return platformdirs.user_cache_path("battuta", False)


def write_whole(path: Path, content: bytes, *, durable: bool = False) -> None:
    """Write a file so that other processes, and this one after a crash, see all of it or none."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".draft-")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
