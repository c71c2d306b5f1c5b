import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from library import staging
from library import store as storage
from library.store import DATABASE, Store
from protocol.errors import BattutaError
from tests.library.homes import contents, no_room_for_files, no_room_for_records

WORKER = """
import sys
from library.store import Store
store = Store()
for turn in range(15):
    with store.transaction():
        store.put("count", "all", store.get("count", "all", 0) + 1)
    store.put("turn", f"{sys.argv[1]}/{turn}", store.add_file(b"the same %d" % turn))
"""


def version(folder):
    with closing(sqlite3.connect(folder / DATABASE)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


def test_a_file_is_kept_once_under_its_hash_and_mended_when_it_comes_again(store):
    name = store.add_file(b"abc")
    assert name == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    store.file(name).write_bytes(b"ab")
    assert not store.has_file(name)
    store.add_file(b"abc")
    assert store.files() == [name] and store.file(name).read_bytes() == b"abc"


def test_only_a_hash_names_a_file(store):
    with pytest.raises(BattutaError, match="not the hash"):
        store.file(f"../{DATABASE}")


def test_a_transaction_that_fails_leaves_nothing_even_from_those_inside_it(store):
    with pytest.raises(ZeroDivisionError), store.transaction():
        with store.transaction():
            store.put("a", "b", 1)
        store.put("a", "c", 1 / 0)
    assert store.kinds() == []


def test_a_home_of_format_1_as_it_was_released_can_be_read(tmp_path):
    with closing(sqlite3.connect(tmp_path / DATABASE)) as db:
        db.executescript("""
            CREATE TABLE records (serial INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL,
                key TEXT NOT NULL, value TEXT NOT NULL, UNIQUE (kind, key));
            INSERT INTO records VALUES (1, 'a', 'b', '[1]');
            PRAGMA user_version = 1;""")
    with closing(Store(tmp_path)) as store:
        assert store.get("a", "b") == [1]


def test_an_older_home_is_migrated_once_through_every_step(store, monkeypatch):
    store.put("n", "n", 1)
    steps = ("UPDATE records SET value = value + 1",), ("UPDATE records SET value = value * 10",)
    monkeypatch.setattr(storage, "MIGRATIONS", storage.MIGRATIONS + steps)
    Store(store.folder).close()
    Store(store.folder).close()
    assert store.get("n", "n") == 20
    assert version(store.folder) == len(storage.MIGRATIONS)


def test_a_migration_that_fails_leaves_the_old_format_whole(store, monkeypatch):
    store.put("n", "n", 1)
    before = version(store.folder)
    steps = ("DELETE FROM records",), ("UPDATE nothing SET at = 'all'",)
    monkeypatch.setattr(storage, "MIGRATIONS", storage.MIGRATIONS + steps)
    with pytest.raises(BattutaError):
        Store(store.folder)
    assert (store.get("n", "n"), version(store.folder)) == (1, before)


def test_a_newer_home_is_refused_and_not_touched(store, library):
    store._db.execute("PRAGMA user_version = 99")
    before = (store.folder / DATABASE).read_bytes()
    assert f"{store.folder} was written by a newer Battuta" in library("list", code=2)
    assert (store.folder / DATABASE).read_bytes() == before


def test_a_database_that_is_none_is_named_and_not_touched(tmp_path):
    (tmp_path / DATABASE).write_bytes(junk := b"a shopping list " * 100)
    with pytest.raises(BattutaError, match="not a database"):
        Store(tmp_path)
    assert (tmp_path / DATABASE).read_bytes() == junk


def test_a_full_disk_changes_nothing_and_the_store_goes_on_afterwards(store):
    store.put("a", "b", 1)
    before = contents(store)
    with no_room_for_records(store), pytest.raises(BattutaError, match="disk is full"):  # noqa: SIM117
        with store.transaction():
            store.put("a", "b", 2)
            store.put("a", "c", "long" * 5000)
    with no_room_for_files(), pytest.raises(BattutaError, match="No space left"):
        store.add_file(b"abc")
    assert contents(store) == before
    store.put("a", "c", "long" * 5000)


def test_what_a_killed_process_left_half_fetched_is_swept_up_a_day_later(store):
    old, recent = (store.folder / f"{staging.PREFIX}{name}" for name in "ab")
    for folder in (old, recent):
        folder.mkdir()
    os.utime(old, (0, time.time() - staging.ABANDONED_SECONDS - 1))
    store.add_file(b"abc")
    assert (old.exists(), recent.exists()) == (False, True)


def test_processes_that_start_together_in_a_new_home_lose_no_write(home):
    workers = [subprocess.Popen([sys.executable, "-c", WORKER, name]) for name in "abcd"]
    assert [worker.wait() for worker in workers] == [0] * 4
    with closing(Store()) as store:
        assert store.get("count", "all") == len(store.all("turn")) == 60
        assert set(store.all("turn").values()) == set(filter(store.has_file, store.files()))
