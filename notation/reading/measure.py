"""What one measure of one part says about time and play order."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache

from lxml import etree

from notation.reading.directions import Direction, read_direction
from notation.reading.limits import MOST_QUARTERS_IN_A_BAR, MOST_SIGNS_IN_A_BAR
from notation.reading.metres import read_metre
from notation.reading.values import Element, duration, number, tidy, whole
from protocol.errors import BattutaError
from protocol.timeline import Metre

DOUBLE_BARLINES = ("light-light", "light-heavy", "heavy-light", "heavy-heavy")
# Asking lxml for only these skips nine elements in ten without making Python objects of them.
_TELLING = ("duration", "chord", "fermata", "direction", "sound", "barline", "attributes")


@dataclass(slots=True)
class Extras:
    """The things that most measures lack."""

    metre: Metre | None = None
    directions: list[Direction] = field(default_factory=list)
    fermatas: list[tuple[Fraction, Fraction]] = field(default_factory=list)  # from, to
    opens: bool = False
    closes: bool = False
    times: int = 0
    repeats_after_jump: bool = False
    ending_starts: tuple[int, ...] | None = None  # empty for a bracket with no number
    ending_stops: tuple[int, ...] | None = None
    barline: str = ""
    # Signs written on the neighbour's side of the barline that they share.
    opens_next: bool = False
    closes_last: bool = False
    barline_before: str = ""


@dataclass(slots=True)
class Measure:
    number: str
    implicit: bool
    length: Fraction
    resting: bool  # holds at most a whole-bar rest a staff, whose length is often wrong
    extras: Extras | None
    xml: bytes
    divisions: int | Fraction  # of a quarter, at its end


@lru_cache(maxsize=4096)
def quarters(ticks: int | Fraction, divisions: int | Fraction) -> Fraction:
    return Fraction(ticks) / divisions


class MeasureReader:
    """Reads the measures of one part, in order."""

    def __init__(self) -> None:
        self.divisions: int | Fraction = 1
        self.transposition: int | None = None
        self.staves = 1
        self.pitched = self.unpitched = False
        self._extras: Extras | None = None

    def read(self, element: Element) -> Measure:
        self._extras = None
        printed = element.get("text") or element.get("number") or ""
        printed = (printed if printed.isdecimal() else tidy(printed))[:12]
        length = self._walk(element)
        if length.numerator > MOST_QUARTERS_IN_A_BAR * length.denominator:  # quicker than `>`
            raise BattutaError(
                f"bar {printed} is longer than the limit of {MOST_QUARTERS_IN_A_BAR:,} quarters"
            )
        xml = etree.tostring(element, encoding="utf-8", with_tail=False)
        pitched, unpitched = b"<pitch" in xml, b"<unpitched" in xml
        self.pitched |= pitched
        self.unpitched |= unpitched
        resting = not (pitched or unpitched) and xml.count(b"<rest") <= self.staves
        implicit = element.get("implicit") == "yes"
        return Measure(printed, implicit, length, resting, self._extras, xml, self.divisions)

    def _walk(self, measure: Element) -> Fraction:
        """Follow the cursor through the measure, and return how far it got."""
        now: int | Fraction = 0
        onset = furthest = now
        in_chord = None
        for element in measure.iter(*_TELLING):
            tag = element.tag
            if tag == "duration":
                owner = element.getparent()
                assert owner is not None
                if owner.tag == "backup":
                    now = max(now - duration(element.text), 0)
                elif owner is not in_chord and owner.tag != "figured-bass":
                    onset, now = now, now + duration(element.text)
                    furthest = max(furthest, now)
            elif tag == "chord":
                in_chord = element.getparent()
            elif tag == "attributes":
                scale = self._attributes(element)
                if furthest:
                    now, onset, furthest = now * scale, onset * scale, furthest * scale
            else:
                self._sign(element, quarters(onset, self.divisions), quarters(now, self.divisions))
        return quarters(furthest, self.divisions)

    @property
    def extras(self) -> Extras:
        if self._extras is None:
            self._extras = Extras()
        return self._extras

    def _sign(self, element: Element, onset: Fraction, now: Fraction) -> None:
        if element.tag == "fermata":
            self.extras.fermatas.append((onset, now))
            return
        if element.tag == "barline":
            self._barline(element)
        elif element.tag == "sound":
            if element.get("forward-repeat") == "yes":
                self.extras.opens = True
            if next(element.iterancestors("direction"), None) is not None:
                return
        if direction := read_direction(element, now, self.divisions):
            self.extras.directions.append(direction)
            if len(self.extras.directions) > MOST_SIGNS_IN_A_BAR:
                raise BattutaError(f"a bar has more than the limit of {MOST_SIGNS_IN_A_BAR} signs")

    def _attributes(self, element: Element) -> Fraction:
        """Take note of them, and return by how much the divisions grew."""
        before = self.divisions
        if (divisions := number(element.findtext("divisions"))) > 0:
            self.divisions = divisions
        self.staves = max(self.staves, whole(element.findtext("staves"), 1, 16))
        if (time := element.find("time")) is not None and (metre := read_metre(time)):
            self.extras.metre = metre
        transpose = element.find("transpose")
        if transpose is not None and self.transposition is None and not self.pitched:
            self.transposition = semitones(transpose)
        return quarters(self.divisions, before)

    def _barline(self, element: Element) -> None:
        extras, side = self.extras, element.get("location", "right")
        style = (element.findtext("bar-style") or "").strip()
        for repeat in element.iterfind("repeat"):
            if repeat.get("direction") == "forward":
                # With no side given, a start repeat ahead of the notes is this bar's own.
                at_end = side == "right" and next(element.itersiblings("note"), None) is None
                extras.opens_next |= at_end
                extras.opens |= not at_end
                style = ""
            elif repeat.get("direction") == "backward":
                extras.closes_last |= side == "left"
                extras.closes |= side != "left"
                extras.times = whole(repeat.get("times"), 0, 10**9)
                extras.repeats_after_jump = repeat.get("after-jump") == "yes"
        if style in DOUBLE_BARLINES and side == "right":
            extras.barline = style
        elif style in DOUBLE_BARLINES and side == "left":
            extras.barline_before = style
        for ending in element.iterfind("ending"):
            passes = _passes(ending.get("number", "")) or _passes(ending.text or "")
            if ending.get("type") == "start":
                extras.ending_starts = passes
            else:
                extras.ending_stops = passes


def semitones(transpose: Element) -> int:
    """From written to sounding pitch."""
    octaves = whole(transpose.findtext("octave-change"), -4, 4)
    return whole(transpose.findtext("chromatic"), -48, 48) + 12 * octaves


def _passes(text: str) -> tuple[int, ...]:
    """`1, 2`, `1. 2.` and `1-3` alike."""
    found: set[int] = set()
    for first, last in re.findall(r"(\d{1,3})\.?(?:\s*[-–]\s*(\d{1,3}))?", text[:400]):
        found.update(range(int(first), int(last or first) + 1))
    return tuple(sorted(found - {0}))
