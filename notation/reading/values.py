"""Numbers and text out of XML that may hold anything."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from lxml import etree

Element = etree._Element

_DECIMAL = re.compile(r"\s*([-+]?(?:\d{1,12}(?:[.,]\d{0,20})?|[.,]\d{1,20}))\s*", re.ASCII)
# MuseScore leaks its own markup into words, as text.
_MARKUP = re.compile(r"</?(?:font|b|i|u|sym|sub|sup)\b[^<>]*>")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufeff]")


@lru_cache(maxsize=4096)
def number(text: str | None) -> int | Fraction:
    """The exact value of a decimal, or 0 for anything else."""
    match = _DECIMAL.fullmatch(text or "")
    if not match:
        return 0
    # Programs write a third as 0.333333.
    value = Fraction(match[1].replace(",", ".")).limit_denominator(10_000)
    return value.numerator if value.denominator == 1 else value


def whole(text: str | None, low: int, high: int) -> int:
    return min(max(round(number(text)), low), high)


def tidy(text: str | None) -> str:
    """One line of plain text."""
    plain = _CONTROLS.sub(" ", _MARKUP.sub("", text or ""))
    return unicodedata.normalize("NFC", " ".join(plain.split()))


def folded(text: str) -> str:
    """Text for comparing, with letter case and accents aside."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


# Letters that Unicode does not split into a base and an accent, and signs that keyboards lack.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
    | {"♭": "b", "♯": "#", "’": "'", "ʻ": "'", "‘": "'", "–": "-", "—": "-"}
)
