"""The signs for a note's grade. Each says by its shape all that it says by its colour.

Pitch is above and rhythm below. A dot is right. An arrow points the way the note erred: up for
sharp, down for flat, left for early, right for late; it is slender for yellow and broad for
red. A cross is a note not heard, and a ring one that was in tune but cut short.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import pygame

from performer.listening.grades import Colour, Grade

INKS = {  # on light paper, and on dark
    "green": ((22, 138, 66), (84, 208, 128)),
    "yellow": ((204, 136, 0), (250, 204, 70)),
    "red": ((208, 36, 44), (255, 106, 106)),
}
SIZE, HEIGHT = 1.5, 3.1  # staff spaces: of one sign, and of a note's two
TURNS = {"sharp": 0, "early": 90, "flat": 180, "late": 270}
LARGE = 96  # pixels at which a sign is drawn, to be scaled down smoothly
# The right half of an arrow that points up.
SLENDER = ((48, 0), (85, 39), (75, 49), (55, 28), (55, 95))
BROAD = ((48, 0), (95, 54), (68, 54), (68, 95))


def draw_grade(
    surface: pygame.Surface,
    grade: Grade,
    x: float,
    y: float,
    staff_space: float,
    dark: bool = False,
) -> None:
    """Centred on `x`, and `HEIGHT` staff spaces down from `y`."""
    size = math.ceil(SIZE * staff_space)
    left, lower = round(x - size / 2), y + (HEIGHT - SIZE) * staff_space
    surface.blit(sign(grade.pitch, grade.pitch_fault, size, dark), (left, round(y)))
    surface.blit(sign(grade.rhythm, grade.rhythm_fault, size, dark), (left, round(lower)))


def worst(chord: Sequence[Grade]) -> Grade:
    """The note whose signs stand for a chord."""
    order = list(INKS)
    return max(chord, key=lambda note: (order.index(note.pitch), order.index(note.rhythm)))


@lru_cache(maxsize=128)
def sign(colour: Colour, fault: str, size: int, dark: bool = False) -> pygame.Surface:
    ink = INKS[colour][dark]
    large = pygame.Surface((LARGE, LARGE), pygame.SRCALPHA)
    large.fill((*ink, 0))
    if fault in TURNS:
        right = SLENDER if colour == "yellow" else BROAD
        pygame.draw.polygon(large, ink, [*right, *((LARGE - x, y) for x, y in reversed(right))])
        large = pygame.transform.rotate(large, TURNS[fault])
    elif fault == "missed":
        pygame.draw.polygon(large, ink, [(8, 22), (22, 8), (88, 74), (74, 88)])
        pygame.draw.polygon(large, ink, [(8, 74), (74, 8), (88, 22), (22, 88)])
    elif colour == "green":
        pygame.draw.circle(large, ink, (48, 48), 24)
    else:
        pygame.draw.circle(large, ink, (48, 48), 42, 15)
    return pygame.transform.smoothscale(large, (size, size))
