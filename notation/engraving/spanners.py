"""Slurs, hairpins and other lines that run from bar to bar.

A line of music is engraved without the bars far before and after it, and a jump joins bars that
were not written together. Either cuts spanners, and the loose ends are mended here.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from lxml import etree

from notation.engraving.elements import Element, direction, put, remove, serialised

ON_NOTES = ("slur", "wavy-line")
TAGS = (*ON_NOTES, "wedge", "dashes", "bracket", "octave-shift", "pedal")
STARTS = ("start", "crescendo", "diminuendo", "up", "down")
LONGEST_SLUR_BARS = 24  # past this, a stray start has met a stray stop
MOST_NUMBERS = 10_000  # verovio keeps one in 16 bits


class End(NamedTuple):
    bar: int
    offset: float
    element: Element


@dataclass(frozen=True, slots=True)
class Spanner:
    name: str  # both of its ends carry this as their `span` attribute
    start: bytes
    staff: str
    voice: str
    placement: str
    first: int  # written bars
    last: int


def pair_up(ends: Iterable[End]) -> list[Spanner]:
    """The spanners that cross a barline. Each gets a number of its own, and stray ends go."""
    # Two voices may use one number at once, so an end looks for its other in its own voice first.
    pairs, loose = _pairs(ends, by_voice=True)
    across_voices, stray = _pairs(loose, by_voice=False)
    for start, stop in list(across_voices):
        # In one voice, these two have another line between them: each has lost its own end.
        if start.element.tag not in ON_NOTES and _voice(start.element) == _voice(stop.element):
            across_voices.remove((start, stop))
            stray += [start, stop]
    for _, _, end in stray:
        if end.tag not in ("pedal", "wavy-line") or end.get("type") == "stop":
            remove(end)  # those two mean something by themselves
    crossing = []
    for serial, (start, stop) in enumerate(pairs + across_voices):
        for end in (start.element, stop.element):
            end.set("span", str(serial))
            if end.tag in ("slur", "wedge"):
                end.set("number", str(1 + serial % MOST_NUMBERS))
        if stop.bar > start.bar:
            crossing.append(_spanner(str(serial), start, stop))
    return crossing


def _pairs(ends: Iterable[End], *, by_voice: bool) -> tuple[list[tuple[End, End]], list[End]]:
    begun: dict[tuple[object, ...], End] = {}
    pairs, loose = [], []
    for end in sorted(ends, key=_moment):
        element = end.element
        key = element.tag, element.get("number", "1"), by_voice and _voice(element)
        if element.get("type") in STARTS:
            loose += [begun[key]] if key in begun else []
            begun[key] = end
        elif element.get("type") == "stop" and key in begun:
            start = begun.pop(key)
            if element.tag == "slur" and end.bar - start.bar > LONGEST_SLUR_BARS:
                loose += [start, end]
            else:
                pairs.append((start, end))
        elif element.get("type") in ("stop", "continue"):
            loose.append(end)
    return pairs, [*loose, *begun.values()]


def reopen(measure: Element, spanner: Spanner) -> None:
    """Start, at the head of a bar, a spanner whose true start is not engraved."""
    start = etree.fromstring(spanner.start)
    if start.tag in ON_NOTES:
        _mend_on_note(measure, spanner, start, 0)
        return
    reopened = direction(start, spanner.placement, spanner.staff)
    if start.tag == "dashes":  # verovio draws them only after words
        reopened.insert(0, etree.Element("direction-type"))
        put(reopened[0], "words", "\N{NO-BREAK SPACE}")
    measure.insert(0, reopened)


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


def _moment(end: End) -> tuple[int, float, bool]:
    # One slur may end on the note where the next begins. A trill may begin and end on one note.
    starts = end.element.get("type") in STARTS
    return end.bar, round(end.offset, 6), starts != (end.element.tag == "wavy-line")


def _owner(end: Element) -> Element:
    return next(end.iterancestors("note", "direction"))


def _voice(end: Element) -> str:
    owner = _owner(end)
    return owner.findtext("voice" if owner.tag == "note" else "staff", "1")


def _spanner(name: str, start: End, stop: End) -> Spanner:
    owner = _owner(start.element)
    staff, voice = owner.findtext("staff", "1"), owner.findtext("voice", "1")
    placement = owner.get("placement", "below")
    return Spanner(name, serialised(start.element), staff, voice, placement, start.bar, stop.bar)
