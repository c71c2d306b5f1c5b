"""A graph as pixels: in each column, a band about y of some thickness and colour."""

import threading

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Surface

from performer.scene.signals import Samples

DEFAULTS = np.array([0, 0, 0, 0, -1, 1], np.float32)  # y, thickness, hue, saturation, ...
THINNEST_PX = 1.5


class _Scratch(threading.local):
    """Memory to draw in. To get it afresh from the system costs more than the drawing does."""

    memory = np.zeros(0, np.uint8)

    def arrays(
        self, height: int, width: int
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint16], NDArray[np.bool_]]:
        n, shape = height * width, (height, width)
        if len(self.memory) < 7 * n:
            self.memory = np.empty(14 * n, np.uint8)
        return (
            self.memory[: 4 * n].view(np.uint32).reshape(shape),
            self.memory[4 * n : 6 * n].view(np.uint16).reshape(shape),
            self.memory[6 * n : 7 * n].view(np.bool_).reshape(shape),
        )


_scratch = _Scratch()


def resampled(rows: Samples, edges: NDArray[np.floating]) -> tuple[Samples, Samples, Samples]:
    """Each column's value, least and greatest. `edges` bound the columns, as sample indexes."""
    last = rows.shape[1] - 1
    edges = np.clip(edges, 0, last)
    before = edges.astype(np.intp)
    share = (edges - before).astype(np.float32)
    left, right = rows[:, before], rows[:, np.minimum(before + 1, last)]
    at_edges = left + (np.where(np.isnan(right), left, right) - left) * share
    starts, ends = at_edges[:, :-1], at_edges[:, 1:]
    # Joining each column to the next keeps a steep line whole.
    low, high = np.fmin(starts, ends), np.fmax(starts, ends)
    if before[-1] - before[0] > len(edges):  # several samples a column: lose no peak
        inside = rows[:, : before[-1] + 1]
        low = np.fmin(low, np.fmin.reduceat(inside, before[:-1], axis=1))
        high = np.fmax(high, np.fmax.reduceat(inside, before[:-1], axis=1))
    return starts, low, high


def draw_bands(
    surface: Surface,
    left: int,
    middle: float,
    reach: float,
    rows: Samples,
    edges: NDArray[np.floating],
    *,
    alpha: float = 1.0,
    dark: bool = False,
) -> None:
    """Draw a stack of graphs from column `left` on. A y of 1 is `reach` pixels above `middle`."""
    if missing := -len(rows) % 6:
        rows = np.vstack((rows, np.repeat(DEFAULTS[-missing:, None], rows.shape[1], axis=1)))
    value, low, high = resampled(rows, edges)
    clip = surface.get_clip()
    ceiling, floor = max(middle - abs(reach), clip.top), min(middle + abs(reach), clip.bottom)
    for first in range(0, len(rows), 6):
        half = np.maximum(np.abs(high[first + 1] * reach), THINNEST_PX) / 2
        # What runs off the graph stays at its edge: a wrong note must not vanish.
        ends = middle - np.clip((low[first], high[first]), -1, 1) * reach
        shown = ~np.isnan(value[first : first + 6].sum(axis=0))
        top = np.where(shown, np.maximum(ends.min(axis=0) - half, ceiling), floor)
        bottom = np.where(shown, np.minimum(ends.max(axis=0) + half, floor), ceiling)
        hsba = np.clip(np.nan_to_num(value[first + 2 : first + 6]), -1, 1)
        _fill(surface, left, top, bottom, _rgb(hsba, dark), (hsba[3] + 1) * (127.5 * alpha))


def _rgb(hsba: Samples, dark: bool) -> NDArray[np.uint32]:
    saturation, brightness = (hsba[1:3] + 1) / 2
    sixth = (np.array([[5], [3], [1]], np.float32) + hsba[0] * 3) % 6
    rgb = brightness * (1 - saturation * np.clip(np.minimum(sixth, 4 - sixth), 0, 1))
    if dark:
        rgb += 1 - rgb.max(axis=0) - rgb.min(axis=0)  # the same hue, as light as it was dark
    red, green, blue = (rgb * 255 + 0.5).astype(np.uint32)
    return np.asarray(red << 16 | green << 8 | blue)


def _fill(
    surface: Surface,
    left: int,
    top: Samples,
    bottom: Samples,
    rgb: NDArray[np.uint32],
    alpha: Samples,
) -> None:
    """Cover each column from its top to its bottom, smoothing both ends."""
    some = np.flatnonzero(bottom > top)
    if not len(some):
        return
    first, last = int(np.floor(top[some].min())), int(np.ceil(bottom[some].max()))
    # Whole pixels first, in the narrowest type: a row above the top wraps round to a large number.
    starts, ends = np.ceil(top), np.floor(bottom)
    pixels, depth, inside = _scratch.arrays(last - first, len(top))
    np.subtract(np.arange(first, last).astype(np.uint16)[:, None], _narrow(starts), out=depth)
    np.less(depth, _narrow(np.maximum(ends - starts, 0)), out=inside)
    np.multiply(inside, rgb | alpha.astype(np.uint32) << 24, out=pixels)
    top, bottom, rgb, alpha = top[some], bottom[some], rgb[some], alpha[some]
    ys = np.array((np.floor(top), np.ceil(bottom) - 1))
    cover = np.minimum(bottom, ys + 1) - np.maximum(top, ys)
    pixels[ys.astype(np.intp) - first, some] = rgb | (cover * alpha).astype(np.uint32) << 24
    picture = pygame.image.frombuffer(pixels.data, pixels.shape[::-1], "BGRA")
    surface.blit(picture, (left, first))


def _narrow(whole_numbers: Samples) -> NDArray[np.uint16]:
    return whole_numbers.astype(np.int32).astype(np.uint16)
