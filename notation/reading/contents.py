"""Reads a file's bytes, once, into all that the rest of Battuta asks of a score."""

import zlib
from collections.abc import Sequence
from copy import deepcopy
from fractions import Fraction

from lxml import etree

from notation.reading import container, foreign, header
from notation.reading.bars import merge
from notation.reading.limits import MOST_WARNINGS
from notation.reading.measure import Measure
from notation.reading.model import Contents, Part, WrittenBar
from notation.reading.order import signed_order
from notation.reading.stream import Document, Strand
from notation.reading.values import Element
from protocol.errors import BattutaError


def read_contents(content: bytes) -> Contents:
    warnings: list[str] = []
    document = _document(content, warnings)
    entries = header.listings(document.header, document.strands, warnings)
    parts = header.parts_of(entries, document.strands)
    rows = _aligned(document.strands, parts, warnings)
    bars = merge(list(zip(*rows, strict=True)), warnings)
    signed_order(bars, warnings)  # for its warnings, and to refuse endless repeats now
    return Contents(
        title=header.title_of(document.header),
        composer=header.composer_of(document.header),
        rights=header.rights_of(document.header),
        parts=parts,
        bars=bars,
        warnings=tuple(dict.fromkeys(warnings))[:MOST_WARNINGS],
        packed_parts=tuple(_packed(*each, bars) for each in zip(parts, entries, rows, strict=True)),
    )


def _document(content: bytes, warnings: list[str]) -> Document:
    opener = container.unpacked(content)
    for encoding in container.encodings(opener):
        try:
            if converted := foreign.as_musicxml(content, container.text_chunks(opener, encoding)):
                return _document(converted, warnings)
            document = Document(container.xml_chunks(opener, encoding))
        except UnicodeError:
            continue
        if container.is_guess(opener, encoding):
            warnings.append("some letters are in no named encoding, and are taken as Windows-1252")
        return document
    raise BattutaError(f"its text is damaged: it is not valid {encoding}")


def _aligned(
    strands: Sequence[Strand], parts: Sequence[Part], warnings: list[str]
) -> list[list[Measure | None]]:
    """Every part at full length. One that lacks bars is fitted in by its bar numbers."""
    longest = max((strand.measures for strand in strands), key=len)
    rows: list[list[Measure | None]] = []
    for strand, part in zip(strands, parts, strict=True):
        row: list[Measure | None] = list(strand.measures)
        if lacking := len(longest) - len(row):
            warnings.append(f"{part.name} lacks {lacking} of the bars, and rests in them")
            row = _by_number(strand.measures, longest) or row + [None] * lacking
        rows.append(row)
    return rows


def _by_number(measures: list[Measure], model: list[Measure]) -> list[Measure | None] | None:
    waiting = measures[::-1]
    row = [waiting.pop() if waiting and waiting[-1].number == m.number else None for m in model]
    return None if waiting else row


def _packed(
    part: Part, entry: Element, row: list[Measure | None], bars: Sequence[WrittenBar]
) -> bytes:
    entry = deepcopy(entry)
    entry.set("id", f"P{part.index + 1}")
    if entry.find("part-name") is None:
        entry.insert(0, etree.Element("part-name"))
    entry.find("part-name").text = part.name  # type: ignore[union-attr]
    pieces = [
        b'<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0"><part-list>',
        etree.tostring(entry, encoding="utf-8", with_tail=False),
        f'</part-list><part id="P{part.index + 1}">'.encode(),
    ]
    divisions: int | Fraction = 1
    for measure, bar in zip(row, bars, strict=True):
        pieces.append(measure.xml if measure else _rest(bar, divisions))
        divisions = measure.divisions if measure else divisions
    pieces.append(b"</part></score-partwise>")
    return zlib.compress(b"".join(pieces), level=1)


def _rest(bar: WrittenBar, divisions: int | Fraction) -> bytes:
    measure = etree.Element("measure", number=bar.number)
    note = etree.SubElement(measure, "note")
    etree.SubElement(note, "rest", measure="yes")
    etree.SubElement(note, "duration").text = str(max(round(bar.length * divisions), 1))
    return etree.tostring(measure, encoding="utf-8")
