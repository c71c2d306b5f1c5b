"""The arguments of a message, read as numbers, times, names and colours."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from PIL import ImageColor

from protocol.errors import BattutaError

Value = int | float | str
Values = Sequence[Value]
Colour = tuple[int, int, int, int]

LARGEST = 1e6  # of any number
# Times are exact, and must still fit the two int32 of a reply.
LATEST, FINEST = 100_000, 20_000
BLACK: Colour = (0, 0, 0, 255)
_NAME = re.compile(r"[\w-]{1,64}")
_RATIO = re.compile(r"\s*([-+]?\d{1,10})\s*/\s*(\d{1,10})\s*")
_HEX = re.compile(r"(?:0x|#)([0-9a-f]{6}(?:[0-9a-f]{2})?)", re.IGNORECASE)


class Message(NamedTuple):
    address: str
    values: Values  # the method's name, then its arguments


def shown(*values: object) -> str:
    """Users' values as an error quotes them: short, and on one line."""
    text = " ".join(map(repr, values[:8])) or "nothing"
    return text if len(text) <= 60 else f"{text[:60]}…"


def numbers(values: Values, count: int | None = None) -> list[float]:
    if count is not None and len(values) != count:
        wanted = {0: "nothing more", 1: "one number"}.get(count, f"{count} numbers")
        raise BattutaError(f"expected {wanted}, got {shown(*values)}")
    for value in values:
        if isinstance(value, str) or not abs(value) <= LARGEST:
            raise BattutaError(f"{shown(value)} is not a number within ±{LARGEST:,.0f}")
    return [float(value) for value in values]


def number(values: Values, low: float = -LARGEST, high: float = LARGEST) -> float:
    (value,) = numbers(values, 1)
    if not low <= value <= high:
        raise BattutaError(f"{value:g} is not from {low:g} to {high:g}")
    return value


def string(values: Values) -> str:
    if len(values) != 1 or not isinstance(values[0], str):
        raise BattutaError(f"expected one string, got {shown(*values)}")
    return values[0]


def name(value: Value) -> str:
    if not (isinstance(value, str) and _NAME.fullmatch(value)):
        raise BattutaError(f"{shown(value)} is not a name of up to 64 letters, digits, _ and -")
    return value


def time(values: Values) -> Fraction:
    """Whole notes, written as `3 4`, `2`, `0.75` or `"3/4"`."""
    match values:
        case [str(text)] if ratio := _RATIO.fullmatch(text):
            return time([int(ratio[1]), int(ratio[2])])
        case [int() | float() as whole] if abs(whole) <= LATEST:
            return bounded(Fraction(whole))
        case [int(top), int(bottom)] if bottom:
            return bounded(Fraction(top, bottom))
        case [int() | float(), int() | float() as bottom] if bottom:
            top_, bottom_ = numbers(values)  # Pure Data sends every number as a float
            return bounded(Fraction(top_) / Fraction(bottom_))
    raise BattutaError(f'{shown(*values)} is not a time such as 3 4, 2, 0.75 or "3/4"')


def bounded(whole_notes: Fraction) -> Fraction:
    top, bottom = whole_notes.as_integer_ratio()
    if abs(top) > LATEST * bottom:
        raise BattutaError(f"a time lies within ±{LATEST:,} whole notes")
    return whole_notes if bottom <= FINEST else whole_notes.limit_denominator(FINEST)


def level(value: Value) -> int:
    """One component of a colour: an integer from 0 to 255, or a float from -1 to 1."""
    if isinstance(value, int) and 0 <= value <= 255:
        return value
    if isinstance(value, float) and -1 <= value <= 1:
        return round((value + 1) * 127.5)
    if isinstance(value, float) and 1 < value <= 255 and value.is_integer():
        return int(value)  # from a sender that has only floats
    raise BattutaError(f"{shown(value)} is not an integer from 0 to 255 or a float from -1 to 1")


def colour(values: Values, alpha: int = 255) -> Colour:
    """`r g b [a]`, an HTML name or `0xrrggbb[aa]`. Without an alpha, the given one stays."""
    match values:
        case [str(text)] if digits := _HEX.fullmatch(text):
            levels = list(bytes.fromhex(digits[1]))
        case [str(text)] if text.lower() in ImageColor.colormap:
            levels = list(ImageColor.getrgb(text))
        case [_, _, _] | [_, _, _, _]:
            if any(isinstance(v, float) and 1 < v <= 255 for v in values):
                # In Pure Data's 255. 0. 0. the zeros mean none, not half.
                values = [int(v) if v in (0.0, 1.0) else v for v in values]
            levels = [level(value) for value in values]
        case _:
            raise BattutaError(f"{shown(*values)} is not r g b [a], a colour's name or 0xrrggbb")
    red, green, blue, opacity = [*levels, alpha][:4]
    return red, green, blue, opacity


def shifted(before: Colour, steps: Values) -> Colour:
    """A colour with up to four steps added. A float step of 2 covers the whole range."""
    moved = list(before)
    for i, (given, step) in enumerate(zip(steps, numbers(steps), strict=True)):
        moved[i] += round(step * 127.5 if isinstance(given, float) and abs(step) <= 2 else step)
    red, green, blue, alpha = (min(max(value, 0), 255) for value in moved)
    return red, green, blue, alpha
