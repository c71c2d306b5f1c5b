"""Marks as pictures, for the pygame stand and for paper alike."""

import cmath
import io
import math
import random
import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import islice, pairwise
from pathlib import Path
from typing import Literal, NamedTuple

import font_source_sans_pro as typeface
from PIL import Image, ImageChops, ImageDraw, ImageFont

from notation.engraving.fonts import font_files
from notation.marks.placing import Trace, strokes_of
from protocol.marks.mark import Kind, Mark
from protocol.marks.stamps import Point, Stroke, stamps
from protocol.marks.strokes import HIGHLIGHTER_WIDTH, PEN_WIDTH, TEXT_SIZE

SMOOTH_WIDTH = 7  # pixels: thinner lines are drawn this wide and scaled down, to smooth them
PATCH_POINTS, PATCH_SPACES = 96, 12  # a long line comes in pieces, each quick to draw and to blit
MOST_PATCHES = 400  # of one stroke: more than a hand draws, and a bound on a damaged one's memory
JOINT_RADIANS = 0.2  # a gentler bend leaves no notch that shows
GRAIN_SIDE, PALEST_GRAIN = 256, 150  # the paper's tooth lets some white through
_ACCIDENTALS = {"♭": "flat", "♯": "sharp", "♮": "natural"}  # which the typeface lacks
_GREEK_OR_CYRILLIC = re.compile("[\u0370-\u052f]")  # lacking too, but the music's own type has them


class Patch(NamedTuple):
    """How much each pixel of a rectangle is covered."""

    left: int
    top: int
    coverage: Image.Image


def patches(mark: Mark, trace: Trace) -> Iterator[Patch]:
    """The pictures of one of a mark's traces, in the trace's pixels."""
    space = trace.space
    if mark.kind in (Kind.PEN, Kind.HIGHLIGHTER):
        for piece in islice(_pieces(strokes_of(mark, trace)[0], space), MOST_PATCHES):
            yield line_patch(mark.kind, [piece], space)
    elif patch := (stamp_patch if mark.kind is Kind.STAMP else text_patch)(mark.text, space):
        x, y = trace.points[0]
        yield Patch(patch.left + round(x), patch.top + round(y), patch.coverage)


def line_patch(kind: Kind, strokes: Sequence[Sequence[Point]], space: float) -> Patch:
    width = space * (HIGHLIGHTER_WIDTH if kind is Kind.HIGHLIGHTER else PEN_WIDTH)
    scale = min(max(math.ceil(SMOOTH_WIDTH / width), 2), 4)
    xs, ys = zip(*(point for stroke in strokes for point in stroke), strict=True)
    left, top = math.floor(min(xs) - width / 2 - 1), math.floor(min(ys) - width / 2 - 1)
    right, bottom = math.ceil(max(xs) + width / 2 + 1), math.ceil(max(ys) + width / 2 + 1)
    large = Image.new("L", ((right - left) * scale, (bottom - top) * scale))
    pen, thick = ImageDraw.Draw(large), max(round(width * scale), 1)
    for stroke in strokes:
        points = [complex((x - left) * scale, (y - top) * scale) for x, y in stroke]
        # A stamp is drawn once and kept, so it can afford a round joint at every point.
        points, joints = (points, points) if kind is Kind.STAMP else _with_joints(points, thick)
        pen.line([(point.real, point.imag) for point in points], 255, thick)
        for joint in joints:
            pen.circle((joint.real, joint.imag), (thick - 1) / 2, 255)
    coverage = large.reduce(scale)
    return Patch(left, top, coverage if kind is Kind.HIGHLIGHTER else _grained(coverage))


@lru_cache(maxsize=256)
def stamp_patch(name: str, space: float) -> Patch | None:
    strokes: list[Stroke] = [
        tuple((x * space, y * space) for x, y in stroke) for stroke in stamps().get(name, ())
    ]
    return line_patch(Kind.STAMP, strokes, space) if strokes else None


@lru_cache(maxsize=256)
def text_patch(text: str, space: float) -> Patch:
    """Around the middle of the words."""
    size = max(round(TEXT_SIZE * space), 1)
    font, runs, sign_width = font_for(text, size, "italic"), re.split("([♭♯♮])", text), 0.55 * size
    widths = [sign_width if run in _ACCIDENTALS else font.getlength(run) for run in runs]
    picture = Image.new("L", (math.ceil(sum(widths)) + size, math.ceil(1.5 * size)))
    pen, x, middle = ImageDraw.Draw(picture), size / 2, picture.height // 2
    for run, width in zip(runs, widths, strict=True):
        if sign := stamp_patch(_ACCIDENTALS.get(run, ""), 0.7 * space):
            pen.bitmap((round(x + width / 2) + sign.left, middle + sign.top), sign.coverage, 255)
        else:
            pen.text((x, middle), run, 255, font, "lm")
        x += width
    return Patch(-picture.width // 2, -middle, _grained(picture))


def font_for(text: str, size: int, face: Literal["regular", "italic"]) -> ImageFont.FreeTypeFont:
    if _GREEK_OR_CYRILLIC.search(text):
        return _font(font_files()[face], size)
    return _font(typeface.SourceSansProIt if face == "italic" else typeface.SourceSansPro, size)


def _pieces(stroke: Stroke, space: float) -> Iterator[Sequence[Point]]:
    longest, piece = PATCH_SPACES * space, [stroke[0]]
    xs, ys = zip(*stroke, strict=True)
    if len(stroke) <= PATCH_POINTS and max(xs) - min(xs) + max(ys) - min(ys) < 2 * longest:
        yield stroke
        return
    for (x, y), (to_x, to_y) in pairwise(stroke):
        # A flick leaves two points a screen apart.
        steps = 1 + int(math.hypot(to_x - x, to_y - y) / longest)
        for step in range(1, steps + 1):
            if len(piece) > PATCH_POINTS or math.dist(piece[0], piece[-1]) > longest:
                yield piece
                piece = piece[-1:]
            piece.append((x + (to_x - x) * step / steps, y + (to_y - y) * step / steps))
    yield piece


def _with_joints(points: list[complex], thick: int) -> tuple[list[complex], list[complex]]:
    """The points that show at this thickness, and those at which the line needs rounding."""
    kept = points[:1]
    for point, after in pairwise(points[1:]):
        if abs(after - kept[-1]) > thick:
            kept.append(point)
    kept.append(points[-1])
    bends = [
        here
        for before, here, after in zip(kept, kept[1:], kept[2:], strict=False)
        if abs(cmath.phase((after - here) * (here - before).conjugate())) > JOINT_RADIANS
    ]
    return kept, [kept[0], *bends, kept[-1]]


def _grained(coverage: Image.Image) -> Image.Image:
    if max(coverage.size) <= GRAIN_SIDE:
        return ImageChops.multiply(coverage, _grain())  # as large as the smaller of the two
    grain = Image.new("L", coverage.size)
    for top in range(0, coverage.height, GRAIN_SIDE):
        for left in range(0, coverage.width, GRAIN_SIDE):
            grain.paste(_grain(), (left, top))
    return ImageChops.multiply(coverage, grain)


@cache
def _grain() -> Image.Image:
    noise = Image.frombytes("L", (GRAIN_SIDE,) * 2, random.Random(0).randbytes(GRAIN_SIDE**2))
    return noise.point([255 - round((255 - PALEST_GRAIN) * (n / 255) ** 2) for n in range(256)])


@lru_cache(maxsize=16)
def _font(path: str | Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(io.BytesIO(Path(path).read_bytes()), size)
