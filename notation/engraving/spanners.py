"""Slurs, hairpins and other lines that run from bar to bar.

A line of music is engraved without the bars far before and after it, and a jump joins bars that
were not written together. Either cuts spanners, and the loose ends are mended here.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from lxml import etree

from notation.engraving.elements import Element, direction, remove, serialised

ON_NOTES = ("slur", "wavy-line")
TAGS = (*ON_NOTES, "wedge", "dashes", "bracket", "octave-shift", "pedal")
STARTS = ("start", "crescendo", "diminuendo", "up", "down")
LONGEST_SLUR_BARS = 24  # past this, a stray start has met a stray stop


@dataclass(frozen=True, slots=True)
class Spanner:
    name: str  # both of its ends carry this as their `span` attribute
    start: bytes
    staff: str
    voice: str
    placement: str
    first: int  # written bars
    last: int


def pair_up(ends: Iterable[tuple[int, float, Element]]) -> list[Spanner]:
    """The spanners that cross a barline, given each end's bar and offset. Drops stray ends."""
    begun: dict[tuple[str, str], tuple[int, Element]] = {}
    crossing, stray = [], []
    in_time = sorted(ends, key=_moment)
    for serial, (bar, _, end) in enumerate(in_time):
        key = (end.tag, end.get("number", "1"))
        if end.get("type") in STARTS:
            if key in begun:
                stray.append(begun[key][1])
            begun[key] = bar, end
        elif end.get("type") == "stop" and key in begun:
            first, start = begun.pop(key)
            if end.tag == "slur" and bar - first > LONGEST_SLUR_BARS:
                stray += [start, end]
            elif bar > first:
                crossing.append(_spanner(str(serial), start, end, first, bar))
        elif end.get("type") in ("stop", "continue"):
            stray.append(end)
    for end in stray + [start for _, start in begun.values()]:
        if end.tag not in ("pedal", "wavy-line"):  # these mean something by themselves
            remove(end)
    return crossing


def reopen(measure: Element, spanner: Spanner) -> None:
    """Start, at the head of a bar, a spanner whose true start is not engraved."""
    start = etree.fromstring(spanner.start)
    if start.tag in ON_NOTES:
        _mend_on_note(measure, spanner, start, 0)
    else:
        measure.insert(0, direction(start, spanner.placement, spanner.staff))


def close(measure: Element, spanner: Spanner) -> None:
    """Stop, at the end of a bar, a spanner whose true stop is not engraved."""
    stop = etree.fromstring(spanner.start)
    stop.set("type", "stop")
    if stop.tag in ON_NOTES:
        _mend_on_note(measure, spanner, stop, -1)
    else:
        measure.append(direction(stop, spanner.placement, spanner.staff))


def _mend_on_note(measure: Element, spanner: Spanner, end: Element, which: int) -> None:
    notes = [note for note in measure.iterfind("note") if note.find("chord") is None]
    notes = [note for note in notes if note.findtext("voice", "1") == spanner.voice] or notes
    if not notes:
        return
    other = measure.find(f".//*[@span='{spanner.name}']")
    if other is not None and notes[which] in other.iterancestors():
        remove(other)  # nothing is left for it to span
        return
    holder = etree.Element("notations")
    (holder if end.tag == "slur" else etree.SubElement(holder, "ornaments")).append(end)
    if (notations := notes[which].find("notations")) is None:
        notes[which].append(holder)
    else:
        notations.insert(0 if which == 0 else len(notations), holder[0])


def _moment(end: tuple[int, float, Element]) -> tuple[int, float, bool]:
    # One slur may end on the note where the next begins. A trill may begin and end on one note.
    bar, offset, element = end
    return bar, offset, (element.get("type") in STARTS) != (element.tag == "wavy-line")


def _spanner(name: str, start: Element, stop: Element, first: int, last: int) -> Spanner:
    start.set("span", name)
    stop.set("span", name)
    owner = next(start.iterancestors("note", "direction"))
    staff, voice = owner.findtext("staff", "1"), owner.findtext("voice", "1")
    placement = owner.get("placement", "below")
    return Spanner(name, serialised(start), staff, voice, placement, first, last)
