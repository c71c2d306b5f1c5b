"""A stand in a rehearsal."""

from dataclasses import replace

import pytest

from performer.feed import Contact, Offer, Status
from performer.stand.launch import Forerunner
from performer.stand.tools import Action
from protocol.errors import BattutaError
from tests.performer.stand.rig import FOLLOWING


@pytest.fixture
def rig(stand):
    return stand(status=FOLLOWING).settle()


def waiting(stand, status):
    rig = stand(status=status)
    rig.feed.silent = True
    rig.frame()
    return rig


def test_with_no_conductor_it_says_so_and_what_to_try(stand):
    rig, opened = waiting(stand, Status(Contact.SEARCHING, advice="check the Wi-Fi")), []
    rig.stand.add_action(Action("library", "Library", lambda: opened.append(True)))
    assert rig.shows("Looking for a conductor") and rig.shows("Check the Wi-Fi")
    assert rig.stand.row["quarter"] is None
    rig.press("Practise from the library")
    assert opened


def test_where_zeroconf_is_blocked_the_address_is_typed(stand):
    rig = waiting(stand, Status(Contact.SEARCHING))
    rig.press("Type its address…", *"10.2.3", "OK")
    assert rig.shows("An address is four numbers")
    rig.press(*".4", "OK", "Type its address…", *"10.2.3.4:56", "OK")
    assert rig.feed.chosen == [("10.2.3.4", 4747), ("10.2.3.4", 56)]


def test_a_rehearsal_is_picked_by_name(stand):
    offers = (Offer("a", "Strings (10.0.0.2)"), Offer("b", "Strings (10.0.0.3)"))
    rig = waiting(stand, Status(Contact.CHOOSING, offers=offers))
    rig.press("Strings (10.0.0.3)")
    assert rig.feed.chosen == ["b"]


def test_a_code_is_typed_on_the_keypad_and_asked_for_again_if_wrong(stand):
    rig = waiting(stand, Status(Contact.NEEDS_CODE, "Tutti"))
    rig.press("4", "7", "OK")
    rig.feed.status = replace(rig.feed.status, advice="That is not the code.")
    assert rig.shows("That is not the code.")
    rig.press("abc", "x", "1", "OK")
    assert rig.feed.chosen == ["47", "x1"]
    rig.feed.status, rig.feed.silent = FOLLOWING, False
    assert not rig.settle().stand.screens


def test_a_new_player_is_asked_for_a_part_once_and_the_roster_is_told(stand):
    rig = stand(part=None, status=FOLLOWING)
    assert rig.shows("Which part do you play?")
    rig.press("Horn in F")
    assert rig.settle().feed.reports[-2:] == [("Horn in F", False), ("Horn in F", True)]
    rig.stand.close()
    again = stand(part=None, status=FOLLOWING)
    again.conduct("goto B")
    view = again.settle().stand.view
    assert again.stand.part_name == "Horn in F" and view.played[1].written == 24


def test_the_player_keeps_the_part_in_the_next_piece_however_it_is_spelt(stand, duet, encore):
    rig = stand([duet, encore], status=FOLLOWING).settle()
    rig.conduct("piece 2")
    assert rig.settle().stand.parts == (1,) and rig.stand.score.title == "Encore"


def test_a_player_whose_part_the_next_piece_lacks_is_asked(stand, duet, encore):
    rig = stand([duet, encore], part="horn", status=FOLLOWING).settle()
    rig.conduct("piece 2")
    assert rig.shows("Which part do you play?") and rig.stand.view is None
    rig.conduct("piece 1")
    assert rig.settle().stand.part_name == "Horn in F"


def test_a_part_that_the_first_piece_lacks_is_refused(stand):
    with pytest.raises(BattutaError, match=r"no part 'oboe'.*Horn in F"):
        stand(part="oboe", status=FOLLOWING).frame()


def test_the_next_piece_is_engraved_while_the_music_stands_still(stand, duet, encore, monkeypatch):
    rig, opened = stand([duet, encore], status=FOLLOWING).settle(), []
    engraver = rig.stand.desk.engraver
    real = engraver.open
    monkeypatch.setattr(engraver, "open", lambda *what: opened.append(real(*what)) or opened[-1])
    rig.stand.add_tool(Forerunner(rig.stand))
    rig.until(lambda: opened and opened[0].closed)
    rig.conduct("piece 2")
    assert rig.settle().stand.desk.folio.engraving.key == opened[0].key and opened[0].picture(0)


def test_a_player_looks_ahead_and_one_tap_returns_to_the_conductor(rig):
    rig.drag((300, 560), (300, 100))
    assert rig.settle().stand.view.played is None
    rig.press("Back to the conductor")
    rig.run(1.0, frame=0.1)
    assert rig.stand.view.offset == 0 and not rig.feed.cues


def test_a_follower_looks_up_a_letter_without_moving_the_others(rig):
    rig.key("j")
    rig.press("B")
    first, last = rig.settle().stand.desk.visible()
    assert first <= 112 < last and rig.position.quarter == 0


@pytest.mark.parametrize("cue", ["start", "goto 3"])
def test_a_cue_brings_a_browsing_player_back(rig, cue):
    rig.key("]")
    rig.conduct(cue)
    assert not rig.stand.desk.camera.browsing


def test_a_stand_left_browsing_returns_by_itself_but_lets_a_resting_player_read(stand):
    for part, returns in (("violin", True), ("horn", False)):
        rig = stand(part=part, status=FOLLOWING).settle()
        rig.conduct("goto 5")
        rig.conduct("start")
        rig.key("]")
        rig.run(9, frame=1)
        assert rig.stand.desk.camera.browsing != returns
    rig.run(12, frame=1)  # to two bars before the entry
    assert not rig.stand.desk.camera.browsing


def test_the_count_in_shows_each_beat_clear_of_the_first_bar(rig):
    rig.conduct("start 1")
    placed, box = rig.stand.view.played
    for beat in "1234":
        rig.frame(0.25)
        text, place = rig.words()[-1]
        assert text == beat and place.h > 100 and not place.colliderect(placed.around(box))
        rig.frame(0.25)
    rig.frame(0.25)
    assert rig.stand.banners.shown.count_in is None and rig.position.playing


def test_a_message_reaches_its_section_and_leaves_by_itself_or_at_a_tap(rig):
    rig.conduct("tell horn Bells up")
    assert not rig.shows("Bells up")
    rig.conduct("tell violin Mutes <b>on</b>")
    rig.press("Mutes <b>on</b>")
    assert not rig.shows("Mutes")
    rig.conduct("say From B")
    assert rig.shows("From B")
    rig.frame(13)
    assert not rig.shows("From B")


def test_with_the_baton_a_stand_leads_until_it_is_taken_back(rig):
    placed, box = rig.stand.view.bar_at(8)
    rig.tap(placed.around(box).center)
    assert not rig.feed.cues
    rig.feed.status = replace(FOLLOWING, may_cue=True)
    assert rig.shows("You lead") and rig.shows("You have the baton")
    rig.tap(placed.around(box).center)
    rig.key("left")
    rig.key("right")
    rig.key("t")
    rig.feed.status = FOLLOWING
    rig.frame()
    rig.key("left")
    assert rig.feed.cues == ["goto q:8.0", "start", "tap"] and not rig.stand.screens


def test_a_stand_on_its_own_says_so_and_keeps_scrolling(rig):
    assert rig.shows("In step")
    rig.conduct("start")
    rig.feed.status = Status(Contact.ON_ITS_OWN, "Tutti")
    assert rig.shows("out of reach")
    rows = rig.run(30, frame=1)
    assert rows[-1]["scroll"] > rows[0]["scroll"]
    assert rig.shows("On its own") and not rig.shows("out of reach")


def test_in_a_concert_no_news_of_the_link_covers_the_music(rig):
    rig.key("l")
    rig.frame(5)
    rig.feed.status = Status(Contact.ON_ITS_OWN, "Tutti")
    assert rig.shows("On its own") and not any(rig.stand.banners.shown)
