"""Small helpers for the elements of MusicXML and MEI."""

import math

from lxml import etree

Element = etree._Element

MEI = "{http://www.music-encoding.org/ns/mei}"


def number(parent: Element, path: str, default: float = 0.0) -> float:
    """The number in a child, or the default if there is none to be read."""
    try:
        value = float((parent.findtext(path) or "").replace(",", "."))
    except ValueError:
        return default
    return value if math.isfinite(value) else default


def put(parent: Element, tag: str, value: object) -> Element:
    """Set the text of a child, which is made if need be."""
    child = parent.find(tag)
    if child is None:
        child = etree.SubElement(parent, tag)
    child.text = str(value)
    return child


def remove(element: Element) -> None:
    """Take an element out, and with it a direction that it leaves empty."""
    parent = element.getparent()
    if parent is not None:
        parent.remove(element)
        if parent.tag in ("direction-type", "direction") and not _says_something(parent):
            remove(parent)


def direction(content: Element, placement: str = "above", staff: str = "1") -> Element:
    made = etree.Element("direction", placement=placement)
    etree.SubElement(made, "direction-type").append(content)
    put(made, "staff", staff)
    return made


def serialised(element: Element) -> bytes:
    return etree.tostring(element, encoding="utf-8", with_tail=False)


def _says_something(element: Element) -> bool:
    return element.find("direction-type/*" if element.tag == "direction" else "*") is not None
