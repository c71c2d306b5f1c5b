"""Time signatures, as the beats that a conductor gives."""

import math
from fractions import Fraction

from notation.reading.limits import MOST_BEATS_IN_A_BAR
from notation.reading.values import Element, number
from protocol.timeline import Metre

FREE = Metre("free", ())  # senza misura, or no signature yet; see `free_metre`


def read_metre(time: Element) -> Metre | None:
    """The metre of a <time>, or None if it makes no sense."""
    if time.find("senza-misura") is not None:
        return FREE
    pairs = list(zip(time.iterfind("beats"), time.iterfind("beat-type"), strict=False))
    names, beats = [], []
    for above, below in pairs[:8]:
        groups = [int(number(group)) for group in (above.text or "").split("+")[:32]]
        unit = int(number(below.text))
        if not (0 < unit <= 1024 and min(groups) > 0 and sum(groups) <= MOST_BEATS_IN_A_BAR):
            return None
        names.append(f"{'+'.join(map(str, groups))}/{unit}")
        beats += _beats(groups, Fraction(4, unit), alone=len(pairs) == 1)
    return Metre("+".join(names), tuple(beats)) if beats else None


def free_metre(length: Fraction) -> Metre:
    """Unmeasured music is beaten in quarters."""
    return Metre(FREE.name, (Fraction(1),) * min(math.ceil(length), MOST_BEATS_IN_A_BAR))


def _beats(groups: list[int], unit: Fraction, *, alone: bool) -> list[Fraction]:
    count = sum(groups)
    if len(groups) > 1:
        # 3+2/8 is a long beat and a short one, but 3+2/4 is beaten in five.
        return [group * unit for group in groups] if unit < 1 else [unit] * count
    if count % 3 == 0 and (count > 3 or (unit < 1 and not alone)):
        return [3 * unit] * (count // 3)
    return [unit] * count
