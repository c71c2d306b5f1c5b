"""Sets dynamics and hairpins as a copyist would, in verovio's MEI.

Files record where these signs were dragged to on the score's page: a little after their note, over
a barline, or once for each of two staves. Times here are quarters from the start of the excerpt.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations

from lxml import etree

from notation.engraving import room
from notation.engraving.elements import MEI, Element, remove
from notation.engraving.plan import Plan

SNAP = 0.3  # quarters from a note, within which a sign belongs to it
NUDGE = 0.02  # quarters: unseen, but verovio no longer sets two signs in one row
SHORTEST_HAIRPIN = 1.6  # spaces; with less room beside a dynamic, verovio draws through it
SYMBOL_WIDTH = 1.4  # spaces, of one letter of a dynamic
_SYMBOL = re.compile(r"[mprsfzn]+")
_LEADS = re.compile(r"(?:sempre|poco|pi[uù]|meno|molto|sub\.|subito)", re.IGNORECASE)


@dataclass(slots=True, eq=False)
class _Sign:
    element: Element
    staff: str
    start: float
    end: float | None  # of a hairpin, or of the dashes after words

    @property
    def kind(self) -> str:
        return str(self.element.tag).removeprefix(MEI)

    @property
    def text(self) -> str:
        return " ".join(" ".join(map(str, self.element.itertext())).split())

    @property
    def row(self) -> tuple[str, str | None]:
        return self.staff, self.element.get("place")


class _Bars:
    """Converts between quarters and MEI's beats, which count from 1 in each measure."""

    def __init__(self, measures: Sequence[Element], plan: Plan, slots: range) -> None:
        self.measures = measures
        self._written = [plan.slots[at].written for at in slots]
        self._plan = plan
        bars = [plan.bars[index] for index in self._written]
        self._edges = list(accumulate((float(bar.length) for bar in bars), initial=0.0))
        units = (bar.metre.name.partition("/")[2] for bar in bars)
        self._beats = [4 / int(unit) if unit.isdecimal() else 1.0 for unit in units]

    def read(self, element: Element, bar: int) -> _Sign:
        start, end = self._quarter(bar, element.get("tstamp", "1")), None
        if reach := re.fullmatch(r"(\d+)m\+(.+)", element.get("tstamp2", "")):
            end = self._quarter(min(bar + int(reach[1]), len(self.measures) - 1), reach[2])
        return _Sign(element, element.get("staff", "1"), start, end)

    def write(self, sign: _Sign) -> None:
        """A line that starts on a barline is the next bar's, and one that ends there the last's."""
        if sign.end is None:
            first = self.measures.index(next(sign.element.iterancestors()))
        else:
            first = self._bar_at(sign.start)
            last = max(min(bisect_left(self._edges, sign.end), len(self.measures)) - 1, first)
            sign.element.set("tstamp2", f"{last - first}m+{self._beat(last, sign.end)}")
        sign.element.set("tstamp", self._beat(first, sign.start))
        if sign.element.getparent() is not self.measures[first]:
            self.measures[first].append(sign.element)

    def nearest_note(self, quarter: float, staff: str) -> float:
        bar = self._bar_at(quarter)
        staves = [(part, n + 1) for part in self._plan.sources for n in range(part.staves)]
        part, _ = staves[min(int(staff) if staff.isdecimal() else 1, len(staves)) - 1]
        onsets = (self._edges[bar] + note.offset for note in part.bars[self._written[bar]].notes)
        nearest = min(onsets, key=lambda onset: abs(onset - quarter), default=quarter)
        return nearest if abs(nearest - quarter) < SNAP else quarter

    def spaces(self, start: float, end: float) -> float:
        """About the least width that a stretch of time is given."""
        bar = self._bar_at(start)
        length = self._edges[bar + 1] - self._edges[bar]
        rooms = [part.bars[self._written[bar]].room for part in self._plan.sources]
        return (end - start) / length * (room.bar_width(rooms, length) - 2 * room.BAR_MARGIN)

    def _bar_at(self, quarter: float) -> int:
        return min(max(bisect_right(self._edges, quarter), 1), len(self.measures)) - 1

    def _quarter(self, bar: int, beat: str) -> float:
        return round(self._edges[bar] + (float(beat) - 1) * self._beats[bar], 6)

    def _beat(self, bar: int, quarter: float) -> str:
        return f"{1 + (quarter - self._edges[bar]) / self._beats[bar]:.6f}"


def settle_dynamics(measures: Sequence[Element], plan: Plan, slots: range) -> None:
    """`measures` are those of the `slots`."""
    bars = _Bars(measures, plan, slots)
    signs = [
        bars.read(element, index)
        for index, measure in enumerate(measures)
        for element in measure.iterchildren(f"{MEI}dynam", f"{MEI}hairpin", f"{MEI}dir")
        if element.get("tstamp") and (element.tag != f"{MEI}dir" or element.get("place") == "below")
    ]
    for sign in signs:
        snapped = bars.nearest_note(sign.start, sign.staff)
        if sign.end is None or snapped < sign.end:
            sign.start = snapped
    hairpins = _without_twins([s for s in signs if s.kind == "hairpin" and s.end is not None])
    texts = _joined([sign for sign in signs if sign.kind != "hairpin"])
    for text in texts:
        # verovio takes words to end where their dashes do, and would draw over the rest.
        if text.end is not None and bars.spaces(text.start, text.end) < _reach(text, 1):
            text.end = None
            etree.strip_attributes(text.element, "tstamp2", "extender")
    for hairpin in hairpins:
        _keep_clear(hairpin, [text for text in texts if text.row == hairpin.row], bars)
    for sign in hairpins + texts:
        bars.write(sign)


def _without_twins(hairpins: list[_Sign]) -> list[_Sign]:
    """One between two staves of a score is often given to the wrong one, which has its own."""
    twins = set()
    for one, other in combinations(hairpins, 2):
        if (one.staff, one.element.get("form")) == (other.staff, other.element.get("form")):
            ends = sorted((one.end or 0, other.end or 0))
            starts = sorted((one.start, other.start))
            if ends[0] - starts[1] > (ends[1] - starts[0]) / 2:
                twins.add(one if one.element.get("place") == "above" else other)
    for twin in twins:
        remove(twin.element)
    return [hairpin for hairpin in hairpins if hairpin not in twins]


def _joined(texts: list[_Sign]) -> list[_Sign]:
    """A dynamic and the words on its note are read as one: "p dolce", "sempre ff"."""
    symbols = {
        (sign.row, sign.start): sign
        for sign in texts
        if sign.kind == "dynam" and sign.end is None and _SYMBOL.fullmatch(sign.text)
    }
    kept = []
    for sign in texts:
        wordy = re.match(r"[^\W\d]", sign.text) and not _SYMBOL.fullmatch(sign.text.split()[0])
        if not wordy or (symbol := symbols.pop((sign.row, sign.start), None)) is None:
            kept.append(sign)
            continue
        words = [sign.text, symbol.text]
        etree.strip_elements(symbol.element, "*")
        symbol.element.text = " ".join(words if _LEADS.fullmatch(sign.text) else words[::-1])
        symbol.end = sign.end
        for name in ("extender", "lform"):
            if dashes := sign.element.get(name):
                symbol.element.set(name, dashes)
        remove(sign.element)
    return kept


def _keep_clear(hairpin: _Sign, texts: list[_Sign], bars: _Bars) -> None:
    """Give a hairpin a row of its own where it would not fit between the signs at its ends."""
    assert hairpin.end is not None
    taken = sum(_reach(text, 1) for text in texts if text.start == hairpin.start)
    taken += sum(_reach(text, -1) for text in texts if text.start == hairpin.end)
    covered = any(_covers(text, hairpin.start, bars) for text in texts)
    if covered or (taken and bars.spaces(hairpin.start, hairpin.end) < taken + SHORTEST_HAIRPIN):
        hairpin.start, hairpin.end = hairpin.start + NUDGE, hairpin.end - NUDGE


def _covers(text: _Sign, quarter: float, bars: _Bars) -> bool:
    """Whether earlier words, or dashes, are still under way at a time."""
    if text.end is not None and text.start <= quarter < text.end:
        return True
    return text.start < quarter and bars.spaces(text.start, quarter) < _reach(text, 1)


def _reach(sign: _Sign, side: int) -> float:
    """How many spaces a sign takes to the right (1) or left (-1) of its note's left edge."""
    if _SYMBOL.fullmatch(sign.text):  # centred on the note's head
        return (SYMBOL_WIDTH * len(sign.text) + side * room.HEAD) / 2
    return room.LETTER * len(sign.text) if side > 0 else 0.0
