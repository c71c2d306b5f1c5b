"""Finds the score that a user names: a file, a title in the library, or `corpus:` and a path."""

import importlib.util
import os
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from machine.folders import data_folder
from notation.reading.score import Score, read_score
from protocol.errors import BattutaError

CORPUS = "corpus:"
# In order of preference, where the corpus has one piece in several formats.
SUFFIXES = (".mxl", ".musicxml", ".xml", ".krn", ".abc", ".mid", ".midi")


def open_score(name: str) -> Score:
    if name.lower().startswith(CORPUS):
        return _corpus_score(name[len(CORPUS) :])
    path = user_path(name)
    # Unlike pathlib's, these take a title too long for a file's name as simply no file.
    if os.path.isfile(path) or path.suffix.lower() in SUFFIXES:  # noqa: PTH113
        return read_score(path)
    if score := _library_score(name):
        return score
    if os.path.exists(path):  # noqa: PTH110
        return read_score(path)
    raise BattutaError(f"{name}: there is no such file, and no such title in the library")


def user_path(name: str) -> Path:
    """A path as typed, also where no shell has expanded its `~`."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 (pathlib's raises on "~x")


def _library_score(name: str) -> Score | None:
    from library.catalogue import Catalogue
    from library.store import DATABASE, Store

    if not (data_folder() / DATABASE).exists():
        return None
    with closing(Store()) as store:
        catalogue = Catalogue(store)
        card = catalogue.lookup(name)
        return catalogue.open(card) if card else None


def _corpus_score(name: str) -> Score:
    path = _corpus_file(name)
    score = read_score(path)
    if score.title == path.stem:  # "movement1" alone says little
        words = name.replace("\\", "/").removesuffix(path.suffix).strip("/").split("/")
        return replace(score, title=" ".join(word[:1].upper() + word[1:] for word in words))
    return score


def _corpus_file(name: str) -> Path:
    """Found on the disk, because importing music21 takes longer than reading a quartet."""
    spec = importlib.util.find_spec("music21")
    if not (spec and spec.origin):
        raise BattutaError(f"{CORPUS}{name}: music21, which holds the corpus, is not installed")
    place = Path(spec.origin).parent / "corpus"
    for word in filter(None, name.lower().replace("\\", "/").split("/")):
        known = _corpus_entries(place) if place.is_dir() else {}
        if word not in known:
            raise BattutaError(f"{CORPUS}{name}: not in music21's corpus{_choices(place)}")
        place = known[word]
    if place.is_dir():
        inside = set(_corpus_entries(place).values())
        if len(inside) != 1 or next(iter(inside)).is_dir():
            raise BattutaError(f"{CORPUS}{name}: it is a folder, not a score{_choices(place)}")
        return inside.pop()
    return place


def _corpus_entries(folder: Path) -> dict[str, Path]:
    """By name in lower case, with and without the suffix."""
    paths = [path for path in folder.iterdir() if not path.name.startswith("_")]
    entries = {}
    for suffix in reversed(SUFFIXES):
        for path in paths:
            if path.suffix == suffix:
                entries[path.stem.lower()] = entries[path.name.lower()] = path
    return entries | {path.name.lower(): path for path in paths if path.is_dir()}


def _choices(place: Path) -> str:
    if not place.is_dir():
        return ""
    names = sorted(
        {path.name if path.is_dir() else path.stem for path in _corpus_entries(place).values()}
    )
    return f"; {place.name} has {', '.join(names[:12])}{', …' if len(names) > 12 else ''}"
