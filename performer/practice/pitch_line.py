"""The pitch graph over the staff itself: through the heads of the notes that are in tune."""

from dataclasses import dataclass, field

import numpy as np
import pygame
from pygame import Surface

from notation.engraving.chart import SPACES_A_SEMITONE, stretches
from notation.engraving.layout import Box, Line
from performer.listening.units import Floats
from performer.scene.bands import draw_bands
from performer.scene.graphs import GRAPHS, PITCH
from performer.scene.heard import Heard
from performer.stand.view import STAFF_SPACES, View

LEDGER_SPACES = 4.5  # above and below the staves
REFERENCE = 60  # any pitch would do
STROKE = 0.24  # staff spaces


@dataclass
class _Bar:
    """Only a bar whose frames have changed is drawn again."""

    start: float
    end: float
    left: int
    top: int
    quarters: Floats  # at the edge of each column of pixels
    onsets: Floats
    heights: Floats  # of the reference pitch from each onset on, since accidentals move it
    stamp: object = None
    picture: Surface = field(default_factory=lambda: Surface((0, 0)))


class PitchLine:
    def __init__(self) -> None:
        self._kept: dict[int, tuple[Line, dict[int, _Bar | None]]] = {}
        self._basis: object = None

    def draw(
        self, surface: Surface, view: View, heard: Heard, part: int, transpose: int, dark: bool
    ) -> None:
        if view.written:
            return
        basis, clip = (heard, part, transpose, dark), surface.get_clip()
        kept, self._kept, self._basis = self._kept if basis == self._basis else {}, {}, basis
        for placed in view.lines:
            line, bars = kept.get(placed.index, (None, {}))
            if line is not placed.line:
                line, bars = placed.line, {}
            self._kept[placed.index] = line, bars
            if not (clip.colliderect(placed.rect) and heard.stamp(line.start, line.end)[1]):
                continue
            for box in line.bars:
                if (stamp := heard.stamp(box.start, box.end))[1] < 2:
                    continue
                if box.index not in bars:
                    bars[box.index] = _measured(view, line, box, part)
                if bar := bars[box.index]:
                    if bar.stamp != stamp:
                        bar.stamp = stamp
                        _paint(bar, heard, transpose, view.staff_space, dark)
                    surface.blit(bar.picture, placed.to_screen(bar.left, bar.top))


def _measured(view: View, line: Line, box: Box, part: int) -> _Bar | None:
    times, xs = zip(*((time, x) for (time,), (x,) in stretches(box)), strict=True)
    points = [view.chart.pitch_point(time.start, part, REFERENCE) for time in times]
    tops = [staff.top for staff in line.staves if staff.part == part]
    if not (tops and all(points)):
        return None
    space = view.staff_space
    top = round(tops[0] - LEDGER_SPACES * space)
    height = round(tops[-1] + (STAFF_SPACES + LEDGER_SPACES) * space) - top
    columns = np.arange(round(xs[0].start), round(box.right) + 1)
    onsets = np.array([time.start for time in times])
    quarters = np.interp(columns, [*(x.start for x in xs), box.right], [*onsets, box.end])
    heights = np.array([point[2] - top for point in points if point])
    picture = Surface((len(columns), height), pygame.SRCALPHA)
    return _Bar(box.start, box.end, int(columns[0]), top, quarters, onsets, heights, None, picture)


def _paint(bar: _Bar, heard: Heard, transpose: int, space: float, dark: bool) -> None:
    frames, reach = heard.between(bar.start, bar.end), bar.picture.height / 2
    quarters, pitch = frames[:, 0], frames[:, 1]
    bar.picture.fill((0, 0, 0, 0))
    first, after = bar.quarters.searchsorted([quarters[0], quarters[-1]])
    edges = np.interp(bar.quarters[first : after + 1], quarters, np.arange(len(frames)))
    if len(edges) < 2:
        return
    heights = bar.heights[np.maximum(bar.onsets.searchsorted(quarters, "right") - 1, 0)]
    y = heights - (pitch - transpose - REFERENCE) * (SPACES_A_SEMITONE * space)
    sources = {PITCH.names[0]: (1 - y / reach).astype(np.float32)}
    rows = GRAPHS["pitch"].signal.samples(sources.__getitem__, len(frames))
    rows[1] = STROKE * space / reach
    draw_bands(bar.picture, int(first), reach, reach, rows, edges, dark=dark)
