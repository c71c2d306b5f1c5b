"""The text that Battuta itself puts on a line."""

from collections.abc import Sequence
from xml.sax.saxutils import escape

from lxml import etree

from notation.engraving.layout import Line
from notation.engraving.plan import Plan
from notation.engraving.proof import SPACE, SVG, Proof

SMALL = f"{1.5 * SPACE}"
# In place of verovio's own style sheet, whose selectors are slow in resvg.
STYLE = (
    "path,rect,ellipse,polygon,polyline{stroke:black}"
    ".ending,.fing,.reh,.tempo{font-weight:bold}.dir,.dynam,.mNum{font-style:italic}"
    ".label{font-weight:normal}.placeholder{display:none}"
)


def letter(proof: Proof, plan: Plan, index: int) -> None:
    _number_bars(proof, endless=plan.view.endless)
    _number_rests(proof, plan, index)


def _number_bars(proof: Proof, *, endless: bool) -> None:
    """verovio centres a number on its barline, and lets it run off the page or into the notes."""
    numbers = (g for g in proof.drawing.iter(f"{SVG}g") if g.get("class", "").startswith("mNum"))
    for text in [text for number in numbers for text in number.iter(f"{SVG}text")]:
        if endless:  # where every bar has one
            text.attrib.update({"y": f"{proof.staff_tops[0] - SPACE / 2}", "fill": "#555"})
            for span in text.iterfind(".//*[@font-size]"):
                span.set("font-size", SMALL)
        elif float(text.get("x", "0")) < proof.left + 2 * SPACE:
            x, y = proof.left + SPACE / 3, float(text.get("y", "0")) - SPACE / 3
            text.attrib.update({"x": f"{x}", "y": f"{y}", "text-anchor": "start"})


def _number_rests(proof: Proof, plan: Plan, index: int) -> None:
    """Put under each multi-bar rest the numbers of its bars, so that any of them can be found."""
    for at in plan.lines[index]:
        slot = plan.slots[at]
        if slot.count > 1:
            x, y = proof.middle_of_rest(at), proof.staff_tops[0] + 5.6 * SPACE
            place = {"x": f"{x}", "y": f"{y}", "text-anchor": "middle", "font-style": "italic"}
            text = etree.SubElement(proof.drawing, f"{SVG}text", place | {"font-size": SMALL})
            text.text = f"{plan.bars[slot.written].number}–{plan.bars[slot.last].number}"
            proof.bottom = max(proof.bottom, y + SPACE / 2)


def apology(line: Line, numbers: Sequence[str]) -> str:
    """An SVG of empty bars that says that they could not be engraved."""
    space, top = line.staves[0].space, line.staves[0].top
    strokes = [f"M0 {s.top + i * space}H{line.width}" for s in line.staves for i in range(5)]
    strokes += [f"M{box.right} {s.top}v{4 * space}" for s in line.staves for box in line.bars]
    bars = f"Bar {numbers[0]}" if numbers[0] == numbers[-1] else f"Bars {numbers[0]}–{numbers[-1]}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{line.width}" height="{line.height}">'
        f'<path d="{"".join(strokes)}" stroke="gray"/>'
        f'<text x="{space}" y="{top - space}" font-size="{2 * space}" font-weight="bold">'
        f"{escape(bars)} could not be engraved</text></svg>"
    )
