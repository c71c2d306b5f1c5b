"""The browser stand, by touch, in Chromium, outside a secure context."""

import io
import time

import pytest
from PIL import Image

from tests.browser import HOST, IPAD, PHONE, SHOWS_MUSIC, sees, touch, until
from tests.conductor.web.music import HORN, overture
from tests.conductor.web.relay import Relay
from tests.scores import write_score

PLAYED_BAR_SHOWS = """(({ quarter, visible }) =>
    battuta.page.sheet.ready && visible && visible[0] <= quarter && quarter < visible[1]
)(battuta.trace())"""


def seats(hall):
    return hall.call(hall.conductor.status)["stands"]


def colours(page):
    """The commonest shade of the music, which is its paper, and the one furthest from it."""
    picture = Image.open(io.BytesIO(page.locator("#sheet").screenshot())).convert("L")
    shades = picture.getcolors()
    paper = max(shades)[1]
    return paper, max((shade for _, shade in shades), key=lambda shade: abs(shade - paper))


@pytest.mark.parametrize("size", [IPAD, PHONE])
def test_a_player_scans_picks_a_part_and_plays(hall, tmp_path, size):
    hall.add(overture(tmp_path, phrases=20))
    stand = hall.open("/stand", size)
    assert not stand.evaluate("isSecureContext")
    touch(stand, "Violin")
    until(lambda: [(seat["part"], seat["ready"]) for seat in seats(hall)] == [("Violin", True)])
    sees(stand, "!document.querySelector('video').paused")  # which keeps the screen awake

    hall.cue("goto 40")
    for words in ("tempo 10", "start 2"):
        hall.cue(words)
    stand.locator("#count").wait_for()
    for words in ("stop", "tempo score", "start"):
        hall.cue(words)
    sees(stand, "battuta.trace().playing")
    first = stand.evaluate("battuta.trace()")
    sees(stand, f"battuta.trace().scroll > {first['scroll']} && {PLAYED_BAR_SHOWS}")
    hall.cue("stop")
    sees(stand, "!battuta.trace().playing")
    assert stand.evaluate("battuta.trace().quarter") == pytest.approx(hall.position().quarter)

    stand.reload()
    sees(stand, SHOWS_MUSIC)
    assert stand.evaluate("battuta.page.part") == 0
    assert len(seats(hall)) == 1


def test_modes_zoom_colours_and_key_keep_the_place_and_are_remembered(hall, tmp_path):
    hall.add(overture(tmp_path, phrases=8))
    hall.cue("goto 30")
    stand = hall.stand("violin", PHONE)
    paper, ink = colours(stand)
    assert paper > 230 and ink < 60
    heads = "battuta.page.sheet.layout.lines[0].bars[0].heads"
    sees(stand, f"{heads}.length")
    rung = stand.evaluate(f"{heads}[0][3] - battuta.page.sheet.layout.lines[0].staves[0].top")

    touch(stand, "Menu", "View", "Turn pages")
    sees(stand, PLAYED_BAR_SHOWS)
    touch(stand, "Transpose: more", "Transpose: more")
    staff = "battuta.page.sheet.layout.lines[0].staves[0].top"
    sees(stand, f"{heads}.length && {heads}[0][3] - {staff} < {rung - 2}")
    width = stand.evaluate("battuta.page.sheet.layout.width")
    touch(stand, "Zoom: more")
    sees(stand, f"battuta.page.sheet.layout.width < {width} && {PLAYED_BAR_SHOWS}")
    touch(stand, "Scroll across")
    stand.get_by_role("switch", name="Dark").tap()

    stand.reload()
    sees(stand, f"{SHOWS_MUSIC} && battuta.page.sheet.layout.endless && {PLAYED_BAR_SHOWS}")
    paper, ink = colours(stand)
    assert paper < 30 and ink > 180


def test_rests_are_counted_and_the_entry_is_announced(hall, tmp_path):
    hall.add(overture(tmp_path))
    stand = hall.stand(2, PHONE)
    stand.get_by_text("so that it stays on").wait_for()  # nobody has touched it yet
    hall.cue("goto 6@2")
    stand.get_by_text("2 of 8").wait_for()
    assert not stand.locator("#rest.entering").count()
    hall.cue("goto 11")
    stand.get_by_text("Entry in 2 bars").wait_for()
    hall.cue("goto 13")
    stand.locator("#rest").wait_for(state="hidden")


def test_a_player_looks_ahead_unless_the_concert_lock_is_on(hall, tmp_path):
    hall.add(overture(tmp_path, phrases=12))
    stand = hall.stand("Violin", PHONE)
    fingers = stand.context.new_cdp_session(stand)

    def swipe():
        """Quick enough to be a flick, which must not swallow the next tap."""
        began, steps = time.time(), [("Start", 600), ("Move", 500), ("Move", 300), ("End", None)]
        for frame, (kind, y) in enumerate(steps):
            event = {"type": f"touch{kind}", "touchPoints": [{"x": 200, "y": y}] if y else []}
            fingers.send("Input.dispatchTouchEvent", event | {"timestamp": began + frame / 60})

    swipe()
    sees(stand, "battuta.trace().scroll > 200")
    touch(stand, "Back to the conductor")
    sees(stand, "battuta.trace().scroll === 0")

    touch(stand, "Menu", "Pedals and keys")
    stand.get_by_text("Look ahead").tap()
    stand.keyboard.press("F6")
    touch(stand, "Close")
    stand.keyboard.press("F6")
    sees(stand, "battuta.trace().scroll > 200")

    touch(stand, "Menu", "Concert lock")
    swipe()
    stand.keyboard.press("F6")
    touch(stand, "Hold to unlock")
    assert stand.evaluate("[battuta.page.locked, battuta.page.sheet.browsing]") == [True, False]
    assert not stand.get_by_role("button", name="Menu").is_visible()
    stand.get_by_role("button", name="Hold to unlock").dispatch_event("pointerdown")
    stand.get_by_role("button", name="Menu").wait_for()


def test_a_stand_plays_on_when_the_link_dies_and_comes_back_by_itself(hall, tmp_path):
    hall.add(overture(tmp_path, phrases=16))
    with Relay(hall.conductor.port) as wifi:
        stand = hall.open(f"http://{HOST}:{wifi.port}/stand?part=1", PHONE)
        sees(stand, f"{SHOWS_MUSIC} && battuta.page.sheet.folder.shown.whole")
        for words in ("tempo 600", "loop 21 76", "start"):
            hall.cue(words)
        sees(stand, "battuta.trace().playing")

        wifi.dead = True
        stand.get_by_text("On its own").wait_for()
        scroll = stand.evaluate("battuta.trace().scroll")
        sees(stand, f"Math.abs(battuta.trace().scroll - {scroll}) > 50 && {PLAYED_BAR_SHOWS}")
        before, shown = hall.conductor.now(), stand.evaluate("battuta.page.now()")
        assert before - 0.1 < shown < hall.conductor.now() + 0.1

        hall.cue("stop")
        hall.cue("goto 10")
        wifi.dead = False
        sees(stand, f"battuta.page.online && battuta.trace().bar === 9 && {PLAYED_BAR_SHOWS}")

        # A tablet that wakes does not wait to find out whether its socket lives.
        joins = wifi.heard.count(b"GET /live")
        stand.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        until(lambda: wifi.heard.count(b"GET /live") > joins)


def test_a_tool_that_the_wifi_cut_off_comes_when_the_music_stops(hall, tmp_path):
    hall.add(overture(tmp_path, phrases=16))
    hall.cue("start")
    stand = hall.open("/stand?part=1", PHONE)
    sees(stand, SHOWS_MUSIC)
    tools = stand.locator("#tools button").count()
    stand.route("**/tools/marks.js", lambda route: route.abort(), times=1)
    stand.reload()
    sees(stand, SHOWS_MUSIC)
    assert stand.locator("#tools button").count() < tools

    stand.evaluate("battuta.page.emit('link', true); window.unreloaded = true")
    quarter = stand.evaluate("battuta.trace().quarter")
    sees(stand, f"battuta.trace().quarter > {quarter} + 0.5 && unreloaded")
    with stand.expect_navigation():
        hall.cue("stop")
    sees(stand, SHOWS_MUSIC)
    assert stand.locator("#tools button").count() == tools


def test_pages_rejoin_a_conductor_that_was_started_again(hall, tmp_path):
    score = overture(tmp_path)
    hall.add(score)
    stand, podium = hall.stand(HORN, PHONE), hall.podium(PHONE)
    hall.stop()
    podium.get_by_text("Not connected").wait_for()
    assert stand.evaluate(PLAYED_BAR_SHOWS)

    hall.start(score, port=hall.conductor.port)
    podium.get_by_text("1 of 1 ready").wait_for()
    touch(podium, "Next letter")
    sees(stand, "battuta.trace().bar === 4")
    before, theirs = hall.conductor.now(), stand.evaluate("battuta.page.now()")
    assert before - 0.1 < theirs < hall.conductor.now() + 0.1


def test_the_next_piece_is_fetched_ahead_in_the_same_part_but_not_transposed(hall, tmp_path):
    hall.add(overture(tmp_path))
    hall.add(write_score(tmp_path / "b.xml", parts={"Flute": "C5:4", "VIOLIN.": "G4:4"}))
    hall.add(write_score(tmp_path / "c.xml", parts={"Flute": "C5:4", "Oboe": "G4:4"}))
    second = hall.conductor.programme[1].piece.id
    stand = hall.open("/stand?part=Violin", PHONE)
    stand.wait_for_event("requestfinished", lambda r: "/lines/" in r.url and second in r.url)
    touch(stand, "Menu", "View", "Transpose: more", "Close")

    stand.route("**/music/**", lambda route: route.abort())
    hall.cue("piece next")
    sees(stand, f"battuta.page.piece.id === '{second}' && {PLAYED_BAR_SHOWS}")
    assert stand.evaluate("battuta.page.part") == 1
    hall.cue("piece next")
    stand.get_by_text("Choose your part").wait_for()


def test_with_a_code_there_is_no_music_until_it_is_given(hall, tmp_path):
    hall.stop()
    hall.start(overture(tmp_path), code="b4")
    stand = hall.open("/stand?part=1", PHONE)
    touch(stand, "7", "Join")
    stand.get_by_text("That is not the code.").wait_for()
    assert stand.evaluate("battuta.page.piece") is None
    touch(stand, "b", "4", "Join")
    sees(stand, SHOWS_MUSIC)

    scanned = hall.open("/stand?part=1#" + hall.conductor.links["stand"].split("#")[1], PHONE)
    sees(scanned, SHOWS_MUSIC)
    assert "b4" not in scanned.url
