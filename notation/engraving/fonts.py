"""The fonts of the text in the music. resvg needs them as files; verovio has them inside CSS."""

import base64
import io
import re
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from machine.folders import cache_folder, write_whole

SERIF = "Liberation Serif"
# In the order in which verovio's style sheets hold them.
FACES = {"Liberation": ("regular", "bold", "italic", "bold-italic"), "Leipzig": ("music",)}


def verovio_folder() -> Path:
    """Found without loading verovio, which only the worker may do."""
    spec = find_spec("verovio")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


def are_unpacked() -> bool:
    return all(path.exists() for path, _, _ in _files(cache_folder() / "fonts").values())


def font_files() -> dict[str, Path]:
    """TrueType files by face: `regular`, `bold`, `italic`, `bold-italic` and `music`."""
    try:
        return _unpacked(cache_folder() / "fonts")
    except OSError:  # a full or read-only disk must not stop the music
        return _unpacked(Path(_spare_folder().name))


@cache
def _spare_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="battuta-fonts-")


def _files(folder: Path) -> dict[str, tuple[Path, str, int]]:
    return {
        face: (folder / f"{family}-{face}.ttf", family, i)
        for family, faces in FACES.items()
        for i, face in enumerate(faces)
    }


def _unpacked(folder: Path) -> dict[str, Path]:
    for path, family, i in _files(folder).values():
        if not path.exists():
            write_whole(path, _true_type(family, i))
    return {face: path for face, (path, _, _) in _files(folder).items()}


def _true_type(family: str, index: int) -> bytes:
    from fontTools.ttLib import woff2

    css = (verovio_folder() / "data" / f"{family}.css").read_text("utf-8")
    packed = base64.b64decode(re.findall(r"base64,([^)]+)\)", css)[index])
    unpacked = io.BytesIO()
    woff2.decompress(io.BytesIO(packed), unpacked)
    return unpacked.getvalue()
