"""Makes the staves of the endless line run on from tile to tile.

verovio spaces the staves of each tile by what lies between them. Here each staff is moved to
where the plan has it, and the room between staves stretches or gives way.
"""

import math
from bisect import bisect_right
from itertools import pairwise

from PIL import Image

from notation.engraving import room
from notation.engraving.layout import Line

RIGID = 1.5  # spaces above and below a staff that move with it

Knots = tuple[tuple[float, float], ...]  # rows as engraved, and the rows that they become


def aligned(tops: list[float], heights: list[float], height: int, planned: Line) -> Knots:
    """Moves each staff of a tile to its planned place. `heights` are in spaces."""
    space = planned.staves[0].space
    knots = [
        (top + edge * space, staff.top + edge * space)
        for top, tall, staff in zip(tops, heights, planned.staves, strict=True)
        for edge in ((room.STAFF - tall) / 2 - RIGID, (room.STAFF + tall) / 2 + RIGID)
    ]
    first, last = (knot[1] - knot[0] for knot in (knots[0], knots[-1]))
    top, bottom = min(0.0, knots[0][0] - 1), max(height, knots[-1][0] + 1)
    return (top, max(top + first, 0.0)), *knots, (bottom, min(bottom + last, planned.height))


def through(knots: Knots, value: float) -> float:
    if not knots:
        return value
    i = min(max(bisect_right(knots, (value,)), 1), len(knots) - 1)
    (a, to_a), (b, to_b) = knots[i - 1], knots[i]
    return to_a + (value - a) * (to_b - to_a) / (b - a)


def moved_rows(picture: Image.Image, rows: Knots, height: int) -> Image.Image:
    moved = Image.new("L", (picture.width, height), "white")
    back = tuple((to, row) for row, to in rows)
    for (_, upper), (_, lower) in pairwise(rows):
        first, after = math.ceil(upper), math.ceil(lower)
        box = (
            0,
            max(through(back, first), 0),
            picture.width,
            min(through(back, after), picture.height),
        )
        if first < after and box[1] < box[3]:
            band = picture.resize((picture.width, after - first), Image.Resampling.BILINEAR, box)
            moved.paste(band, (0, first))
    return moved
