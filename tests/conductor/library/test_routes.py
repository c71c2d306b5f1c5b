import json

import pytest

from conductor.memory import KIND
from library.catalogue import Catalogue
from library.store import Store
from performer.link.fetching import request
from protocol.errors import BattutaError
from tests.browser import Hall, until
from tests.library.homes import contents, piece, shelved


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    with Hall(None, Store(tmp_path_factory.mktemp("routes") / "home")) as hall:
        hall.card = shelved(hall.store, tags=["too hard for the violas"])
        hall.add(hall.store.file(hall.card.id))
        yield hall


def ask(hall, path, body=None, *, podium=True):
    headers = {"Battuta-Podium": hall.conductor.access.podium_token} if podium else {}
    address = "127.0.0.1", hall.conductor.port
    return request(address, "GET" if body is None else "POST", path, body, headers)


def test_a_stand_gets_the_programme_without_tags_and_nothing_else_of_the_library(hall):
    described = ask(hall, "/library/programme", podium=False)
    assert b"Serenade" in described and b"too hard" not in described
    for path, body in (("/library", None), ("/library", b"{}"), ("/library/files", b"x")):
        with pytest.raises(BattutaError, match="Only the podium"):
            ask(hall, path, body, podium=False)


def test_a_bad_wish_is_refused_in_words_and_changes_nothing(hall, tmp_path):
    before = contents(hall.store)[0]
    causes = [
        ([], "cannot do that"),
        ({"play": "\ud800"}, "not in this library|cannot read"),
        ({"play_set_list": "Gala"}, "no set list"),
        ({"remove": hall.card.id}, "on the programme"),
        ({"remove": "serenade"}, "on the programme"),
        ({"download": str(piece(tmp_path, "Private"))}, "begins with https://"),
        ({"remote": "cloud", "sync": True}, "no remote"),
        ({"save_set_list": ""}, "name is 1 to"),
    ]
    for wish, cause in causes:
        with pytest.raises(BattutaError, match=cause):
            ask(hall, "/library", json.dumps(wish).encode())
    with pytest.raises(BattutaError, match="cannot do that"):
        ask(hall, "/library", b"[" * 100_000)
    assert contents(hall.store)[0] | {"rehearsal": None} == before | {"rehearsal": None}


def test_a_piece_under_the_librarys_title_resumes_after_a_crash(tmp_path):
    with Hall(None, store := Store(tmp_path / "home")) as hall:
        card = Catalogue(store).edit(shelved(store).id, title="Nocturne")
        ask(hall, "/library", json.dumps({"play": card.id}).encode())
        hall.cue("goto A")
        quarter = until(lambda: hall.position().quarter)
        hall.stop()
        store.put(KIND, "Tutti", store.get(KIND, "Tutti") | {"running": True})
        hall.start()
        assert (hall.conductor.piece.title, hall.position().quarter) == ("Nocturne", quarter)
