"""One part as it would be printed: with the signs that the score gives only once."""

from collections.abc import Iterator
from fractions import Fraction

from lxml import etree

from notation.reading.directions import read_direction
from notation.reading.model import Sign, WrittenBar
from notation.reading.score import Score
from notation.reading.values import Element, duration, number, tidy

KIND = "battuta"  # the attribute that gives a score-wide <direction> its `Sign.kind`
_POSITIONS = ("default-x", "default-y", "relative-x", "relative-y")


class Cursor:
    """Follows time through the measures of one part."""

    def __init__(self) -> None:
        self.divisions: int | Fraction = 1

    def walk(self, measure: Element) -> Iterator[tuple[Element, Fraction, Fraction]]:
        """Each child of a measure, with its offset and its length in quarters."""
        now = onset = Fraction(0)
        for child in list(measure):
            if child.tag == "attributes" and (divisions := number(child.findtext("divisions"))) > 0:
                self.divisions = divisions
            if child.tag not in ("note", "forward", "backup"):
                yield child, now, Fraction(0)
                continue
            length = Fraction(duration(child.findtext("duration")), self.divisions)
            if child.tag == "backup":
                now = max(now - length, Fraction(0))
                yield child, now, Fraction(0)
                continue
            if child.find("chord") is None:
                onset, now = now, now + length
            yield child, onset, length


def plain_part(score: Score, index: int) -> Element:
    """A part as the file has it, in a tree that the caller may change."""
    return etree.fromstring(score.part_xml(index), etree.XMLParser(resolve_entities=False))


def signed_part(score: Score, index: int, *, directions: bool = True) -> Element:
    """A part with the score's repeats, endings and double bars.

    With `directions` it also gets the tempo marks, letters, jump signs and headings that it
    lacks. Without, it loses its own, as suits a part shown under another.
    """
    root, cursor = plain_part(score, index), Cursor()
    for measure, bar in zip(root.iterfind("part/measure"), score.bars, strict=True):
        lacking = [sign for sign in bar.signs if directions and index not in sign.parts]
        for words in measure.iter("words"):
            if "<" in (words.text or ""):
                words.text = tidy(words.text)
        if bar.signs or measure.find("attributes/divisions") is not None:
            timed = list(cursor.walk(measure))
            _mark_own(measure, timed, cursor, keep=directions)
            for sign in lacking:
                _insert(sign, measure, timed, cursor)
        _set_barlines(measure, bar)
    return root


def _mark_own(
    measure: Element, timed: list[tuple[Element, Fraction, Fraction]], cursor: Cursor, *, keep: bool
) -> None:
    for child, offset, _ in timed:
        own = read_direction(child, offset, cursor.divisions) if child.tag == "direction" else None
        if own and own.kind and keep:
            child.set(KIND, own.kind)
        elif own and own.kind and child.find(".//dynamics") is None:
            measure.remove(child)


def _insert(
    sign: Sign, measure: Element, timed: list[tuple[Element, Fraction, Fraction]], cursor: Cursor
) -> None:
    direction = _borrowed(sign)
    for child, offset, length in timed:
        if child.tag in ("note", "forward") and offset <= sign.offset < offset + length:
            if sign.offset > offset:
                late = str(round((sign.offset - offset) * cursor.divisions))
                etree.SubElement(direction, "offset").text = late
            child.addprevious(direction)
            return
    # On the closing barline, which the first voice reaches before any <backup>.
    if (backup := measure.find("backup")) is not None:
        backup.addprevious(direction)
    else:
        measure.append(direction)


def _borrowed(sign: Sign) -> Element:
    """Another part's direction, without what tied it to that part."""
    direction = etree.fromstring(sign.xml, etree.XMLParser(resolve_entities=False))
    for child in list(direction):
        # A dynamic or a line that shares the element stays with its own part.
        if (
            next(child.iter("words", "rehearsal", "metronome", "segno", "coda", "symbol"), None)
            is None
        ):
            direction.remove(child)
    for element in direction.iter():
        for name in (*_POSITIONS, "id"):
            element.attrib.pop(name, "")
        if element.tag == "words" and "<" in (element.text or ""):
            element.text = tidy(element.text)
    direction.set("placement", "above")
    direction.set(KIND, sign.kind)
    return direction


def _set_barlines(measure: Element, bar: WrittenBar) -> None:
    for barline in measure.findall("barline"):
        for child in barline.findall("repeat") + barline.findall("ending"):
            barline.remove(child)
        if barline.get("location") == "left" and (style := barline.find("bar-style")) is not None:
            barline.remove(style)  # the bar before has it
        if not len(barline):
            measure.remove(barline)
    passes = ", ".join(map(str, bar.ending))
    if bar.opens or bar.ending_starts:
        left = _barline(measure, "left", "heavy-light" if bar.opens else "")
        if bar.ending_starts:
            etree.SubElement(left, "ending", number=passes, type="start")
        if bar.opens:
            etree.SubElement(left, "repeat", direction="forward")
    if bar.ends_section or bar.ending_stops:
        right = _barline(measure, "right", "light-heavy" if bar.closes else bar.barline)
        if bar.ending_stops:
            hook = "stop" if bar.closes else "discontinue"
            etree.SubElement(right, "ending", number=passes, type=hook)
        if bar.closes:
            repeat = etree.SubElement(right, "repeat", direction="backward")
            if bar.times:
                repeat.set("times", str(bar.times))


def _barline(measure: Element, side: str, style: str) -> Element:
    own = (each for each in measure.iterfind("barline") if each.get("location", "right") == side)
    barline = next(own, None)
    if barline is None:
        barline = etree.Element("barline", location=side)
    measure.insert(0 if side == "left" else len(measure), barline)
    if style:
        for old in barline.findall("bar-style"):
            barline.remove(old)
        barline.insert(0, etree.Element("bar-style"))
        barline[0].text = style
    return barline
