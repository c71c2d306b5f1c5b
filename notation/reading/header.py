"""The title, composer and parts that a score's header names."""

import re
from collections import Counter
from collections.abc import Sequence

from notation.reading.instruments import program_named
from notation.reading.limits import LONGEST_NAME
from notation.reading.model import Part
from notation.reading.stream import Strand
from notation.reading.values import Element, folded, number, tidy, whole

# What programs fill in when the user gave nothing.
_PLACEHOLDER = re.compile(
    r"(?:untitled(?: score)?|title|composer(?: / arranger)?|music21(?: fragment)?|musicxml part"
    r"|.*\.(?:mxl|xml|musicxml|mid|midi|krn|abc|mus|musx|sib|mscz))",
    re.IGNORECASE,
)
DRUM_CHANNEL = 10


def title_of(header: Element) -> str:
    work, movement = _text(header, "work/work-title"), _text(header, "movement-title")
    if work and movement and folded(work) not in folded(movement):
        return work if folded(movement) in folded(work) else f"{work}: {movement}"[:LONGEST_NAME]
    return movement or work or _credit(header, "title") or _largest_credit(header)


def composer_of(header: Element) -> str:
    return _text(header, "identification/creator[@type='composer']") or _credit(header, "composer")


def rights_of(header: Element) -> str:
    lines = (tidy(rights.text) for rights in header.iterfind("identification/rights"))
    return " ".join(filter(None, lines))[: 5 * LONGEST_NAME] or _credit(header, "rights")


def listings(header: Element, strands: Sequence[Strand], warnings: list[str]) -> list[Element]:
    """Each part's <score-part>: the one with its id, else the one in its place, else a new one."""
    listed = header.findall("part-list/score-part")
    by_id = {entry.get("id"): entry for entry in listed}
    played = {strand.id for strand in strands}
    found = []
    for index, strand in enumerate(strands):
        entry = by_id.get(strand.id)
        if entry is None and index < len(listed) and listed[index].get("id") not in played:
            entry = listed[index]
        if entry is None:
            warnings.append(f"part {index + 1} is missing from the list of parts")
            entry = header.makeelement("score-part")
        found.append(entry)
    return found


def parts_of(entries: Sequence[Element], strands: Sequence[Strand]) -> tuple[Part, ...]:
    instruments = [_text(entry, "score-instrument/instrument-name") for entry in entries]
    names = [
        _text(entry, "part-name") or instrument or _text(entry, "part-abbreviation")
        for entry, instrument in zip(entries, instruments, strict=True)
    ]
    parts = []
    for index, name in enumerate(_told_apart(names)):
        entry, reader = entries[index], strands[index].reader
        given = entry.findtext("midi-instrument/midi-program")
        on_drums = number(entry.findtext("midi-instrument/midi-channel")) == DRUM_CHANNEL
        program = whole(given, 1, 128) - 1
        parts.append(
            Part(
                index=index,
                name=name,
                instrument=instruments[index] or names[index],
                transposition=reader.transposition or 0,
                # Programs write 1, the piano, for any instrument that they were not told about.
                program=program or program_named(f"{names[index]} {instruments[index]}"),
                unpitched=not reader.pitched and (reader.unpitched or on_drums),
                staves=reader.staves,
            )
        )
    return tuple(parts)


def _told_apart(names: list[str]) -> list[str]:
    """Four parts called Horn become Horn 1 to Horn 4."""
    counts = Counter(folded(name) for name in names)
    taken = {name for name, count in counts.items() if count == 1}
    unique = []
    for index, name in enumerate(names):
        if not name or counts[folded(name)] > 1:
            stem, serial = name or "Part", 1 if name else index + 1
            form = "{} ({})" if stem[-1].isdigit() else "{} {}"
            while folded(name := form.format(stem, serial)) in taken:
                serial += 1
            taken.add(folded(name))
        unique.append(name)
    return unique


def _text(element: Element, path: str) -> str:
    return _meant(element.findtext(path))


def _meant(text: str | None) -> str:
    text = tidy(text)[:LONGEST_NAME]
    return "" if _PLACEHOLDER.fullmatch(text) else text


def _credit(header: Element, kind: str) -> str:
    for credit in header.iterfind("credit"):
        if credit.findtext("credit-type") == kind:
            return _meant(" ".join(words.text or "" for words in credit.iterfind("credit-words")))
    return ""


def _largest_credit(header: Element) -> str:
    """Older files say what the title is only by printing it largest."""
    untyped = (credit for credit in header.iterfind("credit") if credit.find("credit-type") is None)
    texts = [words for credit in untyped for words in credit.iterfind("credit-words")]
    largest = max(texts, key=lambda words: number(words.get("font-size")), default=None)
    return (
        _meant(largest.text)
        if largest is not None and number(largest.get("font-size")) >= 14
        else ""
    )
