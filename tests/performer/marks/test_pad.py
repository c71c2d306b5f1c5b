import json
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from library.marks.book import LAYER, Book
from library.store import Store
from performer.marks.pad import Pad
from protocol.marks.layer import SECTION, Layer
from tests.marks import SCORE, stamp, standing
from tests.processes import wait_until

LAYER_0 = Layer(SCORE, 0, SECTION)


@pytest.fixture
def pad(tmp_path):
    with closing(Store(tmp_path)) as store, closing(Pad(Book(store))) as pad:
        pad.open(SCORE, (0,))
        wait_until(lambda: pad.revision > 1)
        yield pad


def showing(pad):
    return {shown.mark.id: shown.saved for bar in [*pad.page.by_bar.values()] for shown in bar}


def test_a_stand_killed_a_hundred_times_while_it_writes_loses_no_saved_mark(tmp_path):
    script = Path(__file__).with_name("scribbler.py")
    lives = json.loads(subprocess.check_output([sys.executable, script, tmp_path, SCORE, "100"]))
    assert len(lives) == 100
    with closing(Store(tmp_path)) as store:
        assert store._run("PRAGMA integrity_check") == [("ok",)]
        for part, saved in enumerate(lives):
            assert saved and set(saved) <= standing(Book(store).read(Layer(SCORE, part, SECTION)))


def test_on_a_full_disk_a_mark_shows_as_not_saved_until_there_is_room(pad):
    store = pad.book.store
    pad.add(LAYER_0, first := stamp())
    wait_until(lambda: pad.saved)
    store._run("PRAGMA max_page_count = 1")  # SQLite raises this to the file's present size
    pad.add(LAYER_0, big := replace(stamp(), pins=first.pins * 2000))
    assert "full" in wait_until(lambda: pad.trouble)
    assert (pad.saved, showing(pad)) == (False, {first.id: True, big.id: False})
    assert pad.book.read(LAYER_0) == [first]
    store._run("PRAGMA max_page_count = 100000")
    wait_until(lambda: pad.saved and not pad.trouble)
    assert pad.book.read(LAYER_0) == [first, big]


def test_undo_and_redo_walk_through_drawing_and_erasing(pad):
    one, two = stamp(0), stamp(1)
    pad.add(LAYER_0, one)
    pad.add(LAYER_0, two)
    pad.erase([(LAYER_0, one.id)])
    pad.erase([(LAYER_0, two.id)], same_step=True)
    seen = []
    for step in [pad.undo] * 4 + [pad.redo] * 4:
        step()
        seen.append(len(showing(pad)))
    assert seen == [2, 1, 0, 0, 1, 2, 0, 0]
    pad.undo()
    pad.close()
    assert standing(pad.book.read(LAYER_0)) == {one.id, two.id}


def test_a_mark_of_a_newer_format_is_reported_and_left_as_it_is(pad):
    newer = {**stamp().to_plain(), "format": 2}
    pad.book.store.put(LAYER + LAYER_0.path, newer["id"], newer)
    pad.look()
    assert "newer Battuta" in wait_until(lambda: pad.trouble)
    assert pad.book.store.get(LAYER + LAYER_0.path, newer["id"]) == newer
