"""Scenes and graphs over a real stand's part."""

import logging
import math
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from library.store import Store
from notation.engraving.client import Engraver
from performer.scene.graphs import GRAPHS
from performer.scene.strip import REDRAW_SHOWN, Strip, room_for
from performer.scene.tool import SceneTool
from performer.stand.tools import Tool
from tests.performer.scene.bench import EXAMPLES, RED, Bench, box, centre, mask, pixels
from tests.performer.stand.rig import Rig

CURSOR = (255, 151, 95)  # page.inscore's orange, on white
DOT = "./dot set rect 0.02 0.02; ./dot color red; ./sync dot part;"


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as shared:
        yield shared


@pytest.fixture
def rig(engraver, tmp_path, caplog):
    with (
        closing(Store(tmp_path)) as store,
        Rig(EXAMPLES / "ode.musicxml", engraver, store, size=(550, 600)) as made,
    ):
        made.tool = SceneTool(made.stand)
        made.stand.add_tool(made.tool)
        yield made.settle()
    assert not [r for r in caplog.get_records("call") if r.levelno >= logging.ERROR]


def show(rig, script):
    bench = Bench(EXAMPLES).say(script)
    rig.tool.show(bench.scene)
    rig.frame(0)
    return bench


def test_an_object_synced_to_the_part_keeps_with_the_stands_own_cursor(rig):
    show(rig, DOT + "./dot follow 1")
    rig.conduct("start")
    for _ in range(5):
        rig.frame(2.3)
        rig.settle()
        x, top, bottom = rig.stand.view.cursor
        assert centre(box(rig.surface)) == approx((x, (top + bottom) / 2), abs=1.5)


def test_an_object_may_be_for_some_parts_only_and_the_player_may_hide_all(rig):
    bench = show(rig, DOT + "./dot parts tuba")
    assert box(rig.surface) is None
    bench.say("./dot parts tuba MELODY")
    rig.frame(0)
    assert box(rig.surface)
    rig.key("s")
    assert box(rig.surface) is None


def test_a_scanned_page_scrolls_and_its_cursor_goes_back_at_the_repeat(rig):
    show(rig, "/ITL/scene load page.inscore")
    rig.conduct("start")
    area, seen = rig.stand.view.area, {}
    for bar in range(24):
        rig.frame(4 * 60 / 108 * (1 if bar else 0.5))
        assert rig.position.quarter == approx(4 * bar + 2, abs=0.05)
        _, top, _, bottom = seen[bar] = box(rig.surface, CURSOR, slack=10)
        # The whole of it, though the page is three screens long.
        assert bottom - top == approx(228 / 1100 * min(area.size), abs=2)
    assert [seen[bar] for bar in range(8, 16)] == [seen[bar] for bar in range(16, 24)]
    assert centre(seen[0])[0] == approx(area.centerx + (669.5 / 1100 - 0.5) * min(area.size), abs=2)


def test_an_opaque_scene_hides_what_later_tools_draw_on_the_part(rig):
    class Marks(Tool):
        def draw_over(self, surface, view):
            surface.fill(RED, view.area)

    rig.stand.add_tool(Marks())
    bench = show(rig, DOT)
    assert mask(rig.surface, RED)[rig.stand.view.area.center]
    bench.say("./dot del; /ITL/scene color white")
    rig.frame(0)
    assert box(rig.surface) is None


def test_the_five_graphs_stand_under_the_notes_that_were_played(rig):
    rig.stand.make_room(room_for(GRAPHS))
    view, heard, strip = rig.settle().stand.view, rig.tool.heard, Strip()

    def drawn():
        rig.surface.fill("white")
        strip.draw(rig.surface, view, heard, list(GRAPHS))
        return rig.surface

    labels = ~mask(drawn(), (255, 255, 255), slack=20)
    heard.write([SimpleNamespace(quarter=0, length=4, midi=64)])
    for quarter in np.arange(1, 3, 0.02):
        heard.add(quarter, 64.2, -20, [-25, -30, -35, -40])
    ink = ~mask(drawn(), (255, 255, 255), slack=20) & ~labels
    xs, ys = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    assert (xs[0], xs[-1]) == approx((view.spot(1).x, view.spot(3).x), abs=3)
    assert view.lines[0].staves[1] < ys[0] < ys[-1] < view.lines[0].rect.bottom
    assert len({int(y - view.lines[0].rect.bottom) // round(6 * view.staff_space) for y in ys}) == 5

    before = pixels(drawn())
    for quarter in (3.02, 3.06, 3.1):  # too few to be drawn at once, but they are not forgotten
        heard.add(quarter, 64.2, -20)
    assert pixels(drawn()) == before
    assert any(pixels(drawn()) != before for _ in range(REDRAW_SHOWN))
    before = pixels(drawn())
    heard.add(1.5, math.nan, -90)  # the player starts again
    assert pixels(drawn()) != before
    heard.clear()
    assert (~mask(drawn(), (255, 255, 255), slack=20) == labels).all()
    assert box(rig.surface, RED) is None
