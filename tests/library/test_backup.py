import json
import os
import shutil
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from library import backup, keys, shelving
from library.catalogue import Catalogue
from library.marks.book import Book
from library.progress import Attempt, Progress, Student
from library.remote import accounts
from library.set_lists import Item, SetLists
from library.store import Store
from library.takes import Take, Takes
from protocol.errors import BattutaError
from protocol.marks.layer import SECTION, Layer
from protocol.piece import Order
from tests.library.homes import (
    contents,
    marks,
    no_room_for_files,
    no_room_for_records,
    own_layer,
    pencil,
    shelved,
    spoiled,
    titles,
)


def furnish(store):
    card = shelved(store, tags=["spring"])
    SetLists(store).save("Gala", [Item(card.id, "80%", 2, Order(cuts=((3, 4),)))])
    pencil(store, own_layer(store, card))
    pencil(store, Layer(card.id, 0, SECTION))
    store.put(accounts.KIND, "cloud", {"format": 1, "url": "https://x.invalid/", "user": "u"})
    store.put("stand settings 1", "0/zoom", 1.5)
    keys.own_control_key(store)
    files = [store.add_file(content) for content in (b"piece", b"fLaC", b"time,quarter")]
    take = Take("t1", 1e9, card.title, 0, "Viola", "1–8", 9.0, 0.0, 32.0, card.id, *files)
    Takes(store).add(take)
    Progress(store).save(Student("Desk 3", "tenor"))
    Progress(store).add(Attempt(take.id, "Desk 3", 1e9, 1, "steps", 52.0, 4.5, 4.0))
    return card


def all_but_secrets(store):
    records = {kind: store.all(kind) for kind in store.kinds() if kind != keys.KIND}
    return records, list(filter(store.has_file, store.files()))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A backup, and the members of its zip."""
    store = Store(tmp_path_factory.mktemp("saved") / "home")
    furnish(store)
    backup.back_up(store, path := store.folder.with_name("season.zip"), with_keys=True)
    store.close()
    with zipfile.ZipFile(path) as archive:
        return path, {name: archive.read(name) for name in archive.namelist()}


def repacked(path, members, index=None):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            changed = index is not None and name == backup.INDEX
            archive.writestr(name, json.dumps(index) if changed else content)
    return path


def test_one_command_saves_a_home_and_one_brings_it_all_back(
    library, store, homes, tmp_path, monkeypatch
):
    furnish(store)
    assert "1 score, 1 set list, 1 take and 2 marks" in library("backup", tmp_path / "season.zip")
    monkeypatch.setenv("BATTUTA_HOME", str(homes("new").folder))
    for _ in range(2):
        library("restore", tmp_path / "season.zip")
        assert all_but_secrets(homes("new")) == all_but_secrets(store)
    (take,) = Takes(homes("new")).all()
    assert Takes(homes("new")).path(take.audio, "sound").read_bytes() == b"fLaC"
    assert Progress(homes("new")).student("desk 3").voice == "tenor"


def test_a_removed_score_keeps_its_file_while_a_take_needs_it(store):
    card = furnish(store)
    SetLists(store).delete("Gala")
    shelving.remove_score(store, card)
    assert titles(store) == [] and store.has_file(card.id)


def test_the_control_key_goes_along_only_if_asked_for(store, homes, tmp_path):
    key, path = keys.own_control_key(store), tmp_path / "season.zip"
    backup.back_up(store, path)
    with zipfile.ZipFile(path) as archive:
        assert key.encode() not in archive.read(backup.INDEX)
    backup.back_up(store, path, with_keys=True)
    backup.restore(homes("new"), path)
    assert keys.own_control_key(homes("new")) == key


def test_a_restore_brings_back_what_was_deleted_and_keeps_what_is_newer(store, tmp_path):
    card, gone = furnish(store), shelved(store, "Gone")
    backup.back_up(store, tmp_path / "season.zip")
    Catalogue(store).edit(card.id, title="Nocturne")
    shelving.remove_score(store, gone)
    SetLists(store).delete("Gala")
    later = pencil(store, own_layer(store, card))

    backup.restore(store, tmp_path / "season.zip")

    assert titles(store) == ["Gone", "Nocturne"] and store.has_file(gone.id)
    assert SetLists(store).named("Gala").items[0].tempo == "80%"
    assert len(marks(store, own_layer(store, card)) - {later}) == 1


def test_a_damaged_score_is_named_and_does_not_spoil_the_backup(library, store, homes, tmp_path):
    good, bad = furnish(store), shelved(store, "Rotten")
    store.file(bad.id).write_bytes(b"rot")
    library("backup", tmp_path / "season.zip")
    assert "damaged or missing here: Rotten" in library.err
    backup.restore(homes("new"), tmp_path / "season.zip")
    assert homes("new").has_file(good.id) and bad.id not in homes("new").files()


def test_a_backup_that_fails_spares_the_last_one_and_any_other_file(
    library, store, tmp_path, monkeypatch
):
    (folder := tmp_path / "stick").mkdir()
    library("backup", folder / "season.zip")
    (folder / "thesis.zip").write_text("years of work")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    furnish(store)
    with no_room_for_files():
        assert "season.zip: No space left" in library("backup", folder / "season.zip", code=2)
    assert "not a backup" in library("backup", folder / "thesis.zip", code=2)
    monkeypatch.setattr(backup, "LARGEST_INDEX", 100)
    assert "larger than the limit" in library("backup", folder / "season.zip", code=2)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_bad_backup_is_explained_and_changes_nothing(library, store, saved, tmp_path):
    (path, members), before = saved, contents(store)
    index, bad = json.loads(members[backup.INDEX]), tmp_path / "bad.zip"
    score = next(name for name in members if name != backup.INDEX)

    def complaint(file):
        said = library("restore", file, code=2)
        assert contents(store) == before and file.name in said
        return said

    assert "No such file" in complaint(bad)
    bad.write_bytes(path.read_bytes()[:-40])
    assert "cut off" in complaint(bad)
    assert "not a Battuta backup" in complaint(repacked(bad, {"a.txt": b""}))
    assert "newer Battuta" in complaint(repacked(bad, members, index | {"format": 2}))
    assert "damaged" in complaint(repacked(bad, members | {score: b"rot"}))
    assert "damaged" in complaint(repacked(bad, members, index | {"files": ["../../x"]}))
    remote = [*index["records"], ("remote", "other", {"format": 1})]
    assert "damaged" in complaint(repacked(bad, members, index | {"records": remote}))
    newer = [
        (k, key, v | {"format": 2} if k == "set list" else v) for k, key, v in index["records"]
    ]
    assert "newer Battuta" in complaint(repacked(bad, members, index | {"records": newer}))


def test_a_restore_with_no_room_changes_nothing(store, saved, tmp_path, monkeypatch):
    (path, members), before = saved, contents(store)
    index = json.loads(members[backup.INDEX])
    index["records"].append(("note", "long", "long" * 5000))
    with no_room_for_records(store), pytest.raises(BattutaError, match="disk is full"):
        backup.restore(store, repacked(tmp_path / "long.zip", members, index))
    with no_room_for_files(), pytest.raises(BattutaError, match="No space left"):
        backup.restore(store, path)
    usage = shutil.disk_usage(tmp_path)._replace(free=10)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(BattutaError, match="has less room"):
        backup.restore(store, path)
    assert contents(store) == before


def restores_whole_or_not_at_all(path):
    store = Store(path.with_name(os.urandom(8).hex()))
    try:
        backup.restore(store, path)
    except BattutaError:
        assert contents(store) == ({}, {})
    else:  # and what came in can be read, and saved again
        Catalogue(store).search("a")
        for set_list in SetLists(store).all():
            shelving.lines_of(store, set_list)
            with suppress(BattutaError):
                shelving.open_set_list(store, set_list)
        for layer in Book(store).layers():
            Book(store).read(layer)
        accounts.listed(store)
        Takes(store).all()
        Takes(store).uses("f" * 64)
        Progress(store).histories()
        backup.back_up(store, path.with_name("again.zip"))
    store.close()
    shutil.rmtree(store.folder)


@given(data=st.data())
def test_a_backup_with_any_one_value_spoiled_restores_whole_or_not_at_all(saved, tmp_path, data):
    index = json.loads(saved[1][backup.INDEX])
    if data.draw(st.integers(0, 3)):
        index["records"] = spoiled(data, index["records"])
    else:
        index = spoiled(data, index)
    restores_whole_or_not_at_all(repacked(tmp_path / "fuzzed.zip", saved[1], index))


@given(changes=st.lists(st.tuples(st.integers(-260, 120), st.integers(0, 255)), min_size=1))
def test_a_backup_with_spoiled_bytes_restores_whole_or_not_at_all(saved, tmp_path, changes):
    content = bytearray(saved[0].read_bytes())
    for place, byte in changes:  # at both ends, where a zip keeps its directories
        content[place] = byte
    (tmp_path / "fuzzed.zip").write_bytes(content)
    restores_whole_or_not_at_all(tmp_path / "fuzzed.zip")
