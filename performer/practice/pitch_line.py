"""The pitch graph over the staff itself: through the heads of the notes that are in tune.

It is on whenever the stand listens, so each frame adds one stroke to its bar's picture. Painting
the whole bar again, as a scene does, would cost as much as hearing the pitch.
"""

import math
from bisect import bisect_right
from functools import cache

import numpy as np
import pygame
from pygame import Color, Surface

from notation.engraving.chart import SPACES_A_SEMITONE, stretches
from notation.engraving.layout import Box, Line
from performer.scene.bands import draw_bands
from performer.scene.graphs import GRAPHS
from performer.scene.heard import Heard
from performer.stand.view import STAFF_SPACES, View

LEDGER_SPACES = 4.5  # above and below the staves
STROKE_SPACES = 0.28
REFERENCE = 60  # any pitch would do
# Frames further apart than these are not joined, so a stray one leaves no spike.
LONGEST_STEP_QUARTERS, LONGEST_LEAP_SPACES = 0.25, 1.5


class _Bar:
    def __init__(self, view: View, line: Line, box: Box, part: int) -> None:
        self._space, self._span = view.staff_space, (box.start, box.end)
        tops = [staff.top for staff in line.staves if staff.part == part] or [0.0]
        self.left, self.top = round(box.left), round(tops[0] - LEDGER_SPACES * self._space)
        height = tops[-1] + (STAFF_SPACES + LEDGER_SPACES) * self._space - self.top
        self.picture = Surface((box.right - box.left + 2, height), pygame.SRCALPHA)
        # From each onset: its quarter, its x, pixels a quarter, and the y of the reference pitch,
        # which an accidental moves.
        self._stretches = [
            (time.start, x.start - self.left, (x.end - x.start) / (time.end - time.start), at[2])
            for (time,), (x,) in stretches(box)
            if time.end > time.start and (at := view.chart.pitch_point(time.start, part, REFERENCE))
        ]
        self._stamp = (-1, 0)
        self._pen: tuple[float, float, float] | None = None  # its last quarter, x and y

    def update(self, heard: Heard, stamp: tuple[int, int], transpose: int, ink: Color) -> None:
        (erasures, drawn), self._stamp = self._stamp, stamp
        if (erasures, drawn) == stamp or not self._stretches:
            return
        if erasures != stamp[0]:
            self.picture.fill((*ink[:3], 0))
            drawn, self._pen = 0, None
        for quarter, pitch in heard.between(*self._span)[drawn:, :2].tolist():
            self._stroke(quarter, pitch - transpose, ink)

    def _stroke(self, quarter: float, pitch: float, ink: Color) -> None:
        last, self._pen = self._pen, None
        if math.isnan(pitch):
            return
        index = bisect_right(self._stretches, quarter, key=lambda stretch: stretch[0])
        start, left, pace, reference = self._stretches[max(index - 1, 0)]
        x = left + pace * (quarter - start)
        y = reference - self.top - (pitch - REFERENCE) * SPACES_A_SEMITONE * self._space
        y = min(max(y, 1.0), self.picture.height - 2)  # a wrong note must not vanish
        near = last and abs(y - last[2]) < LONGEST_LEAP_SPACES * self._space
        if last and near and quarter - last[0] < LONGEST_STEP_QUARTERS:
            if math.dist(last[1:], (x, y)) < 1:
                self._pen = last
                return
            width = max(2, round(STROKE_SPACES * self._space))
            pygame.draw.aaline(self.picture, ink, last[1:], (x, y), width)
        self._pen = quarter, x, y


class PitchLine:
    def __init__(self) -> None:
        self._kept: dict[int, tuple[Line, dict[int, _Bar]]] = {}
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
                if (stamp := heard.stamp(box.start, box.end))[1]:
                    bar = bars[box.index] = bars.get(box.index) or _Bar(view, line, box, part)
                    bar.update(heard, stamp, transpose, _ink(dark))
                    surface.blit(bar.picture, placed.to_screen(bar.left, bar.top))


@cache
def _ink(dark: bool) -> Color:
    """The pitch graph's own colour."""
    swatch = Surface((1, 3), pygame.SRCALPHA)
    rows = GRAPHS["pitch"].signal.samples(lambda _: 0.0, 2)
    draw_bands(swatch, 0, 1.5, 100, rows, np.arange(2.0), dark=dark)
    return swatch.get_at((0, 1))
