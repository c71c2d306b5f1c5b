"""Takes out of a part what belonged to the pages of the score that it was cut from."""

from copy import deepcopy

from lxml import etree

from notation.engraving.elements import Element, number, remove
from notation.reading.metres import read_metre

# Multi-bar rests, repeats and endings are written anew for the order that is shown.
STALE_ELEMENTS = (
    "print", "measure-style", "repeat", "ending", "listen", "listening", "play", "link",
    "bookmark", "image", "other-direction", "instrument", "staff-size", "part-symbol",
)  # fmt: skip
STALE_ATTRIBUTES = (
    "default-x", "default-y", "relative-x", "relative-y", "bezier-x", "bezier-y", "bezier-x2",
    "bezier-y2", "font-family", "font-size", "color", "width", "id",
)  # fmt: skip
MIDDLE_LINE_TENTHS = -20
MOST_LINES = 12  # of a staff


def tidy(part: Element, staves: int) -> None:
    etree.strip_elements(part, *STALE_ELEMENTS, "sound", "staves")
    etree.strip_attributes(part, "justify", "halign", "valign")
    for direction in part.findall("measure/direction"):
        _tidy_direction(direction)
    for barline in part.findall("measure/barline"):
        etree.strip_elements(barline, "segno", "coda")
    etree.strip_attributes(part, *STALE_ATTRIBUTES)
    for attributes in part.iterfind("measure/attributes"):
        _tidy_attributes(attributes, staves)
    _drop_twins(part)


def _tidy_attributes(attributes: Element, staves: int) -> None:
    """Write one clef or key in one way only, so that saying it again is not taken for a change."""
    # A change of mode alone prints nothing, and verovio cancels a key by itself.
    etree.strip_elements(attributes, "cancel", "mode")
    for element in attributes.iterdescendants():
        element.text, element.tail = (element.text or "").strip() or None, None
    for time in attributes.findall("time"):
        if read_metre(time) is None:  # verovio would divide by zero, in every line from here on
            remove(time)
    for sign in list(attributes.iterchildren("clef", "key", "staff-details")):
        staff = sign.get("number", "" if sign.tag == "key" else "1")
        sign.attrib.clear()  # also shows what the score hid: a part is never without its staff
        if staff and (sign.tag != "key" or staves > 1):
            sign.set("number", staff)
        if sign.tag == "staff-details" and not 1 <= number(sign, "staff-lines") <= MOST_LINES:
            remove(sign)
        for octave in sign.findall("clef-octave-change[.='0']"):
            remove(octave)
    # Either every staff has a key of its own, from start to end, or none has.
    for key in attributes.findall("key") if staves > 1 else ():
        if key.get("number") is None:
            for staff_number in range(1, staves + 1):
                key.addprevious(own := deepcopy(key))
                own.set("number", str(staff_number))
            remove(key)


def _drop_twins(part: Element) -> None:
    """What a score printed twice, for two staves or for two players on one, is needed once."""
    seen = set()
    for direction in part.findall("measure/direction"):
        signs = direction.iterfind("direction-type//*")
        said = tuple((sign.tag, (sign.text or "").strip(), sign.get("type")) for sign in signs)
        note = next(direction.itersiblings("note"), None)
        place = direction.get("battuta") or (
            note,
            direction.findtext("staff"),
            direction.findtext("offset"),
        )
        if (key := (direction.getparent(), place, said)) in seen:
            remove(direction)
        seen.add(key)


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
    if kind == "jump" and _ends_bar(direction):
        for words in direction.iter("words"):
            words.set("halign", "right")
    _close_brackets(direction)
    _keep_spaces(direction)
    for sign in direction.findall("direction-type/*"):
        blank = sign.tag in ("words", "rehearsal") and not (sign.text or "").strip()
        if blank or sign.get("print-object") == "no":
            remove(sign)
    if direction.find("direction-type/*") is None or direction.get("print-object") == "no":
        remove(direction)


def _keep_spaces(direction: Element) -> None:
    """A plain space is lost between two runs of words, and before the metronome mark."""
    said = [words for words in direction.iterfind("*/words") if (words.text or "").strip()]
    texts = [words.text or "" for words in said]
    after = " " if direction.find("*/metronome") is not None else ""
    for words, text, following in zip(said, texts, [*texts[1:], after], strict=False):
        spaced = following and (text[-1].isspace() or following[0].isspace())
        if spaced and text.rstrip()[-1] not in "([":
            words.text = text.rstrip() + "\N{NO-BREAK SPACE}"


def _ends_bar(direction: Element) -> bool:
    following = next(direction.itersiblings("note", "backup"), None)
    return following is None or following.tag == "backup"


def _close_brackets(direction: Element) -> None:
    """verovio puts all words before a metronome mark, even the bracket that follows it."""
    signs = direction.findall("direction-type/*")
    for before, mark, after in zip(signs, signs[1:], signs[2:], strict=False):
        opened = (before.text or "").rstrip()
        if mark.tag == "metronome" and opened[-1:] + (after.text or "").strip() in ("()", "[]"):
            before.text, after.text = opened[:-1], ""
            mark.set("parentheses", "yes")


def _placement(direction: Element) -> str:
    """Some programs say where a sign goes only by its height."""
    for sign in direction.iterfind("direction-type/*[@default-y]"):
        try:
            return "above" if float(sign.get("default-y", "")) > MIDDLE_LINE_TENTHS else "below"
        except ValueError:
            continue
    below = next(direction.iter("dynamics", "wedge", "pedal"), None) is not None
    return "below" if below else "above"
