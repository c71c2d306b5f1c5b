"""Supplies the accidentals that a file leaves to its reader.

MusicXML gives a note's pitch and its printed sign apart, and verovio prints only the signs that it
is given. Without this, an F sharp from a program that writes only pitches would be read as an F.
"""

from collections.abc import Iterator
from typing import NamedTuple

from notation.engraving.elements import Element, number, put
from notation.engraving.transposing import ACCIDENTALS, STEPS, degree_of

ORDER_OF_SHARPS = "FCGDAEB"
CLEFS_WITHOUT_PITCH = ("percussion", "TAB")


class _Note(NamedTuple):
    order: tuple[float, bool, bool]  # by onset; graces first, then notes that have a sign
    element: Element
    staff: str
    degree: int
    alter: float
    fifths: int


def supply_accidentals(part: Element) -> None:
    """Add a sign wherever the key and the bar so far would give another pitch."""
    staves = _Staves()
    for measure in part.iterfind("measure"):
        in_force: dict[tuple[str, int, int], float] = {}
        for note in sorted(_notes(measure, staves), key=lambda note: note.order):
            place = note.staff, note.fifths, note.degree
            if note.element.find("accidental") is None:
                expected = in_force.get(place, _in_key(note.degree, note.fifths))
                if note.alter == expected or _is_tied_over(note.element):
                    continue
                if note.alter in ACCIDENTALS:
                    put(note.element, "accidental", ACCIDENTALS[round(note.alter)])
            in_force[place] = note.alter


class _Staves:
    """The key and clef of each staff, as far as the part has been read."""

    def __init__(self) -> None:
        self._keys: dict[str, Element] = {}
        self._clefs: dict[str, str] = {}

    def change(self, attributes: Element) -> None:
        for key in attributes.iterfind("key"):
            self._keys[key.get("number", "1")] = key
        for clef in attributes.iterfind("clef"):
            self._clefs[clef.get("number", "1")] = clef.findtext("sign", "")

    def fifths(self, staff: str) -> int | None:
        """None for a staff of drums or frets, or with a key of the composer's own making."""
        key = self._keys.get(staff)
        if self._clefs.get(staff) in CLEFS_WITHOUT_PITCH:
            return None
        if key is None:
            return 0
        return None if key.find("key-step") is not None else round(number(key, "fifths"))


def _notes(measure: Element, staves: _Staves) -> Iterator[_Note]:
    at = onset = 0.0
    for element in measure.iterchildren("note", "backup", "forward", "attributes"):
        if element.tag == "attributes":
            staves.change(element)
        elif element.tag != "note":
            at += number(element, "duration") * (1 if element.tag == "forward" else -1)
        else:
            has = {child.tag: child for child in element}
            if "chord" not in has:
                onset, at = at, at + number(element, "duration")
            if "pitch" not in has or element.get("print-object") == "no":
                continue
            staff = (has["staff"].text or "").strip() if "staff" in has else "1"
            if (fifths := staves.fifths(staff)) is not None:
                order = onset, "grace" not in has, "grace" in has or "accidental" not in has
                pitch = has["pitch"]
                yield _Note(order, element, staff, degree_of(pitch), number(pitch, "alter"), fifths)


def _in_key(degree: int, fifths: int) -> int:
    return (fifths - ORDER_OF_SHARPS.index(STEPS[degree % 7]) + 6) // 7


def _is_tied_over(note: Element) -> bool:
    return any(tie.get("type") == "stop" for tie in note.iter("tie", "tied"))
