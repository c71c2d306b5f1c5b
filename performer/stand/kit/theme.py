"""Colours and sizes: warm paper by day, and a page that does not light up the pit by night."""

from dataclasses import dataclass
from typing import Self

Colour = tuple[int, int, int]

TARGET = 48  # points: the least that a finger hits without looking
REFERENCE_SIDE = 900  # pixels: a screen whose short side is this long has one pixel a point
SMALLEST_SCALE, LARGEST_SCALE = 0.8, 3.0


def blend(under: Colour, over: Colour, share: float) -> Colour:
    red, green, blue = (round(a + (b - a) * share) for a, b in zip(under, over, strict=True))
    return red, green, blue


class _Shade:
    """A colour of the theme, by day and by night."""

    def __init__(self, light: Colour, dark: Colour) -> None:
        self._light, self._dark = light, dark

    def __get__(self, theme: "Theme", _: type) -> Colour:
        return self._dark if theme.dark else self._light


@dataclass(frozen=True)
class Theme:
    dark: bool = False
    scale: float = 1.0  # pixels a point

    paper = _Shade((252, 250, 245), (13, 14, 16))
    ink = _Shade((18, 18, 20), (228, 222, 208))
    panel = _Shade((244, 241, 233), (27, 29, 33))
    control = _Shade((230, 226, 215), (44, 47, 53))
    line = _Shade((216, 211, 199), (56, 59, 66))
    text = _Shade((33, 33, 36), (226, 222, 212))
    muted = _Shade((108, 104, 96), (150, 148, 142))
    accent = _Shade((28, 84, 150), (222, 174, 92))
    on_accent = _Shade((255, 255, 255), (22, 18, 10))
    good = _Shade((38, 125, 80), (98, 184, 134))
    warn = _Shade((178, 98, 8), (246, 128, 74))
    bad = _Shade((182, 44, 40), (236, 108, 98))

    @classmethod
    def for_screen(cls, size: tuple[int, int], *, dark: bool) -> Self:
        # In tenths, so that dragging a window's edge does not set all the type afresh each time.
        scale = round(min(size) / REFERENCE_SIDE, 1)
        return cls(dark, min(max(scale, SMALLEST_SCALE), LARGEST_SCALE))

    def px(self, points: float) -> int:
        return round(points * self.scale)
