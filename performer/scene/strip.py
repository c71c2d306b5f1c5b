"""The five graphs under a stand's lines, each moment beneath the note that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np
import pygame
from pygame import Rect, Surface

from notation.engraving.layout import Line
from notation.mapping import Interval, Mapping
from performer.scene.bands import draw_bands
from performer.scene.graphs import CENTRE, GRAPHS, WRITTEN, Graph
from performer.scene.heard import Heard
from performer.scene.lines import PerLine
from performer.scene.signals import Samples, Signal
from performer.stand.kit.text import text_picture
from performer.stand.view import View
from protocol.timeline import Timeline

SPACES_A_GRAPH = 6.0
GAP = 0.08  # of a graph's height, left blank above and below it
SPARE_SEMITONES = 3  # shown beyond a line's highest and lowest notes
UNKNOWN_RANGE = (67.0, 24.0)  # centre and reach, with no written notes to go by
LONGEST_STEP_QUARTERS = 0.5  # frames further apart than this are not joined
LABEL_SPACES, _LABEL_INK = 1.15, (135, 135, 135)  # the grey reads on light paper and on dark
_GREY = Signal.of(0.0, -1.0, 0.0, -0.4)


def room_for(names: Sequence[str]) -> float:
    """The staff spaces to ask of `stand.make_room`."""
    return SPACES_A_GRAPH * len(names)


@dataclass
class _Bar:
    """One playing of a drawn bar. Only the bar being played is drawn again in each frame."""

    quarters: list[float]
    xs: list[float]
    stamp: object = None
    picture: Surface = field(default_factory=lambda: Surface((0, 0)))


class Strip:
    def __init__(self) -> None:
        self._bars = PerLine(lambda view, _, mapping: _bars(mapping, view.chart.timeline))

    def draw(
        self, surface: Surface, view: View, heard: Heard, names: Sequence[str], dark: bool = False
    ) -> None:
        """Draw the named graphs, one under another, in the room that `room_for` asks for."""
        if not names:
            return
        graphs = [GRAPHS[name] for name in names]
        height = round(SPACES_A_GRAPH * view.staff_space)
        for i, (origin, line, bars) in enumerate(self._bars.on_screen(view)):
            top = origin.imag + _floor(line, view, len(names)) - height * len(names)
            if not (i and view.layout.endless):
                _label(surface, view, graphs, top, height)
            # A repeat that is drawn once shows its latest playing.
            played = ((bar, heard.stamp(*_span(bar))) for bar in bars)
            for bar, frames in {b.xs[0]: (b, stamp) for b, stamp in played if stamp[1]}.values():
                if bar.stamp != (stamp := (heard, frames, tuple(names), dark)):
                    pitches = _range(heard, bars, view)
                    bar.picture = _picture(bar, heard, graphs, pitches, height, dark)
                    bar.stamp = stamp
                surface.blit(bar.picture, (origin.real + round(bar.xs[0]), top))


def _label(surface: Surface, view: View, graphs: list[Graph], top: float, height: int) -> None:
    left = max(view.area.left, surface.get_clip().left) + 2 * view.staff_space
    for i, graph in enumerate(graphs):
        words = text_picture(graph.label, round(LABEL_SPACES * view.staff_space), _LABEL_INK)
        surface.blit(words, (left, top + i * height))


def _floor(line: Line, view: View, graphs: int) -> float:
    """The bottom of the room. A tile of the endless line is as high as the screen."""
    if not (view.layout.endless and line.staves):
        return line.bottom
    below = 4 + 5 + SPACES_A_GRAPH * graphs  # the staff, and its dynamics
    return min(line.bottom, line.top + line.staves[-1].top + below * view.staff_space)


def _bars(mapping: Mapping, timeline: Timeline) -> list[_Bar]:
    bars = []
    for _, found in groupby(
        sorted(mapping.pairs), lambda pair: timeline.index_at(pair[0][0].start)
    ):
        times, xs = zip(*((time, place[0]) for (time,), place in found), strict=True)
        edges = [[*(span.start for span in spans), spans[-1].end] for spans in (times, xs)]
        bars.append(_Bar(edges[0], edges[1]))
    starts = sorted({bar.xs[0] for bar in bars})
    following = dict(pairwise(starts))
    for bar in bars:  # go on over the barline, as far as the next bar's first note
        bar.xs[-1] = following.get(bar.xs[0], bar.xs[-1])
    return bars


def _span(bar: _Bar) -> Interval:
    return Interval(bar.quarters[0], bar.quarters[-1])


def _range(heard: Heard, bars: list[_Bar], view: View) -> tuple[float, float]:
    """The middle pitch of a line and the semitones to either edge; on the endless line, of all."""
    if view.layout.endless:
        notes = list(heard.notes.pairs)
    else:
        notes = [pair for bar in bars for pair in heard.notes.related((_span(bar),))]
    if not notes:
        return UNKNOWN_RANGE
    low, high = min(p.start for _, (p,) in notes), max(p.end for _, (p,) in notes)
    return (low + high) / 2, (high - low) / 2 + SPARE_SEMITONES


def _picture(
    bar: _Bar,
    heard: Heard,
    graphs: list[Graph],
    pitches: tuple[float, float],
    height: int,
    dark: bool,
) -> Surface:
    columns = np.arange(round(bar.xs[0]), round(bar.xs[-1]) + 1)
    picture = Surface((len(columns) - 1, height * len(graphs)), pygame.SRCALPHA)
    frames = _parted(heard.between(*_span(bar)))
    if not len(frames):  # the listener, on its own thread, has just erased them
        return picture
    quarters = np.interp(columns, bar.xs, bar.quarters)
    # Half a frame's grace at either end, so that one bar's graph meets the next's.
    grace = float(np.median(np.diff(frames[:, 0]))) * 1.5 if len(frames) > 1 else 0.0
    first, after = np.searchsorted(quarters, [frames[0, 0] - grace, frames[-1, 0] + grace])
    edges = np.interp(quarters[first : after + 1], frames[:, 0], np.arange(len(frames)))
    for i, graph in enumerate(graphs if len(edges) > 1 else []):
        sources = heard.sources(frames, pitches[0], graph.semitones or pitches[1])
        rows = (_guide(graph) | graph.signal).samples(sources.__getitem__, len(frames))
        picture.set_clip(Rect(0, i * height, picture.width, height))
        middle, reach = (i + 0.5) * height, (0.5 - GAP) * height
        draw_bands(picture, int(first), middle, reach, rows, edges, dark=dark)
    picture.set_clip(None)
    return picture


def _guide(graph: Graph) -> Signal:
    """In grey beneath a graph: what was written."""
    follows_pitch = graph.semitones is None and "heardPitch" in graph.signal.names
    return (WRITTEN if follows_pitch else CENTRE) | Signal.of(0.0) | _GREY


def _parted(frames: Samples) -> Samples:
    """With a blank frame on each side of every leap ahead."""
    leaps = np.flatnonzero(np.diff(frames[:, 0]) > LONGEST_STEP_QUARTERS)
    blanks = np.full((2 * len(leaps), frames.shape[1]), np.nan, np.float32)
    blanks[:, 0] = np.column_stack((frames[leaps, 0], frames[leaps + 1, 0])).ravel()
    return np.insert(frames, np.repeat(leaps + 1, 2), blanks, axis=0)
