"""A mark is made in one real engraving and sought in the others, beside the engraver's heads."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from notation.engraving.client import Engraver
from notation.marks import placing
from notation.marks.pencil import MOST_PATCHES, patches, text_patch
from protocol.marks.layer import EVERY_PART
from protocol.marks.mark import FARTHEST, MOST_PINS, Kind, Mark, Pin
from tests.marks import stamp
from tests.notation.marks.sheets import VIEWS, duet, layouts, notes

every_view = pytest.mark.parametrize("view", VIEWS)


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    with Engraver() as engraver:
        return layouts(engraver, duet(tmp_path_factory.mktemp("duet")))


def sign(layout, bar, index, shape):
    """A pencil stroke around a head, given in staff spaces from it."""
    line, head = notes(layout, bar, index)[0]
    staff = line.staves[0]
    points = [(head.x + x * staff.space, head.y + y * staff.space) for x, y in shape]
    anchor = placing.anchor_at(line, staff, placing.centre(points)[0])
    return Mark("a", Kind.PEN, placing.rigid_pins(points, staff, anchor), head=anchor.head)


def drawings(layout, mark, part=0):
    return [(line, trace) for line in layout.lines for trace in placing.traces(mark, part, line)]


@every_view
def test_a_ring_stays_round_its_note_each_time_that_the_note_is_drawn(sheets, view):
    ring = [(math.cos(turn / 2), math.sin(turn / 2)) for turn in range(14)]
    for bar, index in [(0, 0), (1, 1), (1, 4), (8, 2), (11, 0)]:
        found = drawings(sheets[view], sign(sheets["plain"], bar, index, ring))
        heads = notes(sheets[view], bar, index)
        assert len(found) == len(heads) == (2 if bar == 1 and view != "as written" else 1)
        for (_, (points, space)), (_, head) in zip(found, heads, strict=True):
            for point, (x, y) in zip(points, ring, strict=True):
                assert math.dist(point, (head.x + x * space, head.y + y * space)) < 0.15 * space


def test_a_bowing_keeps_clear_of_a_transposed_note_and_else_stays_over_the_staff(sheets):
    def height(bar, index, above):
        mark = sign(sheets["plain"], bar, index, [(0, -above)])
        line, (((_, y),), space) = drawings(sheets["transposed"], mark)[0]
        head = notes(sheets["transposed"], bar, index)[0][1]
        return round((head.y - y) / space, 1), round((line.staves[0].top - y) / space, 1)

    assert height(1, 4, above=2)[0] == 2  # C6 rises, and pushes its bowing up
    assert height(3, 0, above=6)[1] == 2  # E4 rises within the staff


@every_view
def test_a_slur_runs_from_its_first_note_to_its_last_wherever_the_lines_break(sheets, view):
    wide = sheets["endless"]
    ends = [notes(wide, *note)[0] for note in [(8, 1), (10, 2)]]
    staff = ends[0][0].staves[0]
    points = [(line.left + head.x, staff.top - staff.space) for line, head in ends]
    slur = Mark("a", Kind.PEN, placing.elastic_pins(points, staff, wide.lines))
    found = drawings(sheets[view], slur)
    for end, note in [(0, (8, 1)), (-1, (10, 2))]:
        (line, (points, space)), (heads_line, head) = found[end], notes(sheets[view], *note)[0]
        assert line is heads_line
        assert points[end][0] == pytest.approx(head.x, abs=0.4 * space)
    assert len(found) == found[-1][0].index - found[0][0].index + 1
    assert len(found) > 1 or view != "narrow"
    for line, (points, _) in found:
        xs = [x for x, _ in points]
        assert xs == sorted(xs) and xs[0] >= 0 and xs[-1] <= line.width


def test_a_mark_in_a_multi_bar_rest_belongs_to_one_of_its_bars(sheets):
    ((line, rest),) = [(li, b) for li in sheets["plain"].lines for b in li.bars if b.count == 4]
    anchor = placing.anchor_at(line, line.staves[0], rest.left + 0.8 * (rest.right - rest.left))
    ((line, (((x, _),), _)),) = drawings(sheets["full score"], stamp(anchor.bar, anchor.beat))
    assert [box.written for box in line.bars if box.left <= x < box.right] == [7]


def test_a_mark_shows_in_its_own_part_and_one_for_all_in_each(sheets):
    mark = stamp(y=0)
    assert drawings(sheets["plain"], mark, part=1) == []
    tops = [staff.top for staff in sheets["full score"].lines[0].staves]
    for part, wanted in [(0, tops[:1]), (1, tops[1:]), (EVERY_PART, tops)]:
        found = drawings(sheets["full score"], mark, part)
        assert [trace.points[0][1] for _, trace in found] == wanted


def test_words_and_stamps_stay_on_a_page_with_narrower_margins(sheets):
    for mark in (stamp(y=-9), Mark("a", Kind.TEXT, (Pin(0, 0, -9, -9),), "WATCH THE LEADER")):
        ((line, trace),) = drawings(sheets["narrow"], mark)
        ((left, top, coverage),) = patches(mark, trace)
        ink = coverage.getbbox()
        assert left + ink[0] >= 0 and top + ink[1] >= 0 and left + ink[2] <= line.width


def test_russian_and_greek_words_are_written_in_their_own_letters():
    pictures = {text_patch(word, 10).coverage.tobytes() for word in ("да", "ну", "αβ", "γδ")}
    assert len(pictures) == 4


anywhere = st.floats(-FARTHEST, FARTHEST)
pins = st.lists(st.builds(Pin, st.integers(0, 13), anywhere, anywhere, anywhere), min_size=1)


@given(st.sampled_from(Kind), pins, st.text(max_size=9), st.none() | anywhere)
def test_any_mark_that_can_be_read_can_be_drawn(sheets, kind, pins, text, head):
    mark = Mark.from_plain(Mark("a", kind, tuple(pins[:4]), text, 3, head).to_plain())
    for _, trace in drawings(sheets["narrow"], mark)[:1]:
        patch = next(patches(mark, trace), None)
        assert patch is None or max(patch.coverage.size) < 50 * trace.space


def test_the_wildest_scribble_costs_a_bounded_memory(sheets):
    corners = (Pin(0, 0, -FARTHEST, -FARTHEST), Pin(0, 0, FARTHEST, FARTHEST))
    mark = Mark("a", Kind.HIGHLIGHTER, corners * (MOST_PINS // 2))
    ((_, trace),) = drawings(sheets["plain"], mark)
    sizes = [patch.coverage.width * patch.coverage.height for patch in patches(mark, trace)]
    assert len(sizes) == MOST_PATCHES and 4 * sum(sizes) < 100e6
