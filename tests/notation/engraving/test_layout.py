"""The geometry of a layout, against its pictures and against the screen."""

import io
import json
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image

from notation.engraving import press
from notation.engraving.chart import Chart
from notation.engraving.layout import Layout
from notation.engraving.view import View
from notation.mapping import Interval
from notation.scroll import scroll_curve, visible
from protocol.errors import BattutaError
from tests.notation.engraving.shop import BASS_CLEF, Printed

TUNE = "|: C5 D5:1/2 E5:1/2 r F4+A4 | G4 A5 B4 C4 :| r:4 | r:4 | " + "E5 D5 C5 B4 | " * 9
CADENZA = "C5 D5 E5 F5 | " * 20 + "C5:1/4 F#5:1/4 " * 36 + "| C7 C3 C7 C3 | " + "C5:4 | " * 3


def picture(plate):
    return np.array(Image.open(io.BytesIO(press.draw(plate))))


@pytest.mark.parametrize("endless", [False, True])
def test_every_head_of_the_layout_is_a_head_in_the_picture(tmp_path, endless):
    part = Printed(tmp_path, TUNE, TUNE, view=View(parts=(0, 1), height=700, endless=endless))
    assert sum(len(box.heads) for box in part.boxes) == 2 * (2 * 9 + 36)
    for plate in part.plates:
        pixels, line = picture(plate), plate.line
        assert pixels.shape == (line.height, line.width)
        for head in (head for box in line.bars for head in box.heads):
            x, y = round(head.x), round(head.y)
            assert pixels[y - 2 : y + 2, x - 3 : x + 3].max() < 128


def test_the_staves_of_the_endless_line_run_on_from_tile_to_tile(tmp_path):
    low = "C5 D5 E5 F5 | " * 20 + "!ff C3 C3 C3 C3 | " + "C5 D5 E5 F5 | " * 20
    part = Printed(tmp_path, low, low, view=View(parts=(0, 1), height=400, endless=True))
    assert len(part.plates) > 2
    assert len({line.staves for line in part.layout.lines}) == 1
    for plate in part.plates[1:]:
        rules = picture(plate).mean(axis=1)
        for staff in plate.line.staves:
            assert all(
                rules[round(staff.top + n * staff.space) - 1 :][:2].min() < 130 for n in range(5)
            )


@pytest.mark.parametrize("endless", [False, True])
@pytest.mark.parametrize("parts", [(0,), (0, 1, 2)])
def test_zoom_gives_way_before_the_played_bar_leaves_a_phone(tmp_path, endless, parts):
    view = View(parts=parts, width=800, height=420, zoom=3, endless=endless)
    layout = Printed(tmp_path, CADENZA, CADENZA, CADENZA, view=view).layout
    curve = scroll_curve(layout, view.extent)
    assert layout.space < view.space
    for line in layout.lines:
        assert line.height <= view.height and all(
            box.right <= line.width + 0.1 for box in line.bars
        )
    for quarter in np.arange(0, layout.lines[-1].end, 0.5):
        first, last = visible(layout, curve.at(quarter), view.extent)
        assert first <= quarter < last


def test_a_cadenza_is_engraved_smaller_and_the_other_lines_are_not(tmp_path):
    part = Printed(tmp_path, CADENZA, view=View(width=900))
    line, box = part.layout.box_at(80)
    space = line.staves[0].space
    assert space < 8 and part.layout.lines[0].staves[0].space == pytest.approx(10, abs=0.1)
    assert min(b.x - a.x for a, b in pairwise(box.heads)) > 1.3 * space


@pytest.mark.parametrize("unrolled", [True, False])
def test_the_cursor_stands_on_each_note_and_a_tap_there_leads_back(tmp_path, unrolled):
    part = Printed(tmp_path, TUNE, view=View(width=700, unrolled=unrolled))
    chart = Chart(part.layout, part.piece.timeline)
    for quarter, midi in ((0, 72), (1.5, 76), (9.5, 76), (11, 69), (13, 81), (59, 71)):
        line, head = chart.head(quarter, 0)
        assert head.midi == midi
        assert chart.point(quarter) == (line, pytest.approx(head.x))
        assert chart.pitch_point(quarter, 0, midi) == pytest.approx((line, head.x, head.y))
        assert chart.quarter_at(line, head.x + 1e-3, near=quarter) == pytest.approx(
            quarter, abs=1e-3
        )
    assert chart.written.inverse.image((Interval(0, 1),)) == [((0, 4),), ((8, 12),)]
    assert (chart.bars.at(1) == chart.bars.at(9)) != unrolled
    ((x, y),) = chart.graphic.project(13)
    assert chart.hit(x, y)[:2] == pytest.approx(chart.point(13))


def test_the_clef_in_front_of_the_endless_line_is_the_played_bars(tmp_path):
    part = Printed(tmp_path, f"C5:4 | C5:4 | {BASS_CLEF} C3:4", view=View(height=300, endless=True))
    assert [box.signature for box in part.boxes] == [0, 0, 2]
    plate = press.signature(part.plan, 2)
    assert "#E062" in plate.svg and plate.line.staves == part.layout.lines[0].staves


def test_a_layout_survives_json(tmp_path):
    layout = Printed(tmp_path, TUNE).layout
    assert Layout.from_plain(json.loads(json.dumps(layout.to_plain()))) == layout


@pytest.mark.parametrize("bad", [{"parts": ()}, {"parts": (1, 1)}, {"zoom": np.nan}, {"width": 0}])
def test_a_senseless_view_is_refused(bad):
    with pytest.raises(BattutaError):
        View(**bad)
