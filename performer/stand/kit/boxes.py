"""Cutting a rectangle into smaller ones."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from pygame import Rect


def columns(rect: Rect, shares: int | Sequence[float], gap: int = 0) -> list[Rect]:
    """Side by side: so many equal ones, or one for each weight."""
    return [Rect(x, rect.y, w, rect.h) for x, w in _spans(rect.x, rect.w, shares, gap)]


def stack(rect: Rect, shares: int | Sequence[float], gap: int = 0) -> list[Rect]:
    """One above the other: so many equal ones, or one for each weight."""
    return [Rect(rect.x, y, rect.w, h) for y, h in _spans(rect.y, rect.h, shares, gap)]


def take_top(rect: Rect, height: int, gap: int = 0) -> tuple[Rect, Rect]:
    """A strip, and what is left."""
    rest = Rect(rect.x, rect.y + height + gap, rect.w, max(0, rect.h - height - gap))
    return Rect(rect.x, rect.y, rect.w, height), rest


def take_bottom(rect: Rect, height: int, gap: int = 0) -> tuple[Rect, Rect]:
    rest = Rect(rect.x, rect.y, rect.w, max(0, rect.h - height - gap))
    return Rect(rect.x, rect.bottom - height, rect.w, height), rest


def take_left(rect: Rect, width: int, gap: int = 0) -> tuple[Rect, Rect]:
    rest = Rect(rect.x + width + gap, rect.y, max(0, rect.w - width - gap), rect.h)
    return Rect(rect.x, rect.y, width, rect.h), rest


def take_right(rect: Rect, width: int, gap: int = 0) -> tuple[Rect, Rect]:
    rest = Rect(rect.x, rect.y, max(0, rect.w - width - gap), rect.h)
    return Rect(rect.right - width, rect.y, width, rect.h), rest


def _spans(
    start: int, length: int, shares: int | Sequence[float], gap: int
) -> list[tuple[int, int]]:
    weights = [1.0] * shares if isinstance(shares, int) else shares
    unit = (length + gap) / (sum(weights) or 1)
    edges = [start + round(edge * unit) for edge in accumulate(weights, initial=0.0)]
    return [(low, max(0, high - low - gap)) for low, high in pairwise(edges)]
