"""Smooth shapes: icons drawn on a grid of 24, discs and rounded rectangles."""

import math
from functools import lru_cache
from itertools import pairwise

import pygame
from pygame import Rect, Surface

from performer.stand.kit.theme import Colour

GRID = 24
STROKE = 1.9  # grid units
OVERSAMPLING = 4  # pygame's own thick lines and corners are jagged


def _arc(x: float, y: float, radius: float, start: int = 0, end: int = 360) -> str:
    """Clockwise, in degrees from three o'clock."""
    angles = (math.radians(degrees) for degrees in range(start, end + 1, 10))
    return " ".join(f"{x + radius * math.cos(a)},{y + radius * math.sin(a)}" for a in angles)


# Strokes through "x,y" points, parted by "|". One that starts with "*" is also filled.
ICONS = {
    "play": "*8,5.5 19,12 8,18.5 8,5.5",
    "pause": "*7,6 9,6 9,18 7,18 7,6|*15,6 17,6 17,18 15,18 15,6",
    "stop": "*7,7 17,7 17,17 7,17 7,7",
    "record": f"*{_arc(12, 12, 5.5)}",
    "close": "6,6 18,18|18,6 6,18",
    "menu": "4,7 20,7|4,12 20,12|4,17 20,17",
    "plus": "5,12 19,12|12,5 12,19",
    "minus": "5,12 19,12",
    "back": "14.5,5 7.5,12 14.5,19",
    "forward": "9.5,5 16.5,12 9.5,19",
    "up": "5,15 12,8 19,15",
    "down": "5,9 12,16 19,9",
    "check": "5,12.5 10,17.5 19,7",
    "beginning": "6,6 6,18|*18,6.5 10,12 18,17.5 18,6.5",
    "backspace": "9,5.5 21,5.5 21,18.5 9,18.5 3,12 9,5.5|12,9.5 17,14.5|17,9.5 12,14.5",
    "shift": "12,4 20,13 15.5,13 15.5,19 8.5,19 8.5,13 4,13 12,4",
    "lock": f"5.5,11 18.5,11 18.5,20 5.5,20 5.5,11|8,11 {_arc(12, 8, 4, 180, 360)} 16,11",
    "pencil": "4,20 5,15.5 16.5,4 20,7.5 8.5,19 4,20|14,6.5 17.5,10",
    "highlighter": "8,12 15,4 20,8.5 13,16.5 8,12 6.5,17 8,18.5 13,16.5|4,21 20,21",
    "eraser": "20,20 8,20 3.5,15 14,4.5 20.5,11 11.5,20|8.5,10 15,16.5",
    "text": "5,7.5 5,5 19,5 19,7.5|12,5 12,19|9,19 15,19",
    "undo": f"8.5,4.5 4,9 8.5,13.5|4,9 {_arc(14.5, 14, 5, -90, 90)} 10,19",
    "redo": f"15.5,4.5 20,9 15.5,13.5|14,19 {_arc(9.5, 14, 5, 90, 270)} 20,9",
    "layers": "12,4 21,9 12,14 3,9 12,4|3,14.5 12,19.5 21,14.5",
    "search": f"{_arc(10.5, 10.5, 6)}|15,15 20,20",
    "trash": "4,7 20,7|9,7 9,4 15,4 15,7|6,7 7,20 17,20 18,7",
    "metronome": "9.5,4 14.5,4 19,20 5,20 9.5,4|12,16 19,6",
    "microphone": f"{_arc(12, 6.5, 3, 180, 360)} {_arc(12, 11, 3, 0, 180)} 9,6.5"
    f"|{_arc(12, 11, 6.5, 0, 180)}|12,17.5 12,21",
    "fermata": f"{_arc(12, 17, 9, 180, 360)}|*{_arc(12, 15.5, 1)}",
    "♭": "9,3 9,20 13,17 15,14.5 15.2,12.8 14.2,11.5 12.5,11.4 9,13.5",
    "♯": "9.7,4.5 9.7,21|14.3,3 14.3,19.5|7,10.2 17,7.6|7,16.4 17,13.8",
    "♮": "9.5,3 9.5,16.5 14.5,14.5|14.5,21 14.5,7.5 9.5,9.5",
}


@lru_cache(maxsize=256)
def icon_picture(name: str, side: int, colour: Colour) -> Surface:
    large = _clear(side * OVERSAMPLING, colour)
    unit = side * OVERSAMPLING / GRID
    for stroke in ICONS[name].split("|"):
        words = stroke.removeprefix("*").split()
        points = [pygame.Vector2(*map(float, word.split(","))) * unit for word in words]
        if stroke.startswith("*"):
            pygame.draw.polygon(large, colour, points)
        _stroke(large, points, STROKE * unit / 2, colour)
    return pygame.transform.smoothscale(large, (side, side))


@lru_cache(maxsize=256)
def disc(radius: int, colour: Colour) -> Surface:
    large = _clear(2 * radius * OVERSAMPLING, colour)
    pygame.draw.circle(large, colour, large.get_rect().center, radius * OVERSAMPLING)
    return pygame.transform.smoothscale(large, (2 * radius, 2 * radius))


def fill(surface: Surface, rect: Rect, colour: Colour) -> None:
    # Surface.fill moves a rectangle that overhangs the top or left instead of cutting it.
    surface.fill(colour, rect.clip(surface.get_clip()))


def rounded(surface: Surface, rect: Rect, colour: Colour, radius: int) -> None:
    radius = max(0, min(radius, rect.w // 2, rect.h // 2))
    corners = disc(radius, colour)
    for x, left in ((rect.x, 0), (rect.right - radius, radius)):
        for y, top in ((rect.y, 0), (rect.bottom - radius, radius)):
            surface.blit(corners, (x, y), (left, top, radius, radius))
    fill(surface, rect.inflate(0, -2 * radius), colour)
    for y in (rect.y, rect.bottom - radius):
        fill(surface, Rect(rect.x + radius, y, rect.w - 2 * radius, radius), colour)


def _clear(side: int, colour: Colour) -> Surface:
    """Transparent, but of the colour: scaling down would otherwise mix black into the edges."""
    surface = Surface((side, side), pygame.SRCALPHA)
    surface.fill((*colour, 0))
    return surface


def _stroke(surface: Surface, points: list[pygame.Vector2], radius: float, colour: Colour) -> None:
    for point in points:
        pygame.draw.circle(surface, colour, point, radius)
    for start, end in pairwise(points):
        if start != end:
            side = (end - start).normalize().rotate(90) * radius
            pygame.draw.polygon(
                surface, colour, [start + side, end + side, end - side, start - side]
            )
