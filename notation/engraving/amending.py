"""Mends, in verovio's own MEI, what its MusicXML reader cannot be told.

That reader gives the first part's key changes to every part, which is wrong for clarinets and
horns. It puts a multi-bar rest on only one staff of a piano, and leaves it no room for a tempo.
Nor does it take the distances between staves, which must be the same in all tiles.
"""

from lxml import etree

from notation.engraving.dynamics import settle_dynamics
from notation.engraving.elements import MEI, Element, number, serialised
from notation.engraving.excerpt import bar_id
from notation.engraving.plan import Plan, rest_width

ID = "{http://www.w3.org/XML/1998/namespace}id"
REST_MARGINS = 3.0  # spaces of a multi-bar rest's bar that the rest itself leaves free


def amend(mei: str, plan: Plan, slots: range) -> str:
    root = etree.fromstring(mei.encode(), etree.XMLParser(recover=True, huge_tree=True))
    measures = {measure.get(ID): measure for measure in root.iter(f"{MEI}measure")}
    # One low note would else push down every dynamic of its line, and into each other.
    etree.strip_attributes(root, "vgrp")
    staves = list(root.iter(f"{MEI}staffDef"))
    for staff, gap in zip(staves[1:], plan.gaps, strict=False):
        staff.set("spacing", f"{round(2 * gap)}vu")
    settle_dynamics([measures[bar_id(at)] for at in slots], plan, slots)
    for at in slots:
        if plan.slots[at].count > 1:
            _rest_on_all_staves(measures[bar_id(at)], plan, at)
        if any(slot.count > 1 for slot in plan.slots[at : at + 2]):
            _pad_words(measures[bar_id(at)])
    if changes := _key_changes(plan, slots):
        for definition in list(root.iter(f"{MEI}scoreDef"))[1:]:
            etree.strip_elements(definition, f"{MEI}keySig")
        for at, keys in changes.items():
            _change_keys(measures[bar_id(at)], keys)
    return serialised(root).decode()


def _rest_on_all_staves(measure: Element, plan: Plan, at: int) -> None:
    slot = plan.slots[at]
    width = f"{round(2 * (rest_width(slot, plan.sources) - REST_MARGINS))}vu"
    etree.strip_elements(measure, *(f"{MEI}{name}" for name in ("multiRest", "mSpace", "mRest")))
    for staff in measure.iterfind(f"{MEI}staff"):
        layer = staff.find(f"{MEI}layer")
        layer = etree.SubElement(staff, f"{MEI}layer", n="1") if layer is None else layer
        layer.insert(0, etree.Element(f"{MEI}multiRest", num=str(slot.count), width=width))


def _pad_words(measure: Element) -> None:
    """A tempo of 80 right beside a multi-bar rest's count of 2 would read as 802."""
    for words in measure.iterchildren(f"{MEI}tempo", f"{MEI}dir"):
        if words.get("place") == "above" and words.find("*[@halign]") is None:
            etree.SubElement(words, f"{MEI}rend").text = 4 * "\N{NO-BREAK SPACE}"


def _key_changes(plan: Plan, slots: range) -> dict[int, dict[int, int]]:
    """For each slot at which keys change, the new fifths by staff. A lone staff needs no help."""
    staves = [(part, str(n + 1)) for part in plan.sources for n in range(part.staves)]

    def keys(at: int) -> list[bytes]:
        openings = ((part.bars[plan.slots[at].written].opening, n) for part, n in staves)
        return [opening.get(("key", n)) or opening["key", ""] for opening, n in openings]

    changes = {}
    for at in slots[1:] if staves[1:] else ():
        pairs = enumerate(zip(keys(at - 1), keys(at), strict=True), 1)
        if new := {n: _fifths(key) for n, (old, key) in pairs if key != old}:
            changes[at] = new
    return changes


def _fifths(key: bytes) -> int:
    return round(number(etree.fromstring(key), "fifths"))


def _change_keys(measure: Element, keys: dict[int, int]) -> None:
    definition = next(measure.itersiblings(f"{MEI}scoreDef", f"{MEI}measure", preceding=True), None)
    if definition is None or definition.tag != f"{MEI}scoreDef":
        measure.addprevious(definition := etree.Element(f"{MEI}scoreDef"))
    group = etree.SubElement(definition, f"{MEI}staffGrp")
    for staff, fifths in keys.items():
        sign = f"{abs(fifths)}{'s' if fifths > 0 else 'f'}" if fifths else "0"
        own = etree.SubElement(group, f"{MEI}staffDef", n=str(staff))
        etree.SubElement(own, f"{MEI}keySig", sig=sign)
