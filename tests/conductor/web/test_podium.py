"""The podium, by touch, in Chromium, outside a secure context."""

import re
from xml.sax.saxutils import escape

import pytest

from conductor.roster import Report
from tests.browser import HOST, IPAD, IPAD_WIDE, PHONE, SHOWS_MUSIC, sees, touch, until
from tests.conductor.web.music import HORN, overture
from tests.conductor.web.relay import Relay
from tests.scores import direction, write_score

MARKUP = "<img src=x onerror=document.title='bad'>"


def leg(hall):
    return hall.conductor.state.transport.legs[-1]


def bar(hall):
    found = hall.conductor.piece.timeline.bar_at(leg(hall).quarter)
    return found.number, found.visit


def touch_bar(page, index):
    """Touches a bar of the first line."""
    x, y = page.evaluate(
        """(index) => {
            const line = battuta.page.sheet.layout.lines[0];
            const { left, top, width } = document.querySelector(".line").getBoundingClientRect();
            const [box, scale] = [line.bars[index], width / line.width];
            return [left + (scale * (box.left + box.right)) / 2, top + scale * line.staves[0].top];
        }""",
        index,
    )
    page.touchscreen.tap(x, y)


@pytest.mark.parametrize("size", [IPAD, PHONE])
def test_a_rehearsal_with_one_finger(hall, tmp_path, size):
    hall.add(overture(tmp_path))
    podium, stand = hall.podium(size), hall.stand("Violin", PHONE)
    assert not podium.evaluate("isSecureContext")
    podium.get_by_text("1 of 1 ready").wait_for()

    touch_bar(podium, 1)
    sees(stand, "battuta.trace().bar === 1")
    for presses, place in [
        (["Next letter"], ("5", 1)),
        (["Previous bar"], ("4", 1)),
        (["Go to", "2nd time", "7", "Go to bar"], ("7", 2)),
        (["Go to", "4", "C"], ("9", 1)),
    ]:
        touch(podium, *presses)
        until(lambda place=place: bar(hall) == place)

    touch(podium, "Start")
    until(lambda: leg(hall).count_in)
    sees(stand, "battuta.trace().playing")
    touch(podium, "Hold")
    sees(stand, "battuta.page.position().held")
    touch(podium, "Release", "Stop", "Again")
    until(lambda: not leg(hall).playing and leg(hall).quarter == 64)

    touch(podium, "Loop", "B", "C", "+5%")
    podium.get_by_role("dialog").get_by_role("button", name="Loop", exact=True).tap()
    loop = until(lambda: leg(hall).loop)
    assert (loop.start, loop.end, loop.faster) == (64, 80, 5)
    stand.locator(".loop").first.wait_for()
    touch(podium, "Loop", "End the loop")
    until(lambda: not leg(hall).loop)


def test_tempo_beats_fermatas_and_repeats(hall, tmp_path):
    hall.add(overture(tmp_path))
    podium = hall.podium(PHONE)
    for presses, imposed, tempo in [
        (["Tempo", "80%"], False, 80),
        (["Faster"], False, 82),
        (["Tempo", "9", "6", "bpm"], True, 96),
    ]:
        touch(podium, *presses)
        until(lambda wanted=(imposed, tempo): (leg(hall).imposed, leg(hall).tempo) == wanted)
    touch(podium, "Tempo", "in 2")
    podium.get_by_role("switch", name="Wait at each").tap()
    touch(podium, "4 bars", "60%")
    until(lambda: leg(hall).ramp)
    assert (leg(hall).beats, leg(hall).ramp.tempo) == (2, 60)
    assert hall.conductor.state.notices["fermatas"]

    touch(podium, "Loop")
    podium.get_by_role("switch", name="Skip repeats").tap()
    sees(podium, f"battuta.page.piece.order.skip_repeats && {SHOWS_MUSIC}")


def test_a_tap_is_timed_at_the_finger_however_late_it_is_handled(hall, tmp_path):
    hall.add(overture(tmp_path))
    podium = hall.podium(PHONE)
    touch(podium, "Tap")
    gap = podium.evaluate(
        """async () => {
            const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
            await pause(300);
            const first = new PointerEvent("pointerdown");
            document.querySelector(".tap").dispatchEvent(first);
            await pause(400);
            const second = new KeyboardEvent("keydown", { key: "PageDown", bubbles: true });
            await pause(250);
            document.body.dispatchEvent(second);
            return (second.timeStamp - first.timeStamp) / 1000;
        }"""
    )
    until(lambda: leg(hall).imposed and leg(hall).tempo == pytest.approx(60 / gap, rel=0.06))


def test_the_baton_is_handed_over_and_taken_back(hall, tmp_path):
    hall.add(overture(tmp_path))
    podium, leader = hall.podium(IPAD_WIDE), hall.stand("Violin", PHONE)
    touch_bar(leader, 1)
    assert not leader.evaluate("battuta.page.cue('start')")
    assert (leg(hall).quarter, leg(hall).playing) == (0, False)

    touch(podium, "1 of 1 ready", "Hand over the baton", "Close")
    leader.get_by_role("button", name="Start").wait_for()
    touch_bar(leader, 1)
    sees(podium, "battuta.trace().bar === 1")
    leader.keyboard.press("PageUp")
    until(lambda: leg(hall).playing)
    assert not leader.evaluate("battuta.page.cue('say Go home')")

    touch(podium, "Take it back")
    leader.get_by_role("button", name="Stop").wait_for(state="hidden")
    assert not leader.evaluate("battuta.page.cue('stop')")


def test_the_roster_puts_trouble_first_and_forgets_one_who_went_home(hall, tmp_path):
    hall.add(overture(tmp_path))
    podium, stand = hall.podium(PHONE), hall.open("/stand", PHONE)
    stand.get_by_label("Your name or desk").fill("Desk 1")
    touch(stand, "Violin")
    long_ago = hall.conductor.now() - 60
    hall.call(hall.conductor.roster.report, "abc123", long_ago, Report(part=HORN, ready=True))
    touch(podium, "1 of 2 ready")
    gone, present = podium.locator(".seat").all_inner_texts()
    assert gone.split("\n")[:2] == [f"{HORN} · Stand ABC", "Dropped out"]
    assert re.match(r"Violin · Desk 1\s+Ready\s*±[\d.]+ ms · \d+% loss", present)
    touch(podium, "Take off the list")
    podium.get_by_text("1 of 1 ready").wait_for()


def test_in_a_concert_a_touch_on_the_score_can_be_made_harmless(hall, tmp_path):
    hall.add(overture(tmp_path))
    podium = hall.podium(PHONE)
    touch(podium, "Menu", "View")
    podium.get_by_role("switch", name="Go to a touched bar").tap()
    hall.cue("tempo 10")
    touch(podium, "Close", "1 bar Count-in", "2 bars Count-in", "Start")
    sees(podium, "battuta.trace().playing")
    touch_bar(podium, 1)
    touch(podium, "Stop")
    sees(podium, "!battuta.trace().playing")
    assert bar(hall) == ("1", 1)
    touch_bar(podium, 1)
    until(lambda: bar(hall) == ("2", 1))


def test_a_message_reaches_its_section_and_all_text_stays_text(hall, tmp_path):
    words = "{" + direction(f"<words>{escape(MARKUP)}</words>") + "}"
    parts = {MARKUP: f"{words} C5:4", HORN: "C4:4"}
    hall.add(write_score(tmp_path / "a.xml", parts=parts, title=f"<b>{MARKUP}"))
    podium, first, horn = hall.podium(PHONE), hall.stand(1, PHONE), hall.stand(HORN, PHONE)
    touch(podium, "Menu", "Message", HORN)
    podium.get_by_placeholder("A short message").fill(MARKUP)
    touch(podium, "Send")
    assert horn.get_by_role("alert").inner_text() == MARKUP
    sees(first, "battuta.page.state.notices.message")
    assert not first.get_by_role("alert").count()

    touch(podium, "2 of 2 ready")
    assert not any(page.locator("img[src=x]").count() for page in (podium, first, horn))
    assert first.locator("#title").inner_text().startswith(hall.conductor.piece.parts[0])


def test_an_empty_podium_takes_dropped_files_and_turns_to_the_next_piece(hall, tmp_path):
    podium = hall.podium(PHONE)
    podium.get_by_text("Drop a score").wait_for()
    files = [["notes.txt", "Bring a pencil."]]
    files += [[f"{title}.xml", overture(tmp_path, title).read_text()] for title in ("One", "Two")]
    podium.evaluate(
        """(files) => {
            const dataTransfer = new DataTransfer();
            for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
            dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        files,
    )
    assert "notes.txt: " in podium.get_by_role("dialog", name="Not added").inner_text()
    touch(podium, "Menu", "Programme", "Next piece")
    sees(podium, f"battuta.page.piece?.title === 'Two' && {SHOWS_MUSIC}")


def test_the_key_opens_the_podium_without_crossing_the_network(hall, tmp_path):
    hall.add(overture(tmp_path))
    key = hall.conductor.access.key
    with Relay(hall.conductor.port) as wifi:
        frames = []
        podium = hall.open(f"http://{HOST}:{wifi.port}/#key=guess", PHONE)
        podium.on("websocket", lambda socket: socket.on("framesent", lambda f: frames.append(f)))
        podium.get_by_text("needs the control key").wait_for()
        assert podium.get_by_role("button", name="Start").is_disabled()

        podium.goto(f"{podium.url}#{hall.conductor.links['podium'].split('#')[1]}")
        touch(podium, "Start")
        until(lambda: leg(hall).playing)
        assert frames and key not in f"{frames} {wifi.heard} {podium.url}"


def test_every_control_fits_the_screen_and_a_finger(hall, tmp_path):
    hall.add(overture(tmp_path, "A title that is far too long for the top of any telephone"))
    podium = hall.podium(PHONE)
    for width, height in (IPAD, IPAD_WIDE, PHONE, PHONE[::-1], (360, 640)):
        podium.set_viewport_size({"width": width, "height": height})
        misfits = podium.evaluate(
            """[...document.querySelectorAll("#top button, #deck button")].filter((button) => {
                const box = button.getBoundingClientRect();
                const inside = box.right <= innerWidth && box.bottom <= innerHeight;
                return box.width && !(inside && Math.min(box.width, box.height) >= 44);
            }).map((button) => button.ariaLabel ?? button.textContent)"""
        )
        assert not misfits, (width, height)
