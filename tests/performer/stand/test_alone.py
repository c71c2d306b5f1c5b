"""A player's hands on a stand that has no conductor."""

import pygame
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from performer.stand.tools import Action, Tool


def typed(rig, text):
    for letter in text:
        rig.key("space" if letter == " " else letter)
    rig.key("return")


def middle_of(rig, quarter):
    placed, box = rig.stand.view.bar_at(quarter)
    return placed.around(box).center


def test_the_tempo_is_typed_a_share_or_the_scores(stand):
    rig = stand().settle()
    rig.key("t")
    typed(rig, "72")
    assert rig.position.bpm == 72 and not rig.stand.screens
    rig.key("t")
    rig.press("50%")
    assert rig.position.bpm == 60


@pytest.mark.parametrize("text", ["0", "601", "7%%"])
def test_a_bad_tempo_is_explained_and_changes_nothing(stand, text):
    rig = stand().settle()
    rig.key("t")
    typed(rig, text)
    assert rig.stand.screens[-1].error and rig.position.bpm == 120


def test_beats_in_a_bar_are_changed_by_touch(stand):
    rig = stand().settle()
    rig.key("b")
    for beats in (4, 3):
        label = dict(rig.words())[f"{beats} in a bar"]
        left = [t.rect for t in rig.stand.router.hand.targets if t.tap and t.rect.right < label.x]
        rig.tap(next(rect for rect in left if rect.top < label.centery < rect.bottom).center)
    assert rig.position.beats == 2


def test_a_drag_browses_and_a_tap_on_a_bar_goes_there(stand):
    rig = stand().settle()
    rig.drag((300, 500), (300, 200))
    assert rig.stand.view.offset == 300 and rig.position.quarter == 0
    quarter = rig.settle().stand.desk.visible()[0] + 4
    rig.tap(middle_of(rig, quarter))
    assert rig.position.quarter == quarter and not rig.stand.desk.camera.browsing


def test_a_hand_that_steadies_the_tablet_is_no_tap(stand):
    rig = stand().settle()
    rig.finger(pygame.FINGERDOWN, middle_of(rig, 8), seconds=2)
    rig.finger(pygame.FINGERUP, middle_of(rig, 8))
    assert rig.feed.cues == []


def test_a_mouse_works_as_a_finger_and_a_finger_counts_once(stand):
    rig = stand().settle()
    for touch in (True, False):
        for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
            rig.send(kind, pos=middle_of(rig, 8), button=1, touch=touch)
    assert rig.feed.cues == ["goto q:8.0"]


def test_two_fingers_zoom(stand):
    rig = stand().settle()
    rig.finger(pygame.FINGERDOWN, (300, 300), 1)
    rig.finger(pygame.FINGERDOWN, (400, 300), 2)
    rig.finger(pygame.FINGERMOTION, (450, 300), 2, seconds=0)
    assert rig.stand.preferences.zoom == pytest.approx(1.5, abs=0.05) and not rig.feed.cues


def test_a_bar_is_reached_on_the_stands_own_keypad(stand):
    rig = stand().settle()
    rig.menu("Go to a bar…")
    rig.press("9", "9", "OK")
    assert "99" in rig.stand.screens[-1].error
    rig.key("backspace")
    rig.press("OK")
    assert rig.position.bar.number == "9" and not rig.stand.screens


def test_a_touch_keyboard_types_with_no_keys_and_the_key_that_opens_a_sheet_does_not(stand):
    rig = stand().settle()
    rig.key("g")
    rig.send(pygame.TEXTINPUT, text="B")
    assert rig.stand.screens[-1].value == "B"


def test_a_passage_loops(stand):
    rig = stand().settle()
    rig.menu("Loop a passage…")
    typed(rig, "5-6")
    rig.key("space")
    assert {row["bar"] for row in rig.run(9, frame=0.5)} == {4, 5}


def test_repeats_are_skipped_or_the_order_typed(stand):
    rig = stand().settle()
    rig.menu("Skip repeats")
    assert len(rig.stand.moment.piece.timeline.bars) == 36
    rig.press("Type the play order…")
    typed(rig, "3-4 1")
    lines = rig.settle().stand.view.layout.lines
    assert [box.written for line in lines for box in line.bars] == [2, 3, 0]


def test_parts_are_transposed_and_shown_together(stand, encore):
    rig = stand(encore).settle()

    def first_head():
        line = rig.settle().stand.view.layout.lines[0]
        return (line.bars[0].heads[0].y - line.staves[0].top) / line.staves[0].space

    printed = first_head()
    rig.menu("Transpose…")
    rig.press("Up a tone")
    assert first_head() == pytest.approx(printed - 0.5, abs=0.1) and rig.shows("transposed +2")
    rig.menu("Show other parts too…")
    rig.press("Full score")
    assert len(rig.settle().stand.view.layout.lines[0].staves) == 2


def test_concert_pitch_is_a_switch_that_the_strip_owns_up_to(stand):
    rig = stand(part="horn").settle()
    rig.menu("Concert pitch")
    assert rig.settle().stand.desk.folio.request.wish.concert and rig.shows("(concert pitch)")


def test_part_zoom_and_mode_are_remembered(stand):
    first = stand(part="horn", zoom=1.3)
    first.frame()
    first.key("m")
    first.key("d")
    first.stand.close()
    again = stand(part=None)
    again.frame()
    wishes = again.stand.preferences
    assert (wishes.part_name, wishes.zoom, wishes.mode) == ("Horn in F", 1.3, "horizontal")
    assert again.stand.theme.dark
    assert stand(part=None, seat=1).stand.preferences.zoom == 1  # another stand on this machine


def test_a_mode_from_a_later_version_does_no_harm(stand, store):
    store.put("stand settings 1", "0/mode", "spiral")
    assert stand().settle().stand.view.mode == "vertical"


def test_a_question_mark_shows_the_keys_and_those_of_features(stand):
    rig = stand().settle()
    rig.stand.add_action(Action("kazoo", "Sound the kazoo", print, "z"))
    rig.key("?")
    assert {"Start or pause", "Space", "Sound the kazoo", "Z"} <= set(dict(rig.words()))
    rig.key("?")
    assert not rig.stand.screens


def test_the_menu_is_walked_with_keys_alone(stand):
    rig = stand().settle()
    for name in ("tab", "down", "down", "down", "return"):
        rig.key(name)
    assert rig.stand.preferences.mode == "page" and not rig.feed.cues


def test_the_concert_lock_hides_the_controls_and_ignores_stray_touches(stand):
    rig = stand().settle()
    assert rig.stand.router.hand.targets
    rig.key("l")
    rig.frame(5)
    assert not rig.stand.router.hand.targets
    rig.tap(middle_of(rig, 8))
    rig.drag((300, 500), (300, 200))
    rig.send(pygame.MOUSEWHEEL, x=0, y=-3)
    for name in ("m", "+", "g", "tab", "home"):
        rig.key(name)
    rig.tap((680, 20))  # the lock itself
    assert rig.stand.locked and not (rig.feed.cues or rig.stand.screens or rig.stand.view.offset)
    assert (rig.stand.preferences.mode, rig.stand.preferences.zoom) == ("vertical", 1)
    rig.key("left")
    assert rig.position.playing  # feet still work
    rig.finger(pygame.FINGERDOWN, (680, 20), seconds=1.1)
    assert not rig.stand.locked


def test_a_tool_that_comes_late_is_told_of_the_music_once(stand):
    class Late(Tool):
        def music_changed(self):
            told.append(self)

    rig, told = stand().settle(), []
    for _ in range(2):
        rig.stand.add_tool(Late())
        rig.run(0.1)
    assert told == rig.stand.tools


def test_a_broken_tool_is_taken_away_and_the_music_goes_on(stand, caplog):
    class Broken(Tool):
        def draw_over(self, surface, view):
            raise ZeroDivisionError

    rig = stand().settle()
    rig.stand.add_tool(Broken())
    rig.frame()
    assert not rig.stand.tools and rig.shows("The music goes on") and rig.stand.row["visible"]
    caplog.clear()


KEYS = ["tab", "escape", "return", "left", "right", "backspace", "home", *"tgjpmlhdw?[].-+019c%"]
PLACES = st.tuples(st.integers(0, 699), st.integers(0, 599))
FINGERS = st.sampled_from([pygame.FINGERDOWN, pygame.FINGERMOTION, pygame.FINGERUP])
DEEDS = st.one_of(
    st.tuples(st.just("key"), st.sampled_from(KEYS)),
    st.tuples(st.just("tap"), PLACES),
    st.tuples(st.just("finger"), FINGERS, PLACES, st.integers(1, 3)),
)


@settings(max_examples=12)
@given(st.lists(DEEDS, min_size=25, max_size=40))
def test_no_jumble_of_keys_and_fingers_breaks_the_stand(stand, encore, deeds):
    with stand(encore) as rig:
        rig.until(lambda: rig.stand.view)
        for deed, *details in deeds:
            getattr(rig, deed)(*details)
        assert rig.stand.view or rig.stand.desk.view
