"""Homes with a little music in them, and ways to spoil things."""

import copy
import errno
import os
from contextlib import contextmanager

import pytest
from hypothesis import strategies as st

from battuta.cli import main
from library.catalogue import Catalogue
from library.marks.book import Book
from library.store import Store
from notation.reading.score import read_score
from protocol.marks.layer import Layer
from tests.marks import JSON, stamp, standing
from tests.scores import score_xml

TUNE = "C4:4 | |: D4:4 | E4:4 :| F4:4 | @A G4:4 | A4:4 | B4:4 | C5:4 |]"
RIGHTS = "© 1931 The Publisher. On hire; do not copy."


def piece(folder, title="Serenade", composer="", parts=("Viola",), tune=TUNE, rights=""):
    xml = score_xml(parts=dict.fromkeys(parts, tune), title=title, composer=composer)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{title}.musicxml"
    path.write_text(xml.replace("</creator>", f"</creator><rights>{rights}</rights>"), "utf-8")
    return path


def shelved(store, *details, tags=(), **options):
    """The card of a new `piece` in a library."""
    path = piece(store.folder.with_name("pieces"), *details, **options)
    return Catalogue(store).add(read_score(path), path.name, tags=tags)[0]


def titles(store, words="", **filters):
    return [card.title for card in Catalogue(store).search(words, **filters)]


def own_layer(store, card):
    book = Book(store)
    return Layer(card.id, 0, book.key and book.player)


def pencil(store, layer, bar=0):
    """Write a mark, and return its id."""
    Book(store).write([(layer, mark := stamp(bar))])
    return mark.id


def marks(store, layer):
    return standing(Book(store).read(layer))


def contents(store):
    """All that a home holds, to show that nothing has changed."""
    files = (p for p in store.folder.rglob("*") if p.is_file() and p.suffix != ".sqlite")
    kept = {path: path.read_bytes() for path in files if "cache" not in path.parts}
    return {kind: store.all(kind) for kind in store.kinds()}, kept


@contextmanager
def no_room_for_records(store):
    """SQLite's own "database or disk is full", once the pages that it has are used up."""
    store._db.execute("PRAGMA max_page_count = 1")
    yield
    store._db.execute("PRAGMA max_page_count = 1000000")


@contextmanager
def no_room_for_files():
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", refuse)
        yield


def spoiled(data, plain):
    """A copy of some JSON with one thing in it changed or missing."""
    inside = result = copy.deepcopy(plain)
    while True:
        key = data.draw(
            st.sampled_from(list(inside if type(inside) is dict else range(len(inside))))
        )
        if not (inside[key] and type(inside[key]) in (dict, list) and data.draw(st.integers(0, 5))):
            break
        inside = inside[key]
    if data.draw(st.integers(0, 5)):
        inside[key] = data.draw(JSON | st.sampled_from(["\ud800", "\0", -1, 10**30, "f" * 64]))
    else:
        del inside[key]
    return result


@pytest.fixture
def homes(tmp_path):
    """`homes("name")` is a device's store."""
    made = {}

    def store_of(name):
        return made[name] if name in made else made.setdefault(name, Store(tmp_path / name))

    yield store_of
    for store in made.values():
        store.close()


@pytest.fixture
def store(home, homes):
    """The one that commands use."""
    return homes(home.name)


@pytest.fixture
def library(store, capsys):
    """Runs `battuta library`, and returns what it printed: with `code=2`, its complaint."""

    def run(*words, code=0):
        status = main(["library", *map(str, words)])
        run.out, run.err = capsys.readouterr()
        assert status == code, run.err
        return run.err if code else run.out

    return run
