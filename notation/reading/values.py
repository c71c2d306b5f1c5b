"""Numbers and text out of XML that may hold anything."""

import re
from fractions import Fraction
from functools import lru_cache

from lxml import etree

from notation.reading.text import folded, tidy

__all__ = ["Element", "duration", "folded", "number", "tidy", "whole"]

Element = etree._Element

_DECIMAL = re.compile(r"\s*([-+]?(?:\d{1,12}(?:[.,]\d{0,20})?|[.,]\d{1,20}))\s*", re.ASCII)


@lru_cache(maxsize=4096)
def number(text: str | None) -> int | Fraction:
    """The exact value of a decimal, or 0 for anything else."""
    match = _DECIMAL.fullmatch(text or "")
    if not match:
        return 0
    # Programs write a third as 0.333333.
    value = Fraction(match[1].replace(",", ".")).limit_denominator(10_000)
    return value.numerator if value.denominator == 1 else value


def duration(text: str | None) -> int | Fraction:
    """In divisions. Some programs write one with a minus."""
    value = number(text)
    return -value if value < 0 else value


def whole(text: str | None, low: int, high: int) -> int:
    return min(max(round(number(text)), low), high)
