"""The pencil of a real stand, by touch, judged by the pixels on its screen."""

from contextlib import closing

import pygame
import pytest

from library.store import Store
from performer.stand.kit import Pointer, Touch
from performer.stand.view import Mode
from protocol.marks.layer import CONDUCTOR, SECTION, Layer
from protocol.marks.mark import Kind
from tests.marks import stamp
from tests.notation.marks.sheets import duet
from tests.performer.marks.easel import Easel


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path / "home")) as store:
        yield store


@pytest.fixture
def easel(engraver, store, tmp_path):
    with Easel(duet(tmp_path).path, engraver, store, part="violin") as easel:
        easel.settle().key("a")
        yield easel


def strike(easel, bar, index):
    """A short line through a note's head."""
    x, y = easel.note(bar, index)
    easel.draw((x - easel.space, y - easel.space), (x + easel.space, y + easel.space))


def assert_on(easel, bar, index):
    middle = easel.pencilled().center
    assert middle == pytest.approx(easel.note(bar, index), abs=0.3 * easel.space)


def test_a_mark_stays_on_its_note_in_any_mode_zoom_and_key_and_next_week(easel, engraver, store):
    strike(easel, 0, 2)
    wishes = easel.stand.preferences
    for change, *values in [
        (wishes.set_zoom, 1.5),
        (wishes.set_mode, Mode.HORIZONTAL),
        (wishes.choose, (0,), -3),
        (wishes.set_mode, Mode.PAGE),
    ]:
        before = easel.note(0, 2)
        change(*values)
        easel.settle().until(lambda before=before: easel.note(0, 2) != before)
        assert_on(easel.settle(), 0, 2)
    with Easel(easel.stand.score_file, engraver, store, part="violin") as next_week:
        next_week.settle().until(lambda: next_week.marks)
        assert_on(next_week, 0, 2)


def test_each_tool_leaves_its_mark_and_the_eraser_undo_and_redo_act_on_it(easel):
    pencil, (x, y) = easel.tool.pencil, easel.note(0, 1)
    for kind in Kind:
        pencil.tool = kind
        easel.draw((x, y - 2 * easel.space), (x, y + 2 * easel.space), (x, y))
        if kind is Kind.TEXT:
            easel.press("p", "i", "z", "z", "OK")
        (mark,), drawn = easel.marks, easel.pencilled()
        assert (mark.kind, mark.text) == (kind, {"text": "pizz", "stamp": "down-bow"}.get(kind, ""))
        assert drawn.inflate(4, 4).collidepoint(x, y)
        pencil.tool = "eraser"
        easel.draw((x - 60, y), (x + 60, y))
        seen = [easel.pencilled()]
        for action in ("undo", "redo"):
            easel.stand.actions[action].run()
            seen.append(easel.pencilled())
        assert seen == [None, drawn, None]


def test_other_peoples_layers_can_be_hidden_and_not_erased(easel):
    pad = easel.tool.pad
    pad.book.write((Layer(pad.page.score, 0, o), stamp(y=2)) for o in (SECTION, CONDUCTOR))
    easel.until(lambda: len(easel.marks) == 2)
    drawn = easel.pencilled()
    easel.tool.pencil.tool = "eraser"
    easel.draw(drawn.topleft, drawn.bottomright)
    assert len(easel.marks) == 2
    for label, still_shows in [("My section's", True), ("The conductor's", False)]:
        easel.stand.actions["marks"].run()
        easel.press(label)
        easel.stand.dismiss()
        assert bool(easel.pencilled()) == still_shows


def test_a_palm_beside_the_pen_draws_nothing_and_a_mouse_does(easel):
    x, y = easel.note(0, 0)
    for kind, device in [(k, d) for k in (Touch.DOWN, Touch.UP) for d in ("pen", "finger")]:
        easel.tool.pointer(Pointer(kind, (x, y), device, time=easel.feed.now))
    strike(easel, 0, 3)
    assert len(easel.marks) == 1
    for kind in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP):
        easel.send(kind, pos=(x, y), button=1, touch=False)
    assert len(easel.marks) == 2


def test_the_concert_lock_puts_the_pencil_away(easel):
    easel.stand.preferences.locked.flip()
    easel.frame()
    strike(easel, 0, 0)
    assert (easel.tool.in_hand, easel.marks) == (False, [])


def test_the_stand_saves_its_part_as_a_pdf(easel, store):
    easel.stand.actions["pdf"].run()
    easel.until(lambda: easel.stand.actions["pdf"].offered)
    assert (store.folder / "paper" / "Test piece - Violin.pdf").read_bytes().startswith(b"%PDF")
