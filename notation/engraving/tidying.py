"""Takes out of a part what belonged to the pages of the score that it was cut from."""

from lxml import etree

from notation.engraving.elements import Element, remove

# Multi-bar rests, repeats and endings are written anew for the order that is shown.
STALE_ELEMENTS = (
    "print", "measure-style", "repeat", "ending", "listen", "listening", "play", "link",
    "bookmark", "image", "other-direction", "instrument", "staff-size", "part-symbol",
)  # fmt: skip
STALE_ATTRIBUTES = (
    "default-x", "default-y", "relative-x", "relative-y", "bezier-x", "bezier-y", "bezier-x2",
    "bezier-y2", "font-family", "font-size", "color", "width", "id", "justify", "halign", "valign",
)  # fmt: skip
MIDDLE_LINE_TENTHS = -20


def tidy(part: Element) -> None:
    etree.strip_elements(part, *STALE_ELEMENTS, "sound")
    for direction in part.findall("measure/direction"):
        _tidy_direction(direction)
    for barline in part.findall("measure/barline"):
        etree.strip_elements(barline, "segno", "coda")
    etree.strip_attributes(part, *STALE_ATTRIBUTES)


def _tidy_direction(direction: Element) -> None:
    kind = direction.get("battuta")
    if kind:
        direction.set("placement", "above")
    elif direction.get("placement") is None:
        direction.set("placement", _placement(direction))
    if kind in ("tempo", "heading"):
        # verovio sets a direction as a tempo mark, aligned with the metre, if it has a tempo.
        etree.SubElement(direction, "sound", tempo="60")
        for words in direction.iter("words"):
            words.attrib.update({"font-weight": "bold", "font-style": "normal"})
    for sign in direction.findall("direction-type/*"):
        blank = sign.tag in ("words", "rehearsal") and not (sign.text or "").strip()
        if blank or sign.get("print-object") == "no":
            remove(sign)
    if direction.find("direction-type/*") is None or direction.get("print-object") == "no":
        remove(direction)


def _placement(direction: Element) -> str:
    """Some programs say where a sign goes only by its height."""
    for sign in direction.iterfind("direction-type/*[@default-y]"):
        try:
            return "above" if float(sign.get("default-y", "")) > MIDDLE_LINE_TENTHS else "below"
        except ValueError:
            continue
    below = next(direction.iter("dynamics", "wedge", "pedal"), None) is not None
    return "below" if below else "above"
