"""The five graphs under a stand's lines, each moment beneath the note that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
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
LABEL_SPACES, SMALLEST_LABEL_PX = 1.3, 11
_LABEL_INK = (135, 135, 135)  # reads on light paper and on dark
# The bar being played is drawn again after so many frames of sound, or else of the screen.
REDRAW_HEARD, REDRAW_SHOWN = 10, 8
_ALWAYS = Interval(-np.inf, np.inf)
_GREY = Signal.of(0.0, -1.0, 0.0, -0.4)


def room_for(names: Sequence[str]) -> float:
    """The staff spaces to ask of `stand.make_room`."""
    return SPACES_A_GRAPH * len(names)


@dataclass
class _Bar:
    """One playing of a drawn bar, with its picture as last drawn."""

    quarters: list[float]
    xs: list[float]
    basis: object = None  # all that the picture depends on, but for how many frames there are
    frames: int = 0
    waited: int = 0
    picture: Surface = field(default_factory=lambda: Surface((0, 0)))

    def is_due(self, basis: object, frames: int) -> bool:
        """Asked each time that it is shown. True means that it is now drawn again."""
        self.waited += frames != self.frames
        behind = abs(frames - self.frames) >= REDRAW_HEARD or self.waited >= REDRAW_SHOWN
        if due := behind or basis != self.basis:
            self.basis, self.frames, self.waited = basis, frames, 0
        return due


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
            latest = {bar.xs[0]: (bar, *stamp) for bar, stamp in played if stamp[1]}
            for bar, erasures, frames in latest.values():
                if bar.is_due((heard, erasures, tuple(names), dark), frames):
                    spans = (_ALWAYS,) if view.layout.endless else tuple(map(_span, bars))
                    pitches = _range(heard.notes, spans)
                    bar.picture = _picture(bar, heard, graphs, pitches, height, dark)
                surface.blit(bar.picture, (origin.real + round(bar.xs[0]), top))


def _label(surface: Surface, view: View, graphs: list[Graph], top: float, height: int) -> None:
    """Under the clef; on the endless line, whose past lies there, at the other edge."""
    size = max(round(LABEL_SPACES * view.staff_space), SMALLEST_LABEL_PX)
    margins = view.area.inflate(-3 * view.staff_space, 0)
    for i, graph in enumerate(graphs):
        words = text_picture(graph.label, size, _LABEL_INK)
        left = margins.right - words.width if view.layout.endless else margins.left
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


@lru_cache(maxsize=4)
def _range(written: Mapping, spans: tuple[Interval, ...]) -> tuple[float, float]:
    """The middle pitch of some music, and the semitones to either edge."""
    notes = [pair for span in spans for pair in written.related((span,))]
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
    scaled = cache(partial(heard.sources, frames, pitches[0]))
    for i, graph in enumerate(graphs if len(edges) > 1 else []):
        sources = scaled(graph.semitones or pitches[1])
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
