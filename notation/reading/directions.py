"""The directions that concern every player: tempo marks, letters, jump signs and headings."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from lxml import etree

from notation.reading.model import Signpost, Way
from notation.reading.values import Element, folded, number, tidy
from notation.reading.words import Pace, TempoMark, is_heading, signpost_in, tempo_in

_TELLING = ("words", "rehearsal", "metronome", "segno", "coda", "sound", "symbol")
_SOUNDED = (Way.SEGNO, Way.CODA, Way.TO_CODA, Way.FINE, Way.DA_CAPO, Way.DAL_SEGNO)
_NOTE_NAMES = ["long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th"]
_NOTE_QUARTERS = {name: 16 / 2**halvings for halvings, name in enumerate(_NOTE_NAMES)}


@dataclass(frozen=True, slots=True)
class Direction:
    kind: str  # as in `Sign`; empty if nothing of it is printed
    offset: Fraction
    gist: str  # equal for two that say the same
    tempo: TempoMark | None
    letter: str
    signposts: tuple[Signpost, ...]
    xml: str


def read_direction(element: Element, now: Fraction, divisions: int | Fraction) -> Direction | None:
    """What a <direction>, <sound> or <barline> says to the whole ensemble, if anything."""
    found: dict[str, list[Element]] = {}
    for child in element.iter(*_TELLING):
        found.setdefault(str(child.tag), []).append(child)
    if not found or (len(found) == 1 and _only_dynamics(found)):
        return None
    offset = max(now + Fraction(number(element.findtext("offset"))) / divisions, Fraction(0))
    words = tidy(" ".join(child.text or "" for child in found.get("words", ())))
    letter = tidy("".join(child.text or "" for child in found.get("rehearsal", ())))[:40]
    signposts = _signposts(found, words or letter, offset)
    jumps = any(post.way != Way.TRIO for post in signposts)
    # "Menuetto da capo" names no tempo.
    tempo = _tempo(found, "" if jumps else words)
    heading = signposts or is_heading(words) or element.get("system", "none") != "none"
    kinds = {"letter": letter, "jump": jumps, "tempo": tempo, "heading": heading}
    kind = next((kind for kind, is_so in kinds.items() if is_so), "")
    if not kind:
        return None
    printed = element.tag == "direction" and _is_printed(found)
    symbols = " ".join(sorted(found.keys() & {"metronome", "segno", "coda"}))
    return Direction(
        kind if printed else "",
        offset,
        re.sub(r"\W", "", folded(letter + words)) or symbols,
        tempo,
        letter.strip("[]() ."),
        signposts,
        etree.tostring(element, encoding="unicode", with_tail=False) if printed else "",
    )


def _only_dynamics(found: dict[str, list[Element]]) -> bool:
    return "sound" in found and all(sound.keys() == ["dynamics"] for sound in found["sound"])


def _is_printed(found: dict[str, list[Element]]) -> bool:
    return any(
        child.get("print-object") != "no" and (tag != "words" or tidy(child.text))
        for tag, children in found.items()
        for child in children
        if tag != "sound"
    )


def _signposts(
    found: dict[str, list[Element]], words: str, offset: Fraction
) -> tuple[Signpost, ...]:
    worded = signpost_in(words, offset) if words else None
    sounded = [
        Signpost(way, offset, exact=True, name=name)
        for sound in found.get("sound", ())
        for way in _SOUNDED
        if (name := sound.get(way.value, "no")) != "no"
    ]
    if sounded:
        if worded:  # only the words tell "al Fine" from "al Coda"
            extra = {"until": worded.until, "with_repeats": worded.with_repeats}
            return tuple(replace(post, **extra) for post in sounded)  # type: ignore[arg-type]
        return tuple(sounded)
    if worded:  # the symbol in "D.S. al ⊕" is part of the sentence
        if "coda" in found and worded.way in (Way.DA_CAPO, Way.DAL_SEGNO):
            return (replace(worded, until=Way.CODA),)
        return (worded,)
    symbols = found.keys() | {(symbol.text or "").strip() for symbol in found.get("symbol", ())}
    if "coda" in symbols and folded(words) in ("to", "al"):
        return (Signpost(Way.TO_CODA, offset),)
    if "segno" in symbols and folded(words) == "dal":
        return (Signpost(Way.DAL_SEGNO, offset),)
    return tuple(Signpost(way, offset) for way in (Way.SEGNO, Way.CODA) if way.value in symbols)


def _tempo(found: dict[str, list[Element]], words: str) -> TempoMark | None:
    for sound in found.get("sound", ()):
        if (tempo := number(sound.get("tempo"))) > 0:
            return TempoMark(Pace.SOUND, float(tempo))
    worded = tempo_in(words) if words else None
    for metronome in found.get("metronome", ()):
        return _metronome(metronome) or worded or TempoMark(Pace.GRADUAL)
    return worded


def _metronome(metronome: Element) -> TempoMark | None:
    units: list[float] = []
    dot = 0.0
    for child in metronome.iter("beat-unit", "beat-unit-dot"):
        if child.tag == "beat-unit":
            dot = _NOTE_QUARTERS.get((child.text or "").strip(), 1.0)
            tied = units and next(child.iterancestors("beat-unit-tied"), None) is not None
            units.append(dot + (units.pop() if tied else 0))
        elif units:
            dot /= 2
            units[-1] += dot
    # "c. 108", or "108-116", of which we take the middle.
    figures = re.findall(r"\d+(?:[.,]\d+)?", metronome.findtext("per-minute") or "")[:2]
    if units and figures and (total := sum(map(number, figures))):
        return TempoMark(Pace.METRONOME, units[0] * float(total) / len(figures))
    if len(units) == 2:  # the old note value on the left lasts as long as the new on the right
        return TempoMark(Pace.MODULATION, units[1] / units[0])
    return None
