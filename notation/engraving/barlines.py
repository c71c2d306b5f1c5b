"""Barlines for the order shown: repeat signs and endings as written, double bars when unrolled."""

from lxml import etree

from notation.engraving.elements import Element, direction, put, remove
from notation.engraving.plan import Plan
from notation.reading.model import WrittenBar


def write_barlines(measure: Element, plan: Plan, at: int, whole: range, *, top: bool) -> None:
    """For the slot `at`, within an excerpt that holds the slots `whole`."""
    slot = plan.slots[at]
    first, last = plan.bars[slot.written], plan.bars[slot.last]
    right = etree.Element("barline", location="right")
    for barline in measure.findall("barline"):
        if barline.get("location", "right") == "right":
            right.extend(barline)
        if barline.get("location") != "middle":
            remove(barline)
    following = plan.slots[at + 1] if at + 1 < len(plan.slots) else None
    if following is None or following.movement != slot.movement:
        put(right, "bar-style", "light-heavy")
    elif plan.view.unrolled:
        heavy = "heavy" in right.findtext("bar-style", "")  # would read as the end
        if heavy or not slot.leads_to(following) or plan.bars[following.written].opens:
            put(right, "bar-style", "light-light")
    if not plan.view.unrolled:
        left = etree.Element("barline", location="left")
        _repeats(left, right, first, last)
        if top and first.ending and (first.ending_starts or at == whole.start):
            _ending(left, first, "start")
        if top and last.ending and (last.ending_stops or at == whole.stop - 1):
            _ending(right, last, "stop" if last.closes else "discontinue")
        if top and last.closes and last.times > 2 and not last.ending:
            times = etree.Element("words", {"font-weight": "bold", "halign": "right"})
            times.text = f"{last.times} times"
            measure.append(direction(times))
        if len(left):
            measure.insert(0, left)
    if len(right):
        measure.append(right)


def _repeats(left: Element, right: Element, first: WrittenBar, last: WrittenBar) -> None:
    if first.opens:
        put(left, "bar-style", "heavy-light")
        etree.SubElement(left, "repeat", direction="forward")
    if last.closes:
        put(right, "bar-style", "light-heavy")
        etree.SubElement(right, "repeat", direction="backward")


def _ending(barline: Element, bar: WrittenBar, kind: str) -> None:
    passes = ", ".join(map(str, bar.ending))
    etree.SubElement(barline, "ending", number=passes, type=kind).text = f"{passes}."
