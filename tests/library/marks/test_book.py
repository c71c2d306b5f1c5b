import contextlib
import itertools
import json
import threading

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conductor.marks.leaders import Leaders
from library.marks import bundle
from library.marks.book import EDITION, KEY, LAYER, LEADER, LEADS, Book
from library.marks.cuts import MADE, PLAYED, kept_cuts
from library.store import Store
from protocol.errors import BattutaError
from protocol.marks.edition import Edition
from protocol.marks.layer import SECTION, Layer
from protocol.marks.mark import Kind, Mark, Pin
from tests.marks import ANN, ANN_KEY, BEN, BEN_KEY, JSON, REVISED, SCORE, damaged, stamp, standing

SHARED, PRIVATE = Layer(SCORE, 0, SECTION), Layer(SCORE, 0, ANN)
desks, picks = st.integers(0, 2), st.integers(0, 30)


@pytest.fixture
def new_book(tmp_path):
    books = []

    def make(key=None, home=None):
        books.append(Book(Store(tmp_path / (home or str(len(books))))))
        if key:
            books[-1].adopt(key)
        return books[-1]

    yield make
    for book in books:
        book.store.close()


@pytest.fixture
def three_desks(new_book):
    books = [new_book() for _ in range(3)]
    for book in books:
        book.store._db.execute("PRAGMA synchronous = OFF")  # only for speed: nothing crashes here
    return books, itertools.count()


@settings(max_examples=50)
@given(
    st.lists(
        st.tuples(st.sampled_from(["draw", "erase", "undo", "send", "hear"]), desks, picks),
        min_size=8,
        max_size=30,
    ),
    st.randoms(use_true_random=False),
)
def test_marks_made_apart_merge_in_any_order_with_none_lost_doubled_or_back_from_erasure(
    three_desks, steps, rng
):
    books, runs = three_desks
    layer = Layer(f"{next(runs):064x}", 0, SECTION)
    drawn, erasures, post = set(), [], []
    for step, desk, pick in steps:
        book = books[desk]
        marks = {mark.id: mark for mark in book.read(layer)}
        showing = sorted(standing(marks.values()))
        own = [name for hand, name in erasures if hand == desk]
        if step == "draw":
            book.write([(layer, mark := stamp(pick))])
            drawn.add(mark.id)
        elif step == "erase" and showing:
            erasures.append((desk, name := showing[pick % len(showing)]))
            book.write([(layer, marks[name].toggled(f"hand{desk}"))])
        elif step == "undo" and own:
            erasures.remove((desk, own[-1]))
            book.write([(layer, marks[own[-1]].toggled(f"hand{desk}"))])
        elif step == "send":
            post.append(bundle.export(book.store, layer.score))
        elif step == "hear" and post:
            bundle.merge(book.store, post[pick % len(post)])
    post += [bundle.export(book.store, layer.score) for book in books]
    for book in books:
        for letter in rng.sample(post * 2, 2 * len(post)):  # stale ones too, and each twice
            bundle.merge(book.store, letter)
        left = sorted(mark.id for mark in book.read(layer) if not mark.erased)
        assert left == sorted(drawn - {name for _, name in erasures})


def test_a_reader_is_told_of_each_change_once_even_to_the_newest_mark(new_book):
    book, mark = new_book(), stamp()
    book.write([(SHARED, mark)])
    _, serial = book.changes([SHARED])
    book.write([(SHARED, mark)])
    assert book.changes([SHARED], serial) == ({}, serial)
    book.write([(SHARED, mark.toggled("ann"))])
    assert book.changes([SHARED], serial)[0] == {SHARED: [mark.toggled("ann")]}


def test_stands_that_share_a_home_lose_none_of_each_others_erasures(new_book):
    mark = stamp()

    def work(book, hand):
        copy = mark
        for _ in range(5):
            book.write([(SHARED, copy := copy.toggled(hand)), (SHARED, stamp())])

    stands = [threading.Thread(target=work, args=(new_book(home="one"), h)) for h in "abc"]
    for stand in stands:
        stand.start()
    for stand in stands:
        stand.join()
    marks = {mark.id: mark for mark in new_book(home="one").read(SHARED)}
    assert len(marks) == 16
    assert marks[mark.id].erasures == {"a": 5, "b": 5, "c": 5}


def test_a_shared_folder_shows_private_marks_only_to_their_key(new_book):
    ann, secret = new_book(ANN_KEY), Mark("s", Kind.TEXT, (Pin(0, 0, 0, 0),), "he drags here")
    ann.write([(PRIVATE, secret), (SHARED, bowing := stamp()), (Layer(SCORE, 0, BEN), stamp())])
    file = bundle.export(ann.store, SCORE)
    assert file == bundle.export(ann.store, SCORE)
    assert b"drags" not in file and BEN.encode() not in file
    ben, tablet = new_book(BEN_KEY), new_book(ANN_KEY)
    assert bundle.merge(ben.store, file) == 1
    assert (ben.layers(), ben.read(SHARED)) == ([SHARED], [bowing])
    bundle.merge(tablet.store, file)
    assert tablet.read(PRIVATE) == [secret]


def test_a_broken_or_newer_file_changes_nothing(new_book):
    ann, tablet = new_book(ANN_KEY), new_book(ANN_KEY)
    ann.write([(SHARED, stamp()), (PRIVATE, stamp())])
    good = bundle.export(ann.store, SCORE)
    forged = json.loads(good)
    forged["layers"][PRIVATE.path] = forged["layers"][PRIVATE.path][4:]
    newer = good.replace(b'"format":1,"layers"', b'"format":2,"layers"')
    for bad, cause in [
        (good[:-9], "damaged"),
        (json.dumps(forged).encode(), "damaged"),
        (b"[" * 99999, "damaged"),
        (newer, "newer"),
    ]:
        with pytest.raises(BattutaError, match=cause):
            bundle.merge(tablet.store, good, bad)
        assert tablet.layers() == []


EDITIONS = [Edition(REVISED, SCORE, (0,), (0,), ("1",), ("Viola",)).to_plain()]
LAYERS = {SHARED.path: [stamp().to_plain()], PRIVATE.path: "c2VhbGVk"}


@pytest.mark.parametrize("path", LAYERS, ids=["shared", "private"])
@given(data=st.data())
def test_any_file_gives_only_our_own_error(three_desks, path, data):
    book, plain = three_desks[0][0], {"format": 1, "layers": {path: LAYERS[path]}}
    book.adopt(ANN_KEY)
    file = json.dumps(data.draw(damaged(plain | {"editions": EDITIONS}))).encode()
    with contextlib.suppress(BattutaError):
        bundle.merge(book.store, file)
    assert bundle.merge(book.store, bundle.export(book.store, SCORE)) == 0


def backup(book):
    kinds = book.store.kinds("marks")
    return [(kind, key, value) for kind in kinds for key, value in book.store.all(kind).items()]


def test_a_backup_brings_back_the_key_and_not_what_was_erased_since(new_book):
    ann, fresh, mark = new_book(ANN_KEY), new_book(BEN_KEY), stamp()
    ann.write([(PRIVATE, mark)])
    records = backup(ann)
    bundle.restore(fresh.store, records)
    assert (fresh.key, fresh.read(PRIVATE)) == (ANN_KEY, [mark])
    ann.write([(PRIVATE, mark.toggled("ann"))])
    bundle.restore(ann.store, records)
    assert standing(ann.read(PRIVATE)) == set()


@given(st.sampled_from([KEY, EDITION, LEADS, LEADER, MADE, PLAYED, LAYER + SHARED.path]), JSON)
def test_any_record_of_a_backup_is_refused_or_can_be_used(three_desks, kind, value):
    book = three_desks[0][0]
    book.adopt(ANN_KEY)
    name = ANN if kind == LEADS else SCORE
    book.store.delete(kind, name)
    with contextlib.suppress(BattutaError):
        bundle.restore(book.store, [(kind, name, value)])
    assert kept_cuts(book.store, SCORE) == kept_cuts(book.store, SCORE, PLAYED) == ()
    assert all(isinstance(section, str) for section in book.sections)
    assert Leaders(book.store).describe([]) == []


def test_a_backup_adds_to_the_marks_of_a_home_that_has_its_own(new_book):
    old, new, mine = new_book(ANN_KEY), new_book(BEN_KEY), Layer(SCORE, 0, BEN)
    old.write([(PRIVATE, first := stamp())])
    new.write([(mine, second := stamp())])
    bundle.restore(new.store, backup(old))
    assert (new.key, standing(new.read(mine))) == (BEN_KEY, {first.id, second.id})
