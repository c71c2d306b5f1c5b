"""Timelines and pieces made by hand, for tests that need no score file."""

from dataclasses import dataclass, replace
from fractions import Fraction

from protocol.piece import Piece
from protocol.timeline import Bar, Metre, Timeline

COMMON = Metre("4/4", (Fraction(1),) * 4)
SIX_EIGHT = Metre("6/8", (Fraction(3, 2),) * 2)
FIVE_EIGHT = Metre("3+2/8", (Fraction(3, 2), Fraction(1)))


def timeline(*bars):
    """Each bar is a dictionary of what sets it apart from a bar of 4/4 at 120."""
    made, start = [], Fraction(0)
    for index, changes in enumerate(bars):
        metre = changes.get("metre", COMMON)
        plain = Bar(index, str(index + 1), start, metre.length, metre, ((Fraction(0), 120.0),))
        made.append(replace(plain, **changes))
        start = made[-1].end
    return Timeline(made)


def plain(count):
    return timeline(*[{}] * count)


@dataclass
class Study:
    """A score of plain bars, the first `repeated` of them twice, that heeds an `Order`."""

    bars: int = 1000
    repeated: int = 0

    def piece(self, order):
        again = [] if order.skip_repeats else [(i, 2) for i in range(self.repeated)]
        first = [(i, 1) for i in range(self.bars)]
        played = first[: self.repeated] + again + first[self.repeated :]
        played = [(i, v) for i, v in played if not any(a <= i <= b for a, b in order.cuts)]
        bars = [{"written": i, "number": str(i + 1), "visit": visit} for i, visit in played]
        return Piece("0" * 64, "Study", ("Violin 1", "Violin 2", "Viola"), order, timeline(*bars))
