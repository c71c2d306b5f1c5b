"""A set list's way from the conductor's library to a player's home."""

import json
from contextlib import closing

import pytest

from library import programmes, shelving
from library.adding import Arrival
from library.cards import Card
from library.catalogue import Catalogue
from library.set_lists import Item, SetLists
from library.store import Store
from notation.reading.score import read_score
from protocol.errors import BattutaError
from protocol.piece import Order
from tests.library.homes import RIGHTS, TUNE, contents, piece, shelved, titles
from tests.processes import Nodes, free_port, wait_until


def test_a_stand_fetches_the_whole_set_list_ahead_and_keeps_it_for_home(homes, tmp_path):
    podium, stand, port = homes("conductor"), homes("stand"), free_port()
    air, march = shelved(podium, "Air", rights=RIGHTS), shelved(podium, "March")
    items = (Item(air.id, "66"), Item(march.id, "80%", 2, Order(True, "", ((4, 5),))))
    SetLists(podium).save("Gala", items)
    with Nodes(tmp_path) as nodes:
        both = (
            nodes.start("conduct", "--set-list", "gala", "--name", f"Hall {port}", "--port", port),
            nodes.start("play", "--conductor", f"127.0.0.1:{port}", "--headless", home="stand"),
        )

        def has_all():
            assert [node.output for node in both if node.poll() is not None] == []
            return (kept := programmes.kept(stand).get("Gala")) and kept.items == items

        wait_until(has_all)

    with closing(Store(stand.folder)) as at_home:
        opened = shelving.open_set_list(at_home, shelving.find_set_list(at_home, "gala"))
    assert [(score.title, score.rights) for score, _ in opened] == [("Air", RIGHTS), ("March", "")]
    assert opened[0][1] == ["tempo 66"]


def rehearse(podium, stand, *cards):
    for card in cards:
        stand.add_file(podium.file(card.id).read_bytes())
    programmes.keep(stand, programmes.describe(podium, "Gala", [Item(c.id) for c in cards], cards))


def test_a_rehearsal_overwrites_neither_a_players_edits_nor_their_own_set_list(homes):
    podium, stand = homes("conductor"), homes("stand")
    rehearse(podium, stand, card := shelved(podium))
    Catalogue(stand).edit(card.id, title="Hard one")
    own = SetLists(stand).save("Gala", [Item(card.id, "40")])
    rehearse(podium, stand, card, shelved(podium, "Encore"))
    assert titles(stand) == ["Encore", "Hard one"] and SetLists(stand).all() == [own]


def test_a_corrected_edition_takes_the_old_ones_place_at_home(homes, tmp_path):
    podium, stand = homes("conductor"), homes("stand")
    rehearse(podium, stand, old := shelved(podium))
    new = read_score(piece(tmp_path, tune=f"r:4 | {TUNE}"))
    shelving.replace_score(podium, old, Arrival(new, ""))
    rehearse(podium, stand, Card.of(new))
    assert Catalogue(stand).named("serenade").id == new.id


def test_a_newer_conductors_programme_is_left_alone(homes):
    with pytest.raises(BattutaError, match="newer Battuta"):
        programmes.keep(homes("stand"), json.dumps({"format": 2}).encode())
    assert contents(homes("stand")) == ({}, {})
