"""One part, surveyed bar by bar so that any bar can be engraved without those before it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from notation.engraving import spanners
from notation.engraving.accidentals import supply_accidentals
from notation.engraving.elements import Element, number, serialised
from notation.engraving.room import Room
from notation.engraving.tidying import tidy
from notation.engraving.transposing import degree_of, midi_of, to_sounding, transpose_part
from notation.reading.model import WrittenBar
from notation.reading.parts import signed_part
from notation.reading.score import Score

# What is in force: for ("clef", staff number) and the like, the element that last set it.
Setting = dict[tuple[str, str], bytes]
SETTINGS = ("divisions", "key", "time", "staves", "clef", "staff-details")  # in MusicXML's order
CLEF_DEGREES = {"G": 32, "F": 24, "C": 28}  # of the note on the clef's line
TREBLE_TOP_LINE = 38
MOST_STAVES = 12  # in one part
DIGITS = 5  # offsets are rounded, so that the triplets of two parts meet
GRACE_QUARTERS = 1e-4  # only to keep grace notes in order, ahead of their note


class Written(NamedTuple):
    """A note or rest."""

    offset: float
    staff: int
    midi: int | None  # as it sounds; None for what is not played
    timed: bool  # its place on the line stands for its offset: not so for a grace or a bar's rest


@dataclass(slots=True)
class SourceBar:
    opening: Setting  # with the changes that the bar starts with, which `xml` lacks
    closing: Setting
    room: Room
    xml: bytes = b""
    notes: list[Written] = field(default_factory=list)  # one for each `<note>`
    entering: tuple[spanners.Spanner, ...] = ()
    leaving: tuple[spanners.Spanner, ...] = ()
    sharps: int = 0  # or flats, in its key
    sounds: bool = False
    empty: bool = (
        True  # only rests, with no sign after its first beat: a multi-bar rest may hold it
    )
    headed: bool = False  # it starts with a sign that must be seen
    barred: bool = False  # it ends with a special barline


@dataclass(frozen=True, slots=True)
class Source:
    index: int
    name: str
    short_name: str
    program: int
    staff_lines: tuple[int, ...]  # of each staff, at the start
    bars: list[SourceBar]

    @property
    def staves(self) -> int:
        return len(self.staff_lines)


def survey(score: Score, index: int, *, top: bool, concert: bool, transpose: int) -> Source:
    """Only the top part of those shown carries the tempo marks, letters and jump signs."""
    root = signed_part(score, index, directions=top)
    part = root.find("part")
    assert part is not None
    staves = max((round(number(each, "staves")) for each in part.iter("attributes")), default=1)
    staves = min(max(staves, 1), MOST_STAVES)
    sounding = _sounding(part)
    if concert or transpose:
        transpose_part(part, concert=concert, semitones=transpose)
    tidy(part, staves)
    supply_accidentals(part)
    measures = part.findall("measure")
    walk = _Walk(sounding, staves)
    bars = [walk.bar(i, measure, score.bars[i]) for i, measure in enumerate(measures)]
    for spanner in spanners.pair_up(walk.ends):
        for i in range(spanner.first, spanner.last):
            bars[i].leaving += (spanner,)
            bars[i + 1].entering += (spanner,)
    for bar, measure in zip(bars, measures, strict=True):
        bar.xml = serialised(measure)
    listed = score.parts[index]
    short_name = (root.findtext("part-list/score-part/part-abbreviation") or "").strip()
    details = (
        bars[0].opening.get(("staff-details", str(n + 1)), b"<five/>") for n in range(staves)
    )
    lines = tuple(round(number(etree.fromstring(each), "staff-lines", 5)) for each in details)
    return Source(index, listed.name, short_name, listed.program, lines, bars)


def _sounding(part: Element) -> list[int | None]:
    """The pitch of every note in turn, taken before any transposition for the eye."""
    pitches: list[int | None] = []
    semitones = 0
    for element in part.iter("transpose", "note"):
        if element.tag == "transpose":
            semitones = to_sounding(element).semitones
        elif element.find("cue") is not None or element.find("rest") is not None:
            pitches.append(None)
        else:
            pitch = element.find("pitch")
            pitches.append(0 if pitch is None else midi_of(pitch) + semitones)
    return pitches


class _Walk:
    """Goes through a part's bars in written order, keeping track of what is in force."""

    def __init__(self, sounding: list[int | None], staves: int) -> None:
        self.ends: list[spanners.End] = []
        self._sounding = iter(sounding)
        treble = b'<clef number="%d"><sign>G</sign><line>2</line></clef>'
        self._setting: Setting = {("clef", str(n)): treble % n for n in range(1, staves + 1)}
        self._setting["divisions", ""] = b"<divisions>1</divisions>"
        for staff in map(str, range(1, staves + 1)) if staves > 1 else [""]:
            numbered = f' number="{staff}"' if staff else ""
            self._setting["key", staff] = f"<key{numbered}><fifths>0</fifths></key>".encode()
        self._divisions = 1.0
        self._sharps = 0
        self._top_lines: dict[int, int] = {}

    def bar(self, index: int, measure: Element, written: WrittenBar) -> SourceBar:
        length, full = float(written.length), written.length == written.metre.length
        bar = SourceBar(self._setting, self._setting, Room())
        at = onset = 0.0
        graces = 0
        for element in list(measure):
            step = number(element, "duration") / self._divisions
            if element.tag == "note":
                if element.find("chord") is None:
                    onset, at = at, round(at + step, 2 * DIGITS)
                    graces = graces + 1 if element.find("grace") is not None else 0
                if full and abs(step - length) < 10**-DIGITS:
                    _centre_rest(element)
                self._note(bar, element, round(onset, DIGITS), graces)
                moment = round(onset, DIGITS) + (GRACE_QUARTERS * (graces - 100) if graces else 0)
                self.ends += [
                    spanners.End(index, moment, end) for end in element.iter(*spanners.ON_NOTES)
                ]
            elif element.tag in ("backup", "forward"):
                at = max(round(at + (step if element.tag == "forward" else -step), 2 * DIGITS), 0)
            elif element.tag == "attributes":
                self._attributes(bar, element, round(at, DIGITS), round(length, DIGITS))
            elif element.tag == "direction":
                moment = round(at + number(element, "offset") / self._divisions, DIGITS)
                self._direction(bar, element, moment)
                self.ends += [
                    spanners.End(index, moment, end) for end in element.iter(*spanners.TAGS)
                ]
            elif element.tag == "barline":
                plain = element.findtext("bar-style", "regular") == "regular"
                bar.barred |= not plain and element.get("location", "right") == "right"
                bar.empty &= element.find("fermata") is None
            elif element.tag in ("harmony", "figured-bass"):
                bar.empty = False
                bar.room.chord_symbol(round(at, DIGITS))
        bar.sharps = self._sharps
        return bar

    def _note(self, bar: SourceBar, note: Element, onset: float, graces: int) -> None:
        children = {child.tag: child for child in note}
        staff = max(round(number(note, "staff", 1)), 1) if "staff" in children else 1
        midi, rest = next(self._sounding), children.get("rest")
        whole_bar = rest is not None and (rest.get("measure") == "yes" or "type" not in children)
        seen = note.get("print-object") != "no"
        bar.notes.append(Written(onset, staff, midi, seen and not graces and not whole_bar))
        bar.sounds |= midi is not None
        if seen and (rest is None or "lyric" in children or note.find("*/fermata") is not None):
            bar.empty = False
        height = None
        if "pitch" in children or "unpitched" in children:
            pitch = children.get("pitch", children.get("unpitched", note))
            degree = degree_of(pitch, "" if "pitch" in children else "display-")
            height = (degree - self._top_lines.get(staff, TREBLE_TOP_LINE)) / 2
        if not whole_bar:
            bar.room.note(children, note.findall("lyric"), onset, staff, height, graces)

    def _direction(self, bar: SourceBar, direction: Element, offset: float) -> None:
        signs = direction.findall("direction-type/*")
        if all(sign.get("type") in ("stop", "continue") for sign in signs):
            return
        bar.headed = True
        bar.empty &= offset <= 0
        bar.room.direction(direction, round(number(direction, "staff", 1)))

    def _attributes(self, bar: SourceBar, attributes: Element, at: float, length: float) -> None:
        """Changes at either end of a bar are lifted out, to be written where they are due."""
        changes = self._changes(attributes)
        self._setting = self._setting | changes
        if at <= 0:
            bar.opening = bar.opening | changes
            bar.closing = bar.closing | changes
        elif at < length:
            bar.closing = bar.closing | changes
            bar.empty = False
            bar.room.change(at)
            etree.strip_elements(attributes, "transpose")
            return
        parent = attributes.getparent()
        assert parent is not None
        parent.remove(attributes)

    def _changes(self, attributes: Element) -> Setting:
        self._divisions = max(number(attributes, "divisions"), 0) or self._divisions
        self._sharps = min(abs(round(number(attributes, "key/fifths", self._sharps))), 7)
        changes: Setting = {}
        for element in attributes.iterchildren(*SETTINGS):
            staff = element.get("number", "")
            if element.tag == "clef" and staff.isdecimal():
                self._top_lines[int(staff)] = _top_line(element)
            changes[element.tag, staff] = serialised(element)
        return changes


def _centre_rest(note: Element) -> None:
    """A rest that fills its bar is printed as a bar's rest, whatever its value."""
    if (rest := note.find("rest")) is not None:
        rest.set("measure", "yes")
        etree.strip_elements(note, "type", "dot")


def _top_line(clef: Element) -> int:
    """The degree of the note on the staff's top line."""
    degree = CLEF_DEGREES.get(clef.findtext("sign", "").strip())
    if degree is None:
        return TREBLE_TOP_LINE
    line = number(clef, "line", {32: 2, 24: 4}.get(degree, 3))
    return round(degree + 2 * (5 - line) + 7 * number(clef, "clef-octave-change"))
