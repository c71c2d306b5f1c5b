import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from library import shelving
from library.catalogue import Catalogue
from library.marks.book import Book
from library.remote.sync import sync
from library.set_lists import Item, SetLists
from protocol.errors import BattutaError
from protocol.marks.layer import SECTION, Layer
from protocol.piece import Order
from tests.library.homes import (
    RIGHTS,
    contents,
    marks,
    no_room_for_files,
    own_layer,
    pencil,
    shelved,
    spoiled,
    titles,
)
from tests.webdav import Server


@pytest.fixture
def card(homes, dav):
    """A score that the laptop has sent, with a set list and a section's mark."""
    laptop = homes("laptop")
    card = shelved(laptop, rights=RIGHTS, tags=["spring"])
    SetLists(laptop).save("Gala", [Item(card.id, "80%", 2, Order(True, "", ((3, 4),)))])
    pencil(laptop, Layer(card.id, 0, SECTION))
    sync(laptop, dav.folder())
    return card


def exchange(dav, *stores):
    for store in (*stores, *stores):
        sync(store, dav.folder())


def set_lists(store):
    return {each.name: [item.tempo for item in each.items] for each in SetLists(store).all()}


def test_scores_set_lists_and_marks_reach_another_device_once(homes, dav, card):
    laptop, tablet, section = homes("laptop"), homes("tablet"), Layer(card.id, 0, SECTION)
    assert str(sync(tablet, dav.folder())).startswith("Received 1 score, 1 set list, 1 mark;")
    assert Catalogue(tablet).search() == [card]
    assert Catalogue(tablet).open(card).rights == RIGHTS
    assert SetLists(tablet).all() == SetLists(laptop).all()
    assert marks(tablet, section) == marks(laptop, section)
    for store in (laptop, tablet):
        assert str(sync(store, dav.folder())) == "Received nothing new; sent 0 files."


def test_private_marks_reach_only_a_device_with_the_same_key(homes, dav, card):
    laptop, tablet, other = homes("laptop"), homes("tablet"), homes("desk partner")
    mark = pencil(laptop, layer := own_layer(laptop, card))
    exchange(dav, laptop, tablet, other)
    Book(tablet).adopt(Book(laptop).key)
    sync(tablet, dav.folder())
    assert (marks(tablet, layer), marks(other, layer)) == ({mark}, set())
    assert not any(f'"{mark}"' in path.read_text() for path in dav.root.rglob("*.json"))


def test_changes_made_on_both_sides_are_all_kept(homes, dav, card):
    both = laptop, tablet = homes("laptop"), homes("tablet")
    sync(tablet, dav.folder())
    for store, tempo in zip(both, ("60", "70"), strict=True):
        Catalogue(store).edit(card.id, tags=[tempo])
        SetLists(store).save("Gala", [Item(card.id, tempo)])
        pencil(store, Layer(card.id, 0, SECTION))
    with ThreadPoolExecutor() as pool:  # and at the same moment
        list(pool.map(lambda store: sync(store, dav.folder()), both))
    exchange(dav, *both)
    assert set_lists(laptop) == set_lists(tablet)
    assert sorted(set_lists(laptop).values()) == [["60"], ["70"]]
    for store in both:
        assert Catalogue(store).get(card.id).tags == ("60", "70")
        assert len(marks(store, Layer(card.id, 0, SECTION))) == 3


def test_a_deleted_set_list_goes_everywhere_and_a_removed_score_only_here(homes, dav, card):
    laptop, tablet = homes("laptop"), homes("tablet")
    sync(tablet, dav.folder())
    SetLists(tablet).delete("Gala")
    shelving.remove_score(tablet, card)
    exchange(dav, tablet, laptop)
    assert set_lists(laptop) == set_lists(tablet) == {}
    assert (titles(laptop), titles(tablet)) == (["Serenade"], [])


def test_a_read_only_folder_still_gives_what_it_has(homes, dav, card):
    with Server(dav.root, read_only=True) as library:
        assert "read-only" in str(sync(homes("tablet"), library.folder()))
    assert titles(homes("tablet")) == ["Serenade"]


def newer(content):
    return json.dumps(json.loads(content) | {"format": 2}).encode()


@pytest.mark.parametrize(
    ("place", "spoil", "cause"),
    [
        ("scores", lambda content: content[:-9], "Serenade came damaged"),
        ("lists", lambda content: content[:-9], "damaged"),
        ("marks", lambda content: content[:-9], "damaged"),
        ("lists", newer, "newer Battuta"),
        ("marks", newer, "newer Battuta"),
    ],
)
def test_a_bad_file_on_the_server_is_named_and_changes_nothing(
    homes, dav, card, place, spoil, cause
):
    (path,) = (dav.root / "Battuta" / place).iterdir()
    path.write_bytes(spoil(path.read_bytes()))
    dav.requests.clear()
    with pytest.raises(BattutaError, match=f"{path.name}: .*{cause}"):
        sync(homes("tablet"), dav.folder())
    assert contents(homes("tablet")) == ({}, {})
    assert {method for method, *_ in dav.requests} == {"PROPFIND", "GET"}


def test_a_cut_line_or_a_full_disk_changes_nothing_and_the_next_sync_works(homes, dav, card):
    tablet = homes("tablet")
    with no_room_for_files(), pytest.raises(BattutaError, match="No space left"):
        sync(tablet, dav.folder())
    dav.publish(f"/dav/Battuta/scores/{card.id}", b"<?xml", Content_Length="5000")
    with pytest.raises(BattutaError, match="broke off"):
        sync(tablet, dav.folder())
    assert contents(tablet) == ({}, {})
    dav.trouble = lambda *_: None
    assert sync(tablet, dav.folder()).scores == 1


def test_a_full_server_is_explained_and_keeps_what_it_had(homes, dav, card):
    before = {path: path.read_bytes() for path in dav.root.glob("*/*/*")}
    shelved(homes("laptop"), "March")
    dav.trouble = lambda method, _: method == "MOVE" and ("507 Insufficient Storage", {}, b"")
    with pytest.raises(BattutaError, match="the server's disk is full"):
        sync(homes("laptop"), dav.folder())
    assert {path: path.read_bytes() for path in dav.root.glob("*/*/*")} == before


STEP = st.tuples(st.integers(0, 2), st.sampled_from(["save", "delete", 0, 1, 2]))


@settings(max_examples=settings.default.max_examples // 2)
@given(steps=st.lists(STEP, min_size=4, max_size=12))
def test_three_devices_agree_on_their_set_lists_whatever_they_did_in_what_order(homes, steps):
    devices = [SetLists(homes(name)) for name in "abc"]
    for store in map(homes, "abc"):
        store._db.executescript("PRAGMA synchronous = OFF; DELETE FROM records")

    def tell(one, other):
        return sum(other.merge(each) for each in one.all(deleted_too=True))

    for number, (who, what) in enumerate(steps):
        if isinstance(what, int):
            tell(devices[who], devices[what])
        elif what == "save":
            devices[who].save("Gala", [Item("a" * 64, str(number))])
        elif devices[who].get("Gala"):
            devices[who].delete("Gala")
    for _ in range(3):
        changes = sum(tell(one, other) for one in devices for other in devices)
    assert changes == 0 and devices[0].all() == devices[1].all() == devices[2].all()


def test_a_list_with_any_one_value_spoiled_is_taken_whole_or_not_at_all(homes, dav, card):
    (path,) = (dav.root / "Battuta" / "lists").iterdir()
    plain, tablet, folder = json.loads(path.read_bytes()), homes("tablet"), dav.folder()
    dav.trouble = lambda method, _: method == "PUT" and ("403 Forbidden", {}, b"")

    @settings(max_examples=settings.default.max_examples // 3)
    @given(st.data())
    def check(data):
        tablet._db.execute("DELETE FROM records")
        path.write_text(json.dumps(spoiled(data, plain)))
        try:
            sync(tablet, folder)
        except BattutaError:
            assert tablet.kinds() == []
        for set_list in SetLists(tablet).all():
            shelving.lines_of(tablet, set_list)

    check()
