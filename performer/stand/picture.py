"""One engraved line, kept small and drawn fast."""

import io
from functools import cache

import numpy as np
import pygame
from pygame import Surface

from performer.stand.kit import Colour, Theme, blend

WHITE = 255
BAND = 32  # rows. A line is inked as it scrolls in, since all at once would make one slow frame.


class Picture:
    """Greys, which take the theme's colours when drawn. Paper lets through what lies beneath."""

    def __init__(self, png: bytes) -> None:
        """Takes some milliseconds: not for the frame loop."""
        whole = pygame.image.load(io.BytesIO(png), "png")
        inked = np.flatnonzero(np.asarray(whole.get_view("2")).min(axis=0) < WHITE)
        self.top, last = (int(inked[0]), int(inked[-1])) if len(inked) else (0, 0)
        self._greys = whole.subsurface(0, self.top, whole.width, last + 1 - self.top).copy()
        self._dark: bool | None = None
        self._bands: dict[int, Surface] = {}  # by their first row
        self.width, self.bottom = whole.width, last + 1
        self.bytes = 2 * whole.width * self._greys.height  # one a pixel, and about as many of ink

    def draw(self, surface: Surface, corner: tuple[int, int], theme: Theme) -> None:
        if theme.dark != self._dark:
            self._dark, self._bands = theme.dark, {}
            self._greys.set_palette(_palette(theme.paper, theme.ink))
        x, y, clip = corner[0], corner[1] + self.top, surface.get_clip()
        first = max(clip.top - y, 0) // BAND * BAND
        for row in range(first, min(clip.bottom - y, self._greys.height), BAND):
            if row not in self._bands:
                self._bands[row] = self._ink(row, surface, theme.paper)
            surface.blit(self._bands[row], (x, y + row))

    def _ink(self, row: int, like: Surface, paper: Colour) -> Surface:
        """In the screen's own format SDL keeps only the runs of ink, and copies only those."""
        ink = Surface((self.width, min(BAND, self._greys.height - row)), 0, like)
        ink.blit(self._greys, (0, -row))
        ink.set_colorkey(paper, pygame.RLEACCEL)
        return ink


@cache
def _palette(paper: Colour, ink: Colour) -> list[Colour]:
    return [blend(ink, paper, grey / WHITE) for grey in range(WHITE + 1)]
