"""One engraved line, kept small and drawn fast."""

import io
from functools import cache

import numpy as np
import pygame
from pygame import Surface

from performer.stand.kit import Colour, Theme, blend

WHITE = 255


class Picture:
    """Greys, which take the theme's colours when drawn. Paper lets through what lies beneath."""

    def __init__(self, png: bytes) -> None:
        """Takes some milliseconds: not for the frame loop."""
        whole = pygame.image.load(io.BytesIO(png), "png")
        inked = np.flatnonzero(pygame.surfarray.pixels2d(whole).min(axis=0) < WHITE)
        self.top, last = (int(inked[0]), int(inked[-1])) if len(inked) else (0, 0)
        self._greys = whole.subsurface(0, self.top, whole.width, last + 1 - self.top).copy()
        self._inked: tuple[bool, Surface] | None = None  # whether for the dark, and the ink
        self.width, self.bottom = whole.width, last + 1
        self.bytes = 2 * whole.width * self._greys.height  # one a pixel, and about as many of ink

    def draw(self, surface: Surface, corner: tuple[int, int], theme: Theme) -> None:
        if not self._inked or self._inked[0] != theme.dark:
            self._inked = theme.dark, self._ink(surface, theme)
        surface.blit(self._inked[1], (corner[0], corner[1] + self.top))

    def _ink(self, like: Surface, theme: Theme) -> Surface:
        """In the screen's own format SDL keeps only the runs of ink, and copies only those."""
        self._greys.set_palette(_palette(theme.paper, theme.ink))
        ink = Surface(self._greys.get_size(), 0, like)
        ink.blit(self._greys)
        ink.set_colorkey(theme.paper, pygame.RLEACCEL)
        return ink


@cache
def _palette(paper: Colour, ink: Colour) -> list[Colour]:
    return [blend(ink, paper, grey / WHITE) for grey in range(WHITE + 1)]
