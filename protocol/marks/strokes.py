"""How the pencil writes. Lengths are staff spaces, so a mark grows and shrinks with the music."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

from protocol.marks.layer import CONDUCTOR, MINE, SECTION
from protocol.marks.stamps import Point

PEN_WIDTH, HIGHLIGHTER_WIDTH, TEXT_SIZE = 0.24, 2.6, 2.1
LETTER_WIDTH = 0.95
PEN_STEP, HIGHLIGHTER_STEP = 0.2, 0.8  # the least between two points that are kept
HIGHLIGHTER_OPACITY = 0.38
ERASER_REACH = 1.0
# A stroke narrower than this is a sign, and keeps its shape. A wider one is a slur, a hairpin or
# a highlight, and stretches with the notes.
WIDEST_SIGN = 6.0
# A stroke made this soon and this near after another is part of the same word or sign.
WORD_SECONDS, WORD_GAP = 0.8, 0.7
CORNER_DEGREES = 55  # a sharper turn was meant, as at the point of an up-bow

Colour = tuple[int, int, int]

# Graphite, blue and red pencils say whose a mark is: by day, then by night.
PENCILS: dict[str, tuple[Colour, Colour]] = {
    MINE: ((54, 58, 68), (178, 186, 198)),
    SECTION: ((24, 84, 190), (120, 172, 255)),
    CONDUCTOR: ((200, 38, 38), (255, 122, 110)),
}
HIGHLIGHTERS: dict[str, Colour] = {
    MINE: (255, 214, 0),
    SECTION: (70, 190, 255),
    CONDUCTOR: (255, 110, 160),
}
# The same for a browser.
MEASURES = {
    "width": {"pen": PEN_WIDTH, "highlighter": HIGHLIGHTER_WIDTH},
    "step": {"pen": PEN_STEP, "highlighter": HIGHLIGHTER_STEP},
    "textSize": TEXT_SIZE,
    "letterWidth": LETTER_WIDTH,
    "highlighterOpacity": HIGHLIGHTER_OPACITY,
    "eraserReach": ERASER_REACH,
    "widestSign": WIDEST_SIGN,
    "wordSeconds": WORD_SECONDS,
    "wordGap": WORD_GAP,
    "cornerDegrees": CORNER_DEGREES,
    "pencils": PENCILS,
    "highlighters": HIGHLIGHTERS,
}


def half_width(text: str) -> float:
    """Near enough, whatever the typeface."""
    capitals = sum("A" <= letter <= "Z" for letter in text)
    return (len(text) + capitals / 3) * LETTER_WIDTH / 2


def smoothed(points: Sequence[Point]) -> list[Point]:
    """A hand's line from the points that a screen reported: bends are rounded, corners kept."""
    if len(points) < 3:
        return list(points)
    at = [complex(*point) for point in points]
    line = [at[0]]
    for before, here, after in zip(at, at[1:], at[2:], strict=False):
        turn = abs(cmath.phase((after - here) * (here - before).conjugate()))
        if turn > math.radians(CORNER_DEGREES):
            line.append(here)
        else:  # three points of the parabola from one midpoint to the next
            start, end = (before + here) / 2, (here + after) / 2
            line += [start, (start + 2 * here + end) / 4, end]
    return [(point.real, point.imag) for point in (*line, at[-1])]


def distance_to(point: Point, stroke: Sequence[Point]) -> float:
    at, ends = complex(*point), [complex(*end) for end in stroke]
    nearest = abs(at - ends[0])
    for start, end in pairwise(ends):
        along = ((at - start) / (end - start)).real if end != start else 0.0
        nearest = min(nearest, abs(start + (end - start) * min(max(along, 0.0), 1.0) - at))
    return nearest
