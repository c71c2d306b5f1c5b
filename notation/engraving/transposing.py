"""Moves a part to another pitch, keeping its spelling: E flat up a tone is F, never E sharp."""

from typing import NamedTuple

from lxml import etree

from notation.engraving.elements import Element, number, put

STEPS = "CDEFGAB"
SEMITONES = (0, 2, 4, 5, 7, 9, 11)
ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
MOST_FIFTHS = 6  # a key with more sharps or flats is easier to read as its enharmonic twin


class Shift(NamedTuple):
    steps: int = 0
    semitones: int = 0

    @property
    def fifths(self) -> int:
        """How many sharps it adds to a key."""
        return 7 * self.semitones - 12 * self.steps

    def plus(self, semitones: int) -> "Shift":
        """Further by the usual interval of that size."""
        return Shift(self.steps + round(semitones * 7 / 12), self.semitones + semitones)

    def in_key(self, fifths: int) -> "Shift":
        """The same distance, spelt so that the key it leads to can be read."""
        shift = self
        while shift.fifths and abs(key := fifths + shift.fifths) > MOST_FIFTHS:
            shift = Shift(shift.steps + (1 if key > 0 else -1), shift.semitones)
        return shift


def to_sounding(transpose: Element) -> Shift:
    """The interval of a `<transpose>`, from written to sounding pitch."""
    semitones = round(number(transpose, "chromatic"))
    steps = round(number(transpose, "diatonic", semitones * 7 / 12))
    if abs(Shift(steps, semitones).fifths) > 12:  # the file's two numbers disagree
        steps = round(semitones * 7 / 12)
    octaves = round(number(transpose, "octave-change"))
    return Shift(steps + 7 * octaves, semitones + 12 * octaves)


def midi_of(pitch: Element) -> int:
    octave, step = divmod(degree_of(pitch), 7)
    return 12 * (octave + 1) + SEMITONES[step] + round(number(pitch, "alter"))


def degree_of(pitch: Element, prefix: str = "") -> int:
    """Staff steps above the C of octave 0."""
    step = (pitch.findtext(f"{prefix}step") or "B").strip().upper()
    return 7 * round(number(pitch, f"{prefix}octave", 4)) + max(STEPS.find(step), 0)


def transpose_part(part: Element, *, concert: bool, semitones: int) -> None:
    """Change the notes, keys and chord symbols in place. Unpitched music stays as it is."""
    drums = part.find("measure/attributes/clef[sign='percussion']") is not None
    if drums or (part.find("*/note/pitch") is None and part.find("*/note/unpitched") is not None):
        return
    wanted = shift = Shift().plus(semitones)
    fifths = octaves = 0
    for element in part.iterfind("measure/*"):
        if element.tag == "attributes":
            if concert and (transpose := element.find("transpose")) is not None:
                wanted = to_sounding(transpose).plus(semitones)
                octaves = int(to_sounding(transpose).semitones / 12)
            fifths = round(number(element, "key/fifths", fifths))
            before, shift = shift, wanted.in_key(fifths)
            _restate(element, fifths + shift.fifths, octaves, changed=shift != before)
        elif element.tag == "note" and shift != Shift():
            _move_note(element, shift)
        elif element.tag == "harmony":
            for name in ("root", "bass"):
                for pitch in element.iterfind(name):
                    _move(pitch, shift, f"{name}-")


def _restate(attributes: Element, fifths: int, octaves: int, *, changed: bool) -> None:
    if changed and attributes.find("key") is None:
        put(etree.SubElement(attributes, "key"), "fifths", 0)
    for key in attributes.iterfind("key[fifths]"):
        put(key, "fifths", fifths)
    # A piccolo or a bass keeps its notes on the staff, under a clef with an 8.
    for clef in attributes.iterfind("clef") if octaves else ():
        put(clef, "clef-octave-change", round(number(clef, "clef-octave-change")) + octaves)


def _move_note(note: Element, shift: Shift) -> None:
    if (pitch := note.find("pitch")) is None:
        return
    was = number(pitch, "alter")
    alter = _move(pitch, shift)
    if alter != was and (accidental := note.find("accidental")) is not None:
        accidental.text = ACCIDENTALS.get(round(alter), accidental.text)
    etree.strip_elements(note, "stem")  # the notes lie elsewhere on the staff now


def _move(pitch: Element, shift: Shift, prefix: str = "") -> float:
    """Returns the new alteration."""
    old = degree_of(pitch, prefix)
    new = old + shift.steps
    natural = 12 * (new // 7 - old // 7) + SEMITONES[new % 7] - SEMITONES[old % 7]
    alter = number(pitch, f"{prefix}alter") + shift.semitones - natural
    put(pitch, f"{prefix}step", STEPS[new % 7])
    put(pitch, f"{prefix}alter", f"{alter:g}")
    if not prefix:
        put(pitch, "octave", new // 7)
    return alter
