"""A graph as pixels: in each column, a band about y of some thickness and colour."""

import threading

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import Surface

from performer.scene.signals import Samples

DEFAULTS = np.array([0, 0, 0, 0, -1, 1], np.float32)  # y, thickness, hue, saturation, ...
THINNEST_PX = 1.5
_PRIMARIES = np.array([[0], [2], [-2]], np.float32)  # red, green and blue, in sixths of a turn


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


def _resampled(rows: Samples, edges: NDArray[np.floating]) -> Samples:
    """The values at some sample indexes, which need not be whole. No line is drawn into a gap."""
    last = rows.shape[1] - 1
    edges = _within(edges, 0, last)
    before = edges.astype(np.intp)
    steps = np.zeros_like(rows)
    np.subtract(rows[:, 1:], rows[:, :-1], out=steps[:, :-1])
    steps[np.isnan(steps)] = 0
    share = (edges - before).astype(np.float32)
    return np.asarray(rows.take(before, axis=1) + steps.take(before, axis=1) * share)


def _extremes(row: Samples, at_edges: Samples, edges: NDArray[np.floating]) -> list[Samples]:
    """Each column's greatest and least. Joining each to the next keeps a steep line whole."""
    found = [pick(at_edges[:-1], at_edges[1:]) for pick in (np.fmax, np.fmin)]
    if edges[-1] - edges[0] > len(edges):  # several samples a column: lose no peak
        before = _within(edges, 0, len(row) - 1).astype(np.intp)
        for pick, extreme in zip((np.fmax, np.fmin), found, strict=True):
            pick(extreme, pick.reduceat(row[: before[-1] + 1], before[:-1]), out=extreme)
    return found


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
    """Draw a stack of graphs from column `left` on. A y of 1 is `reach` pixels above `middle`.

    `edges` bound the columns, as sample indexes.
    """
    if missing := -len(rows) % 6:
        rows = np.vstack((rows, np.repeat(DEFAULTS[-missing:, None], rows.shape[1], axis=1)))
    clip = surface.get_clip()
    ceiling, floor = max(middle - reach, clip.top), min(middle + reach, clip.bottom)
    for six in rows.reshape(-1, 6, rows.shape[1]):
        values = _resampled(six, edges)
        high, low = _extremes(six[0], values[0], edges)
        thickest, _ = _extremes(np.abs(six[1]), np.abs(values[1]), edges)
        half = np.maximum(thickest * (reach / 2), THINNEST_PX / 2)
        # What runs off the graph stays at its edge: a wrong note must not vanish.
        top = np.fmax(middle - _within(high, -1, 1) * reach - half, ceiling)
        bottom = np.fmin(middle - _within(low, -1, 1) * reach + half, floor)
        gaps = np.isnan(values[:, :-1].sum(axis=0))
        bottom[gaps] = top[gaps]
        hsba = _within(values[2:, :-1], -1, 1)
        _fill(surface, left, top, bottom, _rgb(hsba, dark), (hsba[3] + 1) * (127.5 * alpha))


def _within(values: NDArray[np.floating], low: float, high: float) -> Samples:
    """As `np.clip`, but quicker, and NaN becomes `low`."""
    return np.asarray(np.fmin(np.fmax(values, low), high))


def _rgb(hsba: Samples, dark: bool) -> NDArray[np.uint32]:
    saturation, brightness = (hsba[1:3] + 1) / 2
    # Each primary fades with the hue's distance from its own, the short way round.
    away = np.abs(hsba[0] * 3 - _PRIMARIES)
    rgb = brightness * (1 - saturation * _within(np.minimum(away, 6 - away) - 1, 0, 1))
    if dark:
        rgb += 1 - rgb.max(axis=0) - rgb.min(axis=0)  # the same hue, as light as it was dark
    red, green, blue = (rgb * 255 + 0.5).astype(np.int32).view(np.uint32)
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
