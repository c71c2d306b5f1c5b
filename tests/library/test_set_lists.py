import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from library.set_lists import Item, SetLists
from notation.reading.score import read_score
from protocol.rehearsal import MOST_PIECES, prepared
from tests.library.homes import contents, piece, shelved, titles

SETTINGS = [
    *("tempo 72.5", "tempo 80%", "tempo score", "beats 2", "repeats skip", "repeats take"),
    *("cut 1 1", "cut 3 4", "cut A 6", "cut 7 7", "order 5-8 1-4"),
]


@pytest.fixture(scope="module")
def score(tmp_path_factory):
    return read_score(piece(tmp_path_factory.mktemp("piece")))


@given(cues=st.lists(st.sampled_from(SETTINGS), unique=True, max_size=5))
def test_a_saved_piece_comes_back_with_the_same_bars_and_tempo(score, cues):
    wanted = prepared(score, cues)
    saved = Item.of(score.id, wanted.piece.order, wanted.opening)
    again = prepared(score, saved.cues(score))
    assert again.piece.id == wanted.piece.id
    assert Item.of(score.id, again.piece.order, again.opening) == saved
    assert again.opening.quarter == 0


def test_a_set_list_is_made_set_up_and_put_in_order(library, store, tmp_path):
    shelved(store, "Air")
    library("setlist", "add", "Fête", "air", piece(tmp_path, "March"), "air", "--tempo", "90%")
    library("setlist", "set", "FETE", 2, "--repeats", "skip", "--cut", "A", 6, "--tempo", 66)
    library("setlist", "move", "fete", 2, 1)
    assert library("setlist", "drop", "fete", 3).splitlines() == [
        "1  March  tempo 66, no repeats, cut 5-6",
        "2  Air    tempo 90%",
    ]
    assert titles(store) == ["Air", "March"]
    assert library("setlist").split() == ["Fête", "2", "pieces"]
    library("setlist", "set", "fete", 1, "--no-cuts", "--tempo", "score")
    first = json.loads(library("setlist", "show", "fete", "--json"))[0]
    assert (first["tempo"], first["order"]["cuts"]) == ("", [])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("set", "Gala", 1, "--tempo", 9000), "600"),
        (("set", "Gala", 1, "--cut", 3, 99), "99"),
        (("set", "Gala", 1, "--cut", 1, 8), "bar"),
        (("set", "Gala", 2), "no piece 2"),
        (("move", "Gala", 1, 0), "no piece 0"),
        (("add", "Gala", "serenade", "nothing"), "no such title"),
        (("add", "Gala", *["serenade"] * MOST_PIECES), "at most 200"),
        (("add", " ", "serenade"), "name is 1 to 80"),
        (("show", "Ball"), "there are Gala"),
    ],
)
def test_a_bad_change_is_explained_and_changes_nothing(library, store, words, cause):
    SetLists(store).save("Gala", [Item(shelved(store).id)])
    before = contents(store)
    assert cause in library("setlist", *words, code=2)
    assert contents(store) == before
