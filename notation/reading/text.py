"""Text as it is shown, and as it is compared."""

import re
import unicodedata

# MuseScore leaks its own markup into words, as text.
_MARKUP = re.compile(r"</?(?:font|b|i|u|sym|sub|sup)\b[^<>]*>")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u200b\u202a-\u202e\u2066-\u2069\ufeff]")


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
