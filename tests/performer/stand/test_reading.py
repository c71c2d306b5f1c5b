"""What is on the screen while the music moves."""

from itertools import pairwise

import pygame
import pytest

from notation.engraving.client import Engraver
from notation.engraving.worker import Worker
from performer.stand import folio
from performer.stand.view import Mode
from protocol.errors import BattutaError
from protocol.timeline import ROUNDING
from tests.performer.stand.rig import Rig

MODES = [mode.value for mode in Mode]
END = 160  # quarters of the duet


def pixels(surface):
    return pygame.image.tobytes(surface, "RGB")


def played_through(rig):
    rig.settle().conduct("tempo 600")
    rig.conduct("start")
    return rig.run(END / 10 + 0.2, frame=1 / 15)


def is_whole(rig):
    placed, box = rig.stand.view.played
    return rig.stand.view.area.contains(placed.around(box))


@pytest.mark.parametrize("mode", MODES)
def test_the_played_bar_is_always_whole_with_the_next_music_in_view(stand, mode):
    rows = played_through(stand(mode=mode))
    assert rows[-1]["quarter"] == END
    for row in rows:
        first, last = row["visible"]
        assert first - ROUNDING <= row["quarter"] and min(row["quarter"] + 2, END) <= last
    if mode != "page":
        assert all(a["scroll"] <= b["scroll"] for a, b in pairwise(rows))
        assert len({row["scroll"] for row in rows}) > len(rows) / 3


def test_a_page_stands_still_and_turns_the_half_that_is_not_being_read(stand):
    rig, places, dividers = stand(mode="page").settle(), {}, set()
    for quarter in range(0, END, 2):
        rig.conduct(f"goto q:{quarter}")
        rig.run(0.1, frame=0.1)
        placed = rig.stand.view.played[0]
        assert places.setdefault(placed.index, placed.rect) == placed.rect
        dividers.add(rig.stand.view.divider)
    assert len(dividers) == 2  # a whole page, and a half-turned one


def test_the_endless_line_keeps_its_clef_on_the_screen(stand):
    rig = stand(mode="horizontal").settle()
    rig.conduct("goto B")
    rig.settle().run(1.0, frame=0.2)
    view = rig.stand.view
    rig.until(lambda: rig.stand.desk.folio.signature(view.played[1]))
    edge = rig.surface.subsurface(view.area.topleft, (36, view.area.h))
    before = pixels(edge)
    rig.conduct("step +1")
    rig.run(1.0, frame=0.2)
    assert rig.stand.view.offset > view.offset and pixels(edge) == before
    assert pygame.mask.from_threshold(edge, rig.stand.theme.ink, (40, 40, 40)).count() > 100


@pytest.mark.parametrize("change", ["zoom", "turn", "mode"])
def test_the_part_reflows_and_keeps_its_place_with_never_a_blank_page(stand, change):
    rig = stand().settle()
    rig.conduct("goto B")
    before, quarter = rig.settle().stand.view.sheet, rig.position.quarter
    if change == "turn":
        rig.surface = pygame.Surface((480, 700))
    else:
        rig.key({"zoom": "+", "mode": "m"}[change])
    rig.frame()
    rig.frame(0.2)
    rig.until(lambda: rig.stand.view.sheet.layout.lines != before.layout.lines)  # always a view
    assert rig.position.quarter == quarter and is_whole(rig)
    boxes = [box for line in rig.settle().stand.view.layout.lines for box in line.bars]
    assert [box.index for box in boxes] == list(range(40))  # each bar once, so none is split


def test_a_zoom_while_browsing_keeps_the_bars_being_read(stand):
    rig = stand().settle()
    rig.drag((300, 560), (300, 100))
    first = rig.settle().stand.desk.visible()[0]
    rig.key("+")
    shown = rig.settle().stand.desk.visible()
    assert rig.stand.desk.camera.browsing and 0 < shown[0] <= first < shown[1]


def test_zoom_gives_way_before_the_played_bar_does(stand, encore):
    rig = stand(encore, size=(420, 300), zoom=4).settle()
    assert is_whole(rig) and rig.stand.view.staff_space < 20
    assert rig.stand.row["visible"] == (0, 8)
    rig.key("+")
    assert rig.shows("would not fit")


def test_repeats_show_as_written_while_stopped_and_are_written_out_in_motion(stand):
    rig = stand().settle()
    rig.conduct("goto q:20")  # bar 2, the second time
    rig.key("w")
    view = rig.settle().stand.view
    assert view.written and view.played[1].written == 1
    assert sum(len(line.bars) for line in view.layout.lines) == 36
    rig.conduct("start")
    rig.until(lambda: not rig.stand.view.written)
    assert rig.stand.view.played[1].index == 5 and is_whole(rig)


def test_a_jump_is_labelled_and_can_be_picked(stand):
    rig = stand().settle()
    rig.key("j")
    rig.press("2nd time")
    assert (rig.position.bar.number, rig.position.bar.visit) == ("1", 2)


def test_rests_are_counted_and_the_entry_is_announced_two_bars_before(stand):
    rig = stand(part="horn").settle()
    rests = [b.count for line in rig.stand.view.layout.lines for b in line.bars if b.count > 1]
    assert rests == [8, 4]  # broken at the letter

    def at(bar):
        rig.conduct(f"goto {bar}")
        rig.conduct("start")
        rig.run(0.2, frame=0.1)
        warning = pygame.mask.from_threshold(rig.surface, rig.stand.theme.warn, (1, 1, 1))
        return {text for text, _ in rig.words()}, warning.count() > 500

    for bar, words, warned in (
        (7, {"3 of 8", "Entry in 10 bars"}, False),
        (14, {"2 of 4", "Entry in 3 bars"}, False),
        (15, {"3 of 4", "Entry in 2 bars"}, True),
        (16, {"4 of 4", "Entry next bar"}, True),
        (17, {"Horn in F"}, False),
    ):
        shown, warning = at(bar)
        assert words <= shown and warning == warned


def test_the_strip_shows_bar_tempo_part_and_beat(stand):
    rig = stand().settle()
    rig.conduct("goto 13")
    assert {"13", "120", "Violin I"} <= {text for text, _ in rig.words()}
    rig.conduct("start")
    strip, lit = rig.surface.subsurface(0, 0, 300, 40), []
    for _ in range(4):
        rig.frame(0.01)
        lit.append(pygame.mask.from_threshold(strip, rig.stand.theme.accent, (9, 9, 9)).centroid())
        rig.frame(0.49)
    assert all(a[0] < b[0] for a, b in pairwise(lit))


def test_a_dark_page_has_light_ink(stand):
    rig = stand().settle()
    day = pygame.transform.average_color(rig.surface)[0]
    rig.key("d")
    ink = pygame.mask.from_threshold(rig.surface, rig.stand.theme.ink, (9, 9, 9))
    assert pygame.transform.average_color(rig.surface)[0] < 60 < 200 < day and ink.count() > 3000


@pytest.mark.parametrize("mode", MODES)
def test_a_stopped_stand_draws_only_when_something_changes(stand, mode):
    rig = stand(mode=mode).settle()
    assert not any(rig.frame() for _ in range(60))
    rig.feed.rehearsal.cue("goto 2", rig.feed.now)
    assert rig.frame()


@pytest.mark.parametrize("mode", MODES)
def test_painting_only_what_changed_gives_the_same_picture_as_painting_all(stand, mode):
    rig = stand(part="horn", mode=mode).settle()
    rig.conduct("goto 14")
    rig.conduct("start 1")
    for _ in range(16):
        rig.run(0.7, frame=0.1)
        patched = pixels(rig.surface)
        rig.stand.redraw()
        rig.frame(0)
        assert pixels(rig.surface) == patched


def test_line_pictures_are_held_in_a_bounded_cache(stand, monkeypatch):
    monkeypatch.setattr(folio, "PICTURE_BYTES", 1)
    rig = stand()
    played_through(rig)
    held = [line.index for line in rig.stand.view.layout.lines if rig.stand.desk.folio.has(line)]
    assert held[0] > 2 and {placed.index for placed in rig.stand.view.lines} <= set(held)


def test_a_line_that_crashes_the_engraver_is_marked_and_the_music_goes_on(duet, store, monkeypatch):
    call = Worker.call

    def fatal(worker, job, *arguments, **options):
        if job == "draw" and arguments[1] == 1:
            worker.start().kill()
        return call(worker, job, *arguments, **options)

    monkeypatch.setattr(Worker, "call", fatal)
    with Engraver() as engraver, Rig(duet, engraver, store, (690, 600), part="1") as rig:
        rig.until(lambda: rig.stand.view and rig.stand.view.layout.lines[1].failed)
        rows = played_through(rig)
        assert [line.index for line in rig.stand.view.layout.lines if line.failed] == [1]
    assert all(r["visible"][0] - ROUNDING <= r["quarter"] <= r["visible"][1] for r in rows)


def test_a_picture_that_fails_once_is_tried_again(stand, duet, monkeypatch):
    picture, failures = folio.Picture, [BattutaError("out of memory")]

    def fragile(png):
        if failures:
            raise failures.pop()
        return picture(png)

    monkeypatch.setattr(folio, "Picture", fragile)
    assert stand(duet, part="1").settle().stand.row["visible"][0] == 0
    assert not failures


def test_a_part_that_cannot_be_engraved_says_why_and_is_tried_again(stand, encore, tmp_path):
    rig, path = stand(encore, size=(650, 600)), tmp_path / "on-a-loose-stick.musicxml"
    rig.feed.files = dict.fromkeys(rig.feed.files, path)
    rig.until(lambda: rig.stand.desk.error)
    assert rig.shows("This part cannot be engraved") and rig.shows("such file")
    path.write_bytes(encore.read_bytes())
    rig.frame(folio.RETRY_SECONDS + 1)
    assert rig.settle().stand.row["visible"] == (0, 8) and not rig.stand.desk.error
