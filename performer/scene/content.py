"""What an object shows: a shape, a text, a picture or a graph.

Points are complex numbers, x + iy. An object's own run from -1 to 1 both ways, whatever its size.
Sizes are in points, of which the scene is 800 wide.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from PIL import Image

from notation.mapping import Mapping
from performer.scene.values import Values, numbers, shown
from performer.stand.kit.text import LONGEST_LINE, text_width
from protocol.errors import BattutaError

MOST_POINTS, MOST_LETTERS = 4096, 20_000
LINE_HEIGHT = 1.3  # of the font's size
SHAPES = ("rect", "ellipse", "polygon", "curve", "line")
_MEASURED_AT_PX = 100
_CURVE_STEPS = 32
_CIRCLE = tuple(cmath.rect(1, math.tau * i / 128) for i in range(128))
_SQUARE = (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)
_serials = count()


@dataclass(frozen=True, eq=False)
class Content:
    kind: str  # as `set` names it
    values: Values  # what followed
    file: Path | None = field(default=None, kw_only=True)
    # Caches are keyed by this, so that they do not keep a deleted picture alive.
    serial: int = field(default_factory=lambda: next(_serials), kw_only=True)


@dataclass(frozen=True, eq=False)
class Shape(Content):
    outline: Sequence[complex]
    size: complex  # in its parent's units: 2 spans it


@dataclass(frozen=True, eq=False)
class Text(Content):
    lines: Sequence[str]
    ems: float  # the width of the widest

    def x_of(self, row: int, column: float) -> float:
        """The left edge of a letter, from -1 to 1."""
        start = self.lines[min(max(row, 0), len(self.lines) - 1)][: max(int(column), 0)]
        return 2 * _ems(start) / (self.ems or 1) - 1


@dataclass(frozen=True, eq=False)
class Picture(Content):
    """An image, a drawn SVG, or in mode L the ink of a score, which takes the object's colour."""

    levels: Sequence[Image.Image]  # each half the size of the one before
    size: complex
    maps: dict[str, Mapping] = field(default_factory=dict)  # a score's own, in its points

    @property
    def pixels(self) -> int:
        return self.levels[0].width * self.levels[0].height


@dataclass(frozen=True, eq=False)
class Plot(Content):
    signal: str


def shape(kind: str, values: Values) -> Shape:
    if kind in ("rect", "ellipse"):
        width, height = numbers(values, 2)
        outline = _SQUARE if kind == "rect" else _CIRCLE
        return Shape(kind, values, outline, complex(abs(width), abs(height)))
    points = _line(values) if kind == "line" else _points(kind, values)
    xs, ys = [p.real for p in points], [p.imag for p in points]
    size = complex(max(xs) - min(xs), max(ys) - min(ys))
    centred = (point - complex(min(xs), min(ys)) - size / 2 for point in points)
    own = [complex(2 * p.real / (size.real or 1), 2 * p.imag / (size.imag or 1)) for p in centred]
    return Shape(kind, values, own, size)


def text(kind: str, values: Values, words: str, file: Path | None = None) -> Text:
    if len(words) > MOST_LETTERS:
        raise BattutaError(f"a text has at most {MOST_LETTERS:,} letters")
    lines = [
        line[start : start + LONGEST_LINE]
        for line in words.splitlines() or [""]
        for start in range(0, len(line) or 1, LONGEST_LINE)
    ]
    return Text(kind, values, lines, max(map(_ems, lines)), file=file)


def _ems(line: str) -> float:
    return text_width(line, _MEASURED_AT_PX) / _MEASURED_AT_PX


def _line(values: Values) -> list[complex]:
    match values:
        case ["wa", *rest]:
            length, degrees = numbers(rest, 2)
            return [0, cmath.rect(length, math.radians(degrees))]
        case ["xy", *rest] | [*rest] if len(rest) == 2:
            return [0, complex(*numbers(rest))]
    raise BattutaError(f"a line is `xy X Y` or `wa LENGTH DEGREES`, not {shown(*values)}")


def _points(kind: str, values: Values) -> list[complex]:
    group = 2 if kind == "polygon" else 8
    if not values or len(values) % group:
        raise BattutaError(f"a {kind} takes its numbers in groups of {group}, got {len(values)}")
    if len(values) > 2 * MOST_POINTS:
        raise BattutaError(f"a {kind} has at most {MOST_POINTS} points")
    flat = numbers(values)
    points = list(map(complex, flat[::2], flat[1::2]))
    if kind == "polygon":
        return points
    steps = min(_CURVE_STEPS, 4 * MOST_POINTS // len(points))
    return [
        (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d
        for a, b, c, d in zip(*[iter(points)] * 4, strict=True)
        for t in (step / steps for step in range(steps + 1))
    ]
