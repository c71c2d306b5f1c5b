"""The library on the stand, by touch."""

from pathlib import Path

import pygame
import pytest

from library.catalogue import Catalogue
from library.remote import accounts
from library.set_lists import Item, SetLists
from notation.engraving.client import Engraver
from performer.library.tool import LibraryTool
from protocol.piece import Order
from tests.library.homes import RIGHTS, piece, shelved, titles
from tests.performer.stand.rig import FOLLOWING, HandFeed, Rig
from tests.webdav import PASSWORD, USER


class Player(Rig):
    def choose(self, *labels):
        """Tap each once it shows: the pages are read off the frame loop."""
        for label in labels:
            self.until(lambda label=label: label in dict(self.words()))
            self.press(label)

    def sees(self, text):
        self.until(lambda: self.shows(text))

    def types(self, text):
        self.key("backspace")
        self.stand.screens[-1].value = ""
        self.send(pygame.TEXTINPUT, text=text)
        self.press("OK")

    def plays(self, title):
        self.until(lambda: self.stand.moment.piece.title == title)


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as engraver:
        yield engraver


@pytest.fixture
def store(homes):
    return homes("stand")


@pytest.fixture
def player(engraver, store, tmp_path):
    tutti = piece(tmp_path, "Tutti")
    with Player(tutti, engraver, store, (600, 700), FOLLOWING, part="1") as player:
        player.stand.add_tool(LibraryTool(player.stand, lambda: HandFeed([tutti], FOLLOWING)))
        player.frame()
        yield player


def test_files_are_added_found_edited_and_removed(player, store, tmp_path, monkeypatch):
    piece(tmp_path / "user" / "Music", "Élégie", "Fauré")
    piece(tmp_path / "user" / "Music", "March")
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "user")
    player.key("o")
    player.choose("Add files…", "Music")
    player.sees("March.musicxml")
    player.choose("Add all in here")
    player.sees("Added 2 scores")
    player.key("escape")
    player.choose("Search")
    player.types("FAURE")
    player.until(lambda: not player.shows("March"))
    player.choose("Élégie", "Tags")
    player.types("slow, cello")
    player.sees("cello, slow")
    player.choose("Remove", "Remove it from this stand")
    player.sees("No score matches")
    assert titles(store) == ["March"]


def test_a_set_list_is_played_alone_as_saved_and_the_rehearsal_joined_again(player, store):
    air, march = shelved(store, "Air"), shelved(store, "March")
    second = Item(march.id, "66", 0, Order(True, "", ((4, 5),)))
    SetLists(store).save("Gala", [Item(air.id), second])
    player.key("o")
    player.choose("Set lists", "Gala", "Play alone")
    player.plays("Air")
    player.until(lambda: player.feed.closed)
    player.key("n")
    player.plays("March")
    assert [bar.written for bar in player.stand.moment.piece.timeline.bars] == [0, 1, 2, 3, 6, 7]
    assert player.position.bpm == pytest.approx(66)
    assert not player.stand.actions["next piece"].offered

    player.key("o")
    player.choose("March", "Remove")
    player.sees("on the stand cannot be removed")
    player.stand.actions["join"].run()
    player.plays("Tutti")


def test_a_set_list_is_made_and_keeps_the_tempo_that_is_on_the_stand(player, store):
    air, tutti = shelved(store, "Air"), shelved(store, "Tutti")
    SetLists(store).save("Gala", [Item(air.id)])
    player.conduct("tempo 80%")
    player.key("o")
    player.choose("Tutti", "Set list…", "Gala")
    player.sees("Added to Gala")
    player.key("escape")
    player.choose("Set lists", "Gala", "Edit", "2. Tutti", "Play it earlier", "1. Tutti")
    player.choose("Save the present tempo, repeats and cuts")
    player.sees("tempo 80%")
    assert SetLists(store).named("gala").items == (Item(tutti.id, "80%"), Item(air.id))


def test_a_remote_folder_is_added_used_and_forgotten(player, store, dav, vault):
    piece(dav.root / "Hire", "Tango", rights=RIGHTS)
    player.key("o")
    player.choose("Remote", "Add a WebDAV folder…")
    for text in ("cloud", dav.url, USER, "a slip"):
        player.types(text)
    player.sees("The name or the password is wrong")
    player.choose("OK", "OK")  # the address and the name are still there
    player.types(PASSWORD)
    player.choose("cloud", "Browse", "Hire", "Tango.musicxml")
    player.sees("Added Tango")
    card = Catalogue(store).named("tango")
    player.key("escape")
    player.key("escape")

    dav.login["password"] = "changed"
    player.choose("cloud", "Sync")
    player.sees("Password")
    player.types("changed")
    player.sees("Received nothing new")
    assert card.rights == RIGHTS and (dav.root / "Battuta" / "scores" / card.id).exists()
    assert list(vault.kept.values()) == ["changed"]
    player.choose("cloud", "Forget")
    player.until(lambda: not vault.kept and not accounts.listed(store))
