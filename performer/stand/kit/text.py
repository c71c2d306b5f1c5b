"""Words as pictures, in the one typeface, with the accidentals that it lacks."""

import io
import re
from bisect import bisect_right
from functools import cache, lru_cache
from pathlib import Path

import font_source_sans_pro as typeface
import pygame
from pygame import Surface

from performer.stand.kit.icons import icon_picture
from performer.stand.kit.theme import Colour

LONGEST_LINE = 400  # letters: more than any screen holds, whatever a score calls itself
ACCIDENTAL_WIDTH, ACCIDENTAL_SIDE = 0.46, 0.92  # of the type's size
_ACCIDENTAL = re.compile("([♭♯♮])")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
# Read now, so that no frame waits for the disk when it first needs a size.
_FILES = {
    False: Path(typeface.SourceSansPro).read_bytes(),
    True: Path(typeface.SourceSansProSemibold).read_bytes(),
}


@lru_cache(maxsize=512)
def text_picture(text: str, size: int, colour: Colour, bold: bool = False) -> Surface:
    """One line, `size` pixels to the em."""
    font, runs = _font(size, bold), _runs(text)
    if len(runs) == 1:
        return _set(font, runs[0], colour)
    picture = Surface((text_width(text, size, bold), font.get_height()), pygame.SRCALPHA)
    x = 0
    for run in runs:
        width = text_width(run, size, bold)
        if _ACCIDENTAL.match(run):
            sign = icon_picture(run, round(size * ACCIDENTAL_SIDE), colour)
            middle = (x + width // 2, font.get_ascent() - round(size * 0.36))
            picture.blit(sign, sign.get_rect(center=middle))
        else:
            picture.blit(_set(font, run, colour), (x, 0))
        x += width
    return picture


@lru_cache(maxsize=2048)
def text_width(text: str, size: int, bold: bool = False) -> int:
    return sum(
        round(size * ACCIDENTAL_WIDTH) if _ACCIDENTAL.match(run) else _font(size, bold).size(run)[0]
        for run in _runs(text)
    )


@lru_cache(maxsize=512)
def shortened(text: str, width: int, size: int, bold: bool = False) -> str:
    """The text, or as much of it as fits with an ellipsis."""
    if text_width(text, size, bold) <= width:
        return text
    lengths = range(1, min(len(text), LONGEST_LINE))
    fit = bisect_right(lengths, width, key=lambda n: text_width(text[:n] + "…", size, bold))
    return text[:fit].rstrip() + "…" if fit else ""


@lru_cache(maxsize=64)
def wrapped(text: str, width: int, size: int, bold: bool = False) -> tuple[str, ...]:
    """Lines that fit, broken at spaces, and inside a word only if it is longer than a line."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in paragraph.split():
            pieces = [word] if text_width(word, size, bold) <= width else list(word)
            for i, piece in enumerate(pieces):
                longer = f"{lines[-1]} {piece}".lstrip() if i == 0 else lines[-1] + piece
                if lines[-1] and text_width(longer, size, bold) > width:
                    lines.append(piece)
                else:
                    lines[-1] = longer
    return tuple(lines)


def sentence(message: str) -> str:
    """An error's message, made to stand alone on a screen."""
    return (message[:1].upper() + message[1:]).replace("`", "")


def _runs(text: str) -> list[str]:
    return _ACCIDENTAL.split(_UNPRINTABLE.sub(" ", text[:LONGEST_LINE]))


def _set(font: pygame.font.Font, run: str, colour: Colour) -> Surface:
    if not font.size(run)[0]:  # SDL refuses to set a text of no width, such as a lone joiner
        return Surface((0, font.get_height()), pygame.SRCALPHA)
    return font.render(run, True, colour)


@lru_cache(maxsize=48)
def _font(size: int, bold: bool) -> pygame.font.Font:
    _start()
    return pygame.font.Font(io.BytesIO(_FILES[bold]), max(1, size))


_start = cache(pygame.font.init)
