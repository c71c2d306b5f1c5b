"""Writes one line as a small MusicXML score of its own.

The line is given a neighbour on either side, which is engraved but never shown. Slurs, ties and
hairpins then run over its edges, and it ends with a warning of a new clef, key or metre.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from lxml import etree

from notation.engraving import spanners
from notation.engraving.barlines import write_barlines
from notation.engraving.elements import Element, direction, put, remove, serialised
from notation.engraving.plan import Plan, label
from notation.engraving.source import SETTINGS, Setting, Source

# General MIDI programs that a score brackets together: strings, voices, brass and woodwind.
FAMILIES = (range(40, 46), range(52, 55), range(56, 64), range(64, 80))


@dataclass(frozen=True, slots=True)
class Excerpt:
    xml: str
    slots: range  # those of the line, and its neighbours
    page: int  # that holds the line, from 1


def bar_id(slot: int) -> str:
    return f"bar-{slot}"


def note_id(slot: int, part: int, note: int) -> str:
    return f"note-{slot}-{part}-{note}"


def write_excerpt(plan: Plan, index: int) -> Excerpt:
    line = plan.lines[index]
    whole = _with_neighbours(plan, line)
    root = etree.Element("score-partwise", version="4.0")
    root.append(_part_list(plan.sources))
    for source in plan.sources:
        part = etree.SubElement(root, "part", id=f"P{source.index}")
        for at in whole:
            measure = _measure(plan, source, at, whole)
            if at in (line.start, line.stop) and at != whole.start and not plan.view.endless:
                measure.insert(0, etree.Element("print", {"new-page": "yes"}))
            part.append(measure)
            part.extend(_swallowed(measure) for _ in range(plan.slots[at].count - 1))
    leads = whole.start < line.start and not plan.view.endless
    return Excerpt(serialised(root).decode(), whole, 2 if leads else 1)


def _with_neighbours(plan: Plan, line: range) -> range:
    slots = plan.slots
    if plan.view.endless:  # two before, whose words may reach into this tile
        return range(max(line.start - 2, 0), min(line.stop + 1, len(slots)))
    movement = slots[line.start].movement
    before = line.start > 0 and slots[line.start - 1].movement == movement
    after = line.stop < len(slots) and slots[line.stop].movement == movement
    return range(line.start - before, line.stop + after)


def _part_list(sources: Sequence[Source]) -> Element:
    def family(source: Source) -> object:
        alone = source.staves > 1
        return next((f for f in FAMILIES if source.program in f and not alone), source.index)

    listing = etree.Element("part-list")
    for _, members in groupby(sources, family):
        group = list(members)
        if group[1:]:
            start = etree.SubElement(listing, "part-group", type="start", number="1")
            put(start, "group-symbol", "bracket")
            put(start, "group-barline", "no" if group[0].program in FAMILIES[1] else "yes")
        for source in group:
            entry = etree.SubElement(listing, "score-part", id=f"P{source.index}")
            for tag in ("part-name", "part-abbreviation") if sources[1:] else ():
                put(entry, tag, label(source))
        if group[1:]:
            etree.SubElement(listing, "part-group", type="stop", number="1")
    return listing


def _measure(plan: Plan, source: Source, at: int, whole: range) -> Element:
    slot = plan.slots[at]
    before = plan.slots[at - 1] if at > whole.start else None
    after = plan.slots[at + 1] if at + 1 < whole.stop else None
    bar, last = source.bars[slot.written], source.bars[slot.last]
    measure = etree.fromstring(bar.xml)
    measure.attrib.clear()
    measure.attrib.update({"id": bar_id(at), "number": plan.bars[slot.written].number})
    for i, note in enumerate(measure.iterfind("note")):
        note.set("id", note_id(at, source.index, i))
    if slot.count > 1:
        _as_multi_rest(measure, etree.fromstring(last.xml))
    for sign in measure.findall("direction[@battuta]"):
        kind = sign.get("battuta")
        if (kind == "jump" and plan.view.unrolled) or (
            slot.retold and kind in ("tempo", "heading")
        ):
            remove(sign)
    if not (before and before.leads_to(slot)):
        for spanner in bar.entering:
            spanners.reopen(measure, spanner)
    carried = last.leaving if after and slot.leads_to(after) else ()
    for spanner in dict.fromkeys(bar.leaving):
        if spanner not in carried:
            spanners.close(measure, spanner)
    if slot.label and source is plan.sources[0]:
        measure.insert(0, _jump_label(slot.label))
    write_barlines(measure, plan, at, whole, top=source is plan.sources[0])

    in_force = source.bars[before.last].closing if before else {}
    attributes = _changes(in_force, bar.opening, source.staves if before is None else 0)
    if len(attributes):
        measure.insert(0, attributes)
    if slot.count > 1:  # last, because verovio reads no further in the bar
        style = etree.SubElement(etree.SubElement(measure, "attributes"), "measure-style")
        put(style, "multiple-rest", slot.count)
    return measure


def _changes(in_force: Setting, wanted: Setting, staves: int) -> Element:
    """What must be said to get from one setting to another: everything, at first."""
    if staves:
        wanted = wanted | {("staves", ""): b"<staves>%d</staves>" % staves}
    attributes = etree.Element("attributes")
    for key in sorted(wanted, key=lambda key: (SETTINGS.index(key[0]), key[1])):
        if in_force.get(key) != wanted[key] and (staves or key[0] != "staves"):
            attributes.append(etree.fromstring(wanted[key]))
    return attributes


def _as_multi_rest(first: Element, last: Element) -> None:
    """The rest starts with the signs of its first bar, and ends with the barline of its last."""
    etree.strip_elements(first, "barline", "note", "backup", "forward", "offset")
    first.extend(last.findall("barline"))


def _swallowed(rest: Element) -> Element:
    """verovio skips the further bars of a multi-bar rest, but counts them."""
    return etree.Element("measure", number=rest.get("number", ""))


def _jump_label(text: str) -> Element:
    words = etree.Element("words", {"font-weight": "bold", "font-style": "italic"})
    words.text = text
    return direction(words)
