"""The stamps, as the pencil strokes that a player would make: the one definition of them.

Lengths are staff spaces and y grows downwards. In a path, `|` lifts the pencil, a lone `x,y` is
a straight line to there, and `(x,y x,y x,y)` is a cubic Bézier curve.
"""

import re
from functools import cache

Point = tuple[float, float]
Stroke = tuple[Point, ...]

_CURVE_STEPS = 8
_SLANT = 0.28  # of the dynamics

_SIGNS = {
    "down-bow": "0,1.3 0,0 1.45,0 1.45,1.3 | 0,.13 1.45,.13",
    "up-bow": "0,0 .6,1.8 1.2,0",
    "breath": ".3,.35 (-.1,.4 -.05,-.1 .25,-.05) (.75,0 .7,.9 .05,1.35) | .15,.15 .4,.2",
    "caesura": "0,2 .9,0 | .7,2 1.6,0",
    "spectacles": (
        "0,0 (0,-.95 1.4,-.95 1.4,0) (1.4,.95 0,.95 0,0) (.2,-.9 .7,-1.9 1.3,-1.45)"
        "| 1.4,-.1 (1.55,-.4 1.85,-.4 2,-.1)"
        "| 3.4,0 (3.4,.95 2,.95 2,0) (2,-.95 3.4,-.95 3.4,0) (3.6,-.9 4.1,-1.9 4.7,-1.45)"
    ),
    "fermata": "0,1.3 (.1,-.45 2.3,-.45 2.4,1.3) | 1.1,1 (1.1,.85 1.3,.85 1.3,1) 1.2,1.12 1.1,1",
    "accent": "0,0 1.6,.5 0,1",
    "crescendo": "5,0 0,.65 5,1.3",
    "diminuendo": "0,0 5,.65 0,1.3",
    "flat": "0,0 0,2.4 (1.3,1.7 .9,.8 0,1.5)",
    "sharp": ".3,.1 .3,2.7 | .85,0 .85,2.6 | -.05,1.05 1.2,.75 | -.05,1.95 1.2,1.65",
    "natural": "0,0 0,1.95 .7,1.7 | .7,2.7 .7,.75 0,1",
    "0": ".5,0 (-.17,0 -.17,1.6 .5,1.6) (1.17,1.6 1.17,0 .5,0)",
    "1": "0,.45 .5,0 .5,1.6",
    "2": ".05,.4 (.15,-.2 1.05,-.1 .95,.5) (.9,.9 .3,1.2 0,1.6) 1.05,1.6",
    "3": ".05,.2 (.6,-.35 1.4,.45 .4,.75) (1.4,.8 1,2 0,1.45)",
    "4": ".55,0 0,1.1 1.15,1.1 | .8,.55 .8,1.6",
    "5": ".95,0 .2,0 .1,.7 (1.3,.3 1.3,2 0,1.5)",
}
# A letter's path, upright, and how far the pencil then moves on.
_LETTERS = {
    "p": ("-.2,-.4 .1,-.65 .1,1.4 | -.25,1.4 .45,1.4 | .1,-.25 (.7,-1.3 1.7,.7 .1,.55)", 1.45),
    "f": ("1,-1.25 (.8,-1.65 .4,-1.5 .4,-.8) .4,.8 (.4,1.5 0,1.65 -.2,1.25) | 0,-.55 .9,-.55", 1.1),
    "m": (
        "-.2,-.45 .05,-.65 .05,.6 | .05,-.2 (.2,-.8 .7,-.8 .7,-.2) .7,.6"
        "| .7,-.2 (.85,-.8 1.35,-.8 1.35,-.2) 1.35,.6",
        1.85,
    ),
    "s": (".75,-.5 (.2,-.95 -.3,-.3 .35,-.05) (1.1,.25 .6,.9 -.05,.45)", 1.05),
    "z": ("0,-.55 .85,-.55 0,.6 .9,.6", 1.1),
}
GROUPS = {
    "Bowing": ("down-bow", "up-bow", "accent"),
    "Fingering": ("0", "1", "2", "3", "4", "5"),
    "Breath": ("breath", "caesura", "fermata", "spectacles"),
    "Accidental": ("flat", "sharp", "natural"),
    "Dynamics": ("pp", "p", "mp", "mf", "f", "ff", "sfz", "crescendo", "diminuendo"),
}
CENTRED = (*GROUPS["Bowing"], *GROUPS["Fingering"], "fermata")  # these line up with their note


@cache
def stamps() -> dict[str, tuple[Stroke, ...]]:
    """Each stamp's strokes around its centre."""
    names = (name for group in GROUPS.values() for name in group)
    return {n: _centred(_strokes(_SIGNS[n]) if n in _SIGNS else _dynamic(n)) for n in names}


def _dynamic(word: str) -> list[Stroke]:
    strokes: list[Stroke] = []
    left = 0.0
    for path, advance in (_LETTERS[letter] for letter in word):
        strokes += [tuple((left + x - _SLANT * y, y) for x, y in s) for s in _strokes(path)]
        left += advance
    return strokes


def _strokes(path: str) -> list[Stroke]:
    strokes = []
    for written in path.split("|"):
        points: list[complex] = []
        for step in re.findall(r"\(.*?\)|[^\s()]+", written):
            given = [complex(*map(float, pair.split(","))) for pair in step.strip("()").split()]
            points += _curve(points[-1], *given) if len(given) > 1 else given
        strokes.append(tuple((point.real, point.imag) for point in points))
    return strokes


def _curve(a: complex, b: complex, c: complex, d: complex) -> list[complex]:
    times = (step / _CURVE_STEPS for step in range(1, _CURVE_STEPS + 1))
    return [(1 - t) ** 3 * a + 3 * (1 - t) * t * ((1 - t) * b + t * c) + t**3 * d for t in times]


def _centred(strokes: list[Stroke]) -> tuple[Stroke, ...]:
    xs, ys = zip(*(point for stroke in strokes for point in stroke), strict=True)
    mid_x, mid_y = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return tuple(tuple((round(x - mid_x, 3), round(y - mid_y, 3)) for x, y in s) for s in strokes)
