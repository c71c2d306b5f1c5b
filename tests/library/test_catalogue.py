import json
import zipfile

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from battuta.cli import main
from library.cards import Card
from library.catalogue import Catalogue
from library.set_lists import Item, SetLists
from library.sources import open_score
from library.store import Store
from protocol.errors import BattutaError
from protocol.piece import Order
from tests.library.homes import (
    RIGHTS,
    TUNE,
    contents,
    marks,
    no_room_for_files,
    no_room_for_records,
    own_layer,
    pencil,
    piece,
    shelved,
    titles,
)


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("season") / "home")
    shelved(store, "Sérénade", "Antonín Dvořák", ("Violin", "Viola"), tags=["Spring", "on hire"])
    shelved(store, "Study No. 10", "Witold Lutosławski", ("Flûte",), tags=["springboard"])
    shelved(store, "Study No. 2", "Johann Strauß", ("Viola",))
    shelved(store, "Viola, 100% _sure_", "Чайковский", ("Oboe",))
    yield store
    store.close()


@pytest.mark.parametrize(
    ("words", "filters", "found"),
    [
        ("DVORAK serenade", {}, ["Sérénade"]),
        ("Se\u0301re\u0301", {}, ["Sérénade"]),
        ("lutoslawski flute", {}, ["Study No. 10"]),
        ("strauss", {}, ["Study No. 2"]),
        ("ЧАЙКОВСКИЙ", {}, ["Viola, 100% _sure_"]),
        ("study", {}, ["Study No. 2", "Study No. 10"]),
        ("dvorak study", {}, []),
        ("%", {}, ["Viola, 100% _sure_"]),
        ("' OR 1=1 --", {}, []),
        ("spring", {}, ["Sérénade", "Study No. 10"]),
        ("", {"tags": ["SPRING", "on hire"]}, ["Sérénade"]),
        ("", {"tags": ["spring"]}, ["Sérénade"]),
        ("", {"instruments": ["viola"]}, ["Sérénade", "Study No. 2"]),
        ("", {"title": "viola"}, ["Viola, 100% _sure_"]),
        ("", {"composer": "viola"}, []),
        ("study", {"composer": "witold"}, ["Study No. 10"]),
        ("Title:viola", {}, ["Viola, 100% _sure_"]),
        ("instrument:viola tag:hire", {}, ["Sérénade"]),
    ],
)
def test_search_and_filters_set_accents_and_case_aside(season, words, filters, found):
    assert titles(season, words, **filters) == found


def test_a_folder_is_added_once_with_all_its_scores_and_none_of_its_litter(library, tmp_path):
    folder = tmp_path / "Season"
    piece(folder / "Spring", "March", "Anon.").rename(folder / "Spring" / "MARCH.XML")
    with zipfile.ZipFile(folder / "air.mxl", "w") as archive:
        archive.write(piece(tmp_path, "Air", parts=("Oboe", "Cello")), "air.xml")
    for litter in ("._air.mxl", "notes.txt", "__MACOSX/air.mxl"):
        (folder / litter).parent.mkdir(exist_ok=True)
        (folder / litter).write_bytes(b"\0\5\26\7")

    assert library("add", folder).count("Added") == 2
    assert library("add", folder, tmp_path / "Season" / "air.mxl").count("Already there") == 3
    listed = json.loads(library("list", "--json"))
    assert [(s["title"], s["composer"], s["parts"]) for s in listed] == [
        ("Air", "", ["Oboe", "Cello"]),
        ("March", "Anon.", ["Viola"]),
    ]
    assert "March" not in library("list", "--instrument", "cello")


def test_a_bad_file_is_named_and_does_not_keep_out_the_others(library, store, tmp_path):
    piece(tmp_path / "in", "Waltz")
    (tmp_path / "in" / "Broken.mxl").write_bytes(b"PK\3\4 and no more")
    assert "Broken.mxl" in library("add", tmp_path / "in", code=2)
    assert titles(store) == ["Waltz"] and len(store.files()) == 1


def test_a_doubt_about_a_file_is_passed_on(library, tmp_path):
    path = piece(tmp_path, "Élégie")
    path.write_bytes(path.read_text("utf-8").encode("cp1252"))
    assert "Élégie" in library("add", path) and "Windows-1252" in library.err


def test_a_full_disk_adds_nothing(library, store, tmp_path):
    before = contents(store)
    with no_room_for_files():
        assert "No space left" in library("add", piece(tmp_path), code=2)
    with no_room_for_records(store), pytest.raises(BattutaError, match="disk is full"):
        shelved(store, tags=[f"{n:0900}" for n in range(9)])
    assert contents(store) == before


def test_edited_details_are_found_and_outlast_adding_the_file_again(library, store, tmp_path):
    library("add", path := piece(tmp_path, rights=RIGHTS), "--tag", "old, Strings")
    shown = library("edit", "serenade", "--title", "Nocturne", "--untag", "OLD", "--tag", "strings")
    library("add", path)
    (card,) = Catalogue(store).search("nocturne")
    assert (card.tags, card.rights, card.source) == (("Strings",), RIGHTS, path.name)
    assert RIGHTS in shown and titles(store, "serenade") == []
    assert "cannot be empty" in library("edit", "nocturne", "--title", " ", code=2)


def test_a_title_is_a_score_for_any_command_after_the_file_is_gone(library, tmp_path, capsys):
    library("add", path := piece(tmp_path))
    library("edit", "serenade", "--title", "Rêverie")
    original = path.read_bytes()
    path.unlink()
    assert main(["inspect", "REVERIE", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["title"] == "Rêverie"
    library("export", "reverie", path)
    assert path.read_bytes() == original
    assert "left alone" in library("export", "reverie", path, code=2)


def test_a_whole_title_wins_and_a_name_that_fits_several_lists_them(store):
    one, two = shelved(store, "Suite"), shelved(store, "Suite No. 2")
    assert open_score("suite").id == one.id
    assert open_score(two.short_id.upper()).id == open_score("suite 2").id == two.id
    with pytest.raises(BattutaError, match=f"fits 2 scores.*{one.short_id}.*{two.short_id}"):
        open_score("suit")
    with pytest.raises(BattutaError, match="no such file, and no such title"):
        open_score("x" * 5000)


def test_a_damaged_file_is_noticed_and_mended_by_adding_it_again(store):
    card = shelved(store)
    store.file(card.id).write_bytes(b"rot")
    with pytest.raises(BattutaError, match="Serenade: its file in the library is damaged"):
        open_score("serenade")
    shelved(store)
    assert open_score("serenade").id == card.id


def test_removing_needs_the_whole_title_and_keeps_the_marks(library, store):
    layer = own_layer(store, shelved(store))
    mark = pencil(store, layer)
    library("setlist", "add", "Gala", "serenade")
    assert "whole title" in library("remove", "seren", code=2)
    assert "in the set list Gala" in library("remove", "serenade", code=2)
    library("setlist", "delete", "gala")
    library("remove", "serenade")
    assert titles(store) == store.files() == []
    assert marks(store, own_layer(store, shelved(store))) == {mark}


def test_a_corrected_edition_takes_over_details_set_lists_and_marks(library, store, tmp_path):
    old = shelved(store, tags=["spring"], rights=RIGHTS)
    kept, _ = pencil(store, own_layer(store, old), 4), pencil(store, own_layer(store, old), 7)
    library("setlist", "add", "Gala", "serenade", "--cut", 5, 6, "--tempo", 90)
    corrected = piece(tmp_path, "v2", tune="r:4 | r:4 | " + TUNE.replace("| C5:4 ", ""))

    said = library("replace", "serenade", corrected)

    (new,) = Catalogue(store).search()
    assert new.id != old.id
    assert (new.title, new.tags, new.rights) == ("Serenade", ("spring",), RIGHTS)
    assert SetLists(store).named("Gala").items == (Item(new.id, "90", 0, Order(cuts=((6, 7),))),)
    assert marks(store, own_layer(store, new)) == {kept}
    assert "moved 1 mark" in said and "No matching bar: Viola, old bar 8" in said


CARDS = st.builds(
    Card,
    st.just("a" * 64),
    st.sampled_from("AB"),
    st.sampled_from(["", "C", "D"]),
    tags=st.sampled_from([(), ("x",), ("X",), ("x", "y")]),
    version=st.dictionaries(st.sampled_from("pq"), st.integers(1, 2)),
)


@given(CARDS, CARDS)
@example(Card("a" * 64, "A"), Card("a" * 64, "B", tags=("x",)))
def test_two_devices_merge_a_card_to_the_same_one(ours, theirs):
    merged = ours.merged(theirs)
    assert merged == theirs.merged(ours) == merged.merged(ours) == merged.merged(theirs)
