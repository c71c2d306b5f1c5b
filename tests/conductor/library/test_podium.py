"""The podium's library, in Chromium."""

import pytest

from library.catalogue import Catalogue
from library.remote import accounts
from library.set_lists import SetLists
from library.store import Store
from tests.browser import Hall, sees, touch, until
from tests.library.homes import RIGHTS, TUNE, marks, own_layer, pencil, piece, shelved, titles
from tests.webdav import PASSWORD, USER

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def hall(chromium, tmp_path_factory):
    """One for all these tests, each of which uses titles of its own."""
    with Hall(chromium, Store(tmp_path_factory.mktemp("podium") / "home")) as hall:
        hall.page = hall.podium()
        yield hall


@pytest.fixture
def page(hall):
    open_library(hall.page)
    yield hall.page
    assert not hall.errors


def open_library(page, *names):
    page.keyboard.press("Escape")
    touch(page, "Menu", "Library", *names)


def shows(page, text):
    page.get_by_text(text).first.wait_for()


def tap(page, text):
    page.locator("button.item", has_text=text).tap()


def choose(page, label, *files):
    with page.expect_file_chooser() as chooser:
        touch(page, label)
    chooser.value.set_files(files)


def test_scores_are_added_found_edited_and_removed(hall, page, dav, tmp_path):
    (bad := tmp_path / "Broken.mxl").write_text("?")
    touch(page, "Add scores")
    choose(page, "Files…", piece(tmp_path, "Élégie", "Fauré"), bad)
    shows(page, "Broken.mxl: ")
    touch(page, "Back", "Add scores")
    page.get_by_label("Or an address").fill(dav.publish("/a", piece(tmp_path, "Air").read_bytes()))
    touch(page, "Download")
    page.get_by_label("Details of Air").wait_for()

    page.get_by_label("Search").fill("FAURE")
    page.get_by_label("Details of Air").wait_for(state="detached")
    touch(page, "Details of Élégie")
    page.get_by_label("Title", exact=True).fill(MARKUP)
    page.get_by_label("Tags").fill("cello, slow")
    touch(page, "Save")
    shows(page, MARKUP)
    assert titles(hall.store, tags=["slow"]) == [MARKUP]
    touch(page, f"Details of {MARKUP}", "Remove", "Remove its file?")
    shows(page, "No score matches")


def test_the_programme_is_saved_as_a_set_list_and_comes_back_as_it_was(hall, page):
    shelved(hall.store, "Waltz")
    open_library(page)
    tap(page, "Waltz")
    sees(page, "battuta.page.piece?.title === 'Waltz' && !document.querySelector('.shelf')")
    for words in ("tempo 77", "repeats skip", "cut 5 6"):
        hall.cue(words)
    played = hall.conductor.piece
    open_library(page, "Set lists")
    page.get_by_label("Save the programme as").fill("Ball")
    touch(page, "Save")
    tap(page, "Ball")
    shows(page, "tempo 77, no repeats, cut 5-6")

    hall.cue("tempo 120")
    hall.cue("repeats take")
    count = len(hall.conductor.programme)
    touch(page, "Put on the programme")
    until(lambda: hall.conductor.index >= count)
    hall.cue(f"piece {2 * count}")
    assert hall.conductor.piece.id == played.id and hall.position().bpm == pytest.approx(77)


def test_a_set_list_is_made_put_in_order_and_deleted(hall, page):
    ids = [shelved(hall.store, title).id for title in ("Gigue", "Polka")]
    open_library(page, "Details of Gigue")
    page.get_by_label("A new set list").fill("Dances")
    touch(page, "Make the set list", "Details of Polka")
    tap(page, "Dances")
    shows(page, "Tap to put on")
    touch(page, "Set lists")
    tap(page, "Dances")
    touch(page, "Play Polka earlier")
    shows(page, "1. Polka")
    assert [item.score for item in SetLists(hall.store).named("dances").items] == ids[::-1]
    touch(page, "Delete this set list", "Delete it on every synced device?")
    until(lambda: not SetLists(hall.store).get("dances"))


def test_a_corrected_edition_replaces_the_piece_on_the_stands(hall, page, tmp_path):
    old = shelved(hall.store, "March")
    kept = pencil(hall.store, own_layer(hall.store, old))
    pencil(hall.store, own_layer(hall.store, old), 7)
    hall.add(hall.store.file(old.id))
    open_library(page, "Details of March")
    corrected = piece(tmp_path, "v2", tune=TUNE.replace("| C5:4 ", ""))
    choose(page, "Replace with a corrected edition…", corrected)
    shows(page, "Viola, old bar 8")
    new = Catalogue(hall.store).named("March")
    assert hall.conductor.programme[-1].piece.score == new.id != old.id
    assert marks(hall.store, own_layer(hall.store, new)) == {kept}


def test_a_remote_folder_is_browsed_fetched_from_and_synced(hall, page, dav):
    piece(dav.root / "Hire", "Tango", rights=RIGHTS)
    accounts.connect(hall.store, accounts.new_account("cloud", dav.url, USER), PASSWORD)
    touch(page, "Remote", "Browse")
    tap(page, "Hire")
    tap(page, "Tango")
    shows(page, "Added Tango")
    card = Catalogue(hall.store).named("tango")
    touch(page, "Remote", "Sync", "Send everything?")
    shows(page, "Received nothing new")
    assert card.rights == RIGHTS and (dav.root / "Battuta" / "scores" / card.id).exists()
    dav.login["password"] = "changed"
    touch(page, "Browse")
    shows(page, "the name or the password is wrong")
