from contextlib import closing

import pytest

from library.marks.book import Book
from library.marks.cuts import keep_cuts, kept_cuts
from library.marks.editions import replace_edition
from library.store import Store
from notation.reading.score import read_score
from protocol.marks.layer import SECTION, Layer
from tests.marks import ANN, ANN_KEY, BEN, stamp, standing
from tests.scores import write_score

# The new edition has a flute, a new second bar, a mended note, and has lost the old fourth bar.
OLD = "C4 D4 E4 F4 | G4:2 A4:2 | B4 A4 G4 F4 | D5:3 r | C4:4"
NEW = "C4 D4 E4 F4 | F5:1/2 F5:7/2 | G4:2 A4:2 | B4 A4 G#4 F4 | C4:4"


@pytest.fixture
def book(tmp_path):
    with closing(Store(tmp_path / "home")) as store:
        Book(store).adopt(ANN_KEY)
        yield Book(store)


@pytest.fixture
def editions(tmp_path):
    old = write_score(tmp_path / "old.xml", parts={"Viola": OLD})
    new = write_score(tmp_path / "new.xml", parts={"Flute": NEW, "Viola": NEW})
    return read_score(old), read_score(new)


def bars(book, layer):
    return sorted(mark.pins[0].bar for mark in book.read(layer) if not mark.erased)


def test_marks_and_cuts_move_to_the_matching_bars_and_the_rest_are_listed(book, editions):
    old, new = editions
    book.write([(Layer(old.id, 0, ANN), stamp(bar)) for bar in range(5)])
    book.write([(Layer(old.id, 0, BEN), stamp(bar, name="breath")) for bar in (1, 3)])
    keep_cuts(book.store, old.id, [(1, 2)])
    for _ in range(2):
        moved = replace_edition(book.store, old, new)
        assert (moved.moved, moved.unmatched) == (4, ["Viola, old bar 4: down-bow (mine)"])
        assert bars(book, Layer(new.id, 1, ANN)) == [0, 2, 3, 4]
    assert bars(book, Layer(new.id, 1, BEN)) == [2]
    assert bars(book, Layer(old.id, 0, ANN)) == [0, 1, 2, 3, 4]
    assert kept_cuts(book.store, new.id) == ((2, 3),)


def test_what_is_drawn_or_erased_later_in_the_old_edition_still_arrives(book, editions):
    old, new = editions
    before, after = Layer(old.id, 0, SECTION), Layer(new.id, 1, SECTION)
    book.write([(before, early := stamp(1))])
    replace_edition(book.store, old, new)
    book.write([(before, early.toggled("ann")), (before, late := stamp(2))])
    assert (standing(book.read(after)), bars(book, after)) == ({late.id}, [3])


def test_going_back_to_the_old_edition_doubles_nothing_and_keeps_erasures(book, editions):
    old, new = editions
    before, after = Layer(old.id, 0, SECTION), Layer(new.id, 1, SECTION)
    book.write([(before, stamp(1)), (before, stamp(2))])
    replace_edition(book.store, old, new)
    book.write([(after, mark.toggled("ann")) for mark in book.read(after) if mark.pins[0].bar == 2])
    replace_edition(book.store, new, old)
    assert bars(book, before) == [2]
