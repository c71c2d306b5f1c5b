"""Scroll curves and page turns, over any layout that the engraver could make."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from notation.engraving.layout import Box, Layout, Line
from notation.engraving.plan import LINE_SHARE
from notation.scroll import AHEAD_QUARTERS, scroll_curve, visible
from notation.scroll_pages import page_turns

EXTENT = 1000
LARGEST = int(LINE_SHARE * EXTENT)
LENGTHS = (0.25, 1, 1.5, 2, 3, 4, 10, 124)  # from a pickup to a long rest


def laid_out(rows, endless=False):
    """A line of one bar for each length in quarters and size in pixels."""
    lines, start = [], 0.0
    for i, (length, size) in enumerate(rows):
        width, height = (size, 300) if endless else (800, size)
        box = Box(i, i, 1, start, start + length, 0, width)
        lines.append(Line(i, 0, 0, width, height, (), (box,)))
        start += length
    return Layout((), (), 800, 300, 10, endless, True).with_lines(lines)


def layouts(lengths=LENGTHS, largest=LARGEST, endless=None):
    row = st.tuples(st.sampled_from(lengths), st.integers(40, largest))
    mode = st.booleans() if endless is None else st.just(endless)
    return st.builds(laid_out, st.lists(row, min_size=1, max_size=24), mode)


def moments(layout):
    for line in layout.lines:
        yield from np.linspace(line.start, line.end - 1e-6, 9).tolist()


@given(layouts())
def test_the_played_bar_is_always_whole_and_the_music_never_runs_back(layout):
    curve = scroll_curve(layout, EXTENT)
    assert all(a < b for a, b in pairwise(curve.quarters))
    assert all(0 <= a <= b for a, b in pairwise(curve.offsets))
    for quarter in moments(layout):
        first, last = visible(layout, round(curve.at(quarter)), EXTENT)
        assert first <= quarter < last


@given(layouts(lengths=(2, 3, 4, 10, 124), largest=EXTENT // 5))
def test_the_next_quarters_are_in_view_where_there_is_room(layout):
    curve, end = scroll_curve(layout, EXTENT), layout.lines[-1].end
    for quarter in moments(layout):
        _, last = visible(layout, round(curve.at(quarter)), EXTENT)
        assert last >= min(quarter + AHEAD_QUARTERS, end)


@given(layouts(lengths=(8, 12, 124), endless=False))
def test_the_next_line_comes_in_time_even_if_only_two_fit(layout):
    curve = scroll_curve(layout, EXTENT)
    for line, following in pairwise(layout.lines):
        assert curve.at(line.end - AHEAD_QUARTERS) + EXTENT >= following.bottom - 0.5


@given(
    layouts(lengths=LENGTHS[1:]) | layouts(largest=EXTENT // 8).filter(lambda x: len(x.lines) < 9)
)
def test_no_frame_moves_a_twentieth_of_the_screen_at_360_quarters_a_minute(layout):
    curve = scroll_curve(layout, EXTENT)
    frames = np.arange(0, layout.lines[-1].end + 1, 360 / 60 / 60)
    assert np.diff(np.interp(frames, curve.quarters, curve.offsets)).max() < EXTENT / 20


def test_a_pickup_in_the_endless_line_is_no_jerk():
    curve = scroll_curve(laid_out([(4, 300)] * 6 + [(0.25, 150)] + [(4, 300)] * 6, True), EXTENT)
    assert (np.diff(curve.offsets) / np.diff(curve.quarters)).max() < 150 / 0.25 / 2


def test_the_speed_does_not_change_with_every_line():
    layout = laid_out([(12, 120), (24, 120)] * 20)
    curve = scroll_curve(layout, EXTENT)
    speeds = np.diff([curve.at(quarter) for quarter in range(200, 500)])
    assert speeds.max() / speeds.min() < 1.15  # line by line it would be 2


@given(layouts(), st.integers(40, LARGEST))
def test_measuring_far_lines_does_not_move_the_music(layout, size):
    near = [
        (line.end - line.start, max(layout.span(line)[1] - layout.span(line)[0], 40))
        for line in layout.lines
    ]
    between = [(8, 250)] * 7
    before, after = (
        scroll_curve(laid_out([*near, *between, *[(8, far)] * 9], layout.endless), EXTENT)
        for far in (200, size)
    )
    assert all(abs(before.at(q) - after.at(q)) < 0.01 for q in moments(layout))


@given(layouts(endless=False))
def test_a_page_turn_never_moves_the_played_line_and_shows_the_next(layout):
    turns = page_turns(layout, EXTENT)
    for line in layout.lines:
        page = turns.at(line.start)
        tops = dict(page.lines)
        assert min(line.index + 1, len(layout.lines) - 1) in tops
        assert dict(turns.at(line.start - 0.01).lines)[line.index] == tops[line.index]
        assert dict(turns.at(line.end - 0.01).lines)[line.index] == tops[line.index]
        placed = sorted(
            (replace(layout.lines[i], top=y) for i, y in page.lines), key=lambda x: x.top
        )
        assert all(a.bottom <= b.top for a, b in pairwise(placed))
        assert placed[0].top >= 0 and placed[-1].bottom <= EXTENT
