"""Cuts MusicXML into measures as it is parsed, so a symphony is never in memory as a tree."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field

from lxml import etree

from notation.reading import limits
from notation.reading.measure import Measure, MeasureReader
from notation.reading.values import Element
from protocol.errors import BattutaError

_HEADER = ("work", "movement-number", "movement-title", "identification", "credit", "part-list")


@dataclass(slots=True)
class Strand:
    """One part's measures."""

    id: str
    reader: MeasureReader = field(default_factory=MeasureReader)
    measures: list[Measure] = field(default_factory=list)


class Document:
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self.header = etree.Element("score-partwise")
        self.strands: list[Strand] = []
        self._root: Element | None = None
        self._part: Element | None = None
        self._count = 0  # of measures in all parts
        self._by_id: dict[str, Strand] = {}
        for measure in _measures(chunks):
            self._take(measure)
        if not self.strands:
            raise BattutaError("the score has no bars")

    def _take(self, measure: Element) -> None:
        parent = measure.getparent()
        if self._root is None:
            self._root = root = measure.getroottree().getroot()
            self.header.extend(deepcopy(child) for child in root if child.tag in _HEADER)
        if parent is self._root:
            self._take_timewise(measure)
        elif parent is not None and parent.tag == "part":
            if parent is not self._part:
                self._part = parent
                self._new_strand(parent.get("id", ""))
            self._add(self.strands[-1], measure)
        measure.clear()
        for element in (measure, *measure.iterancestors()):
            while (earlier := element.getprevious()) is not None and element is not self._root:
                element.getparent().remove(earlier)  # type: ignore[union-attr]

    def _take_timewise(self, measure: Element) -> None:
        for part in measure.findall("part"):
            name = part.get("id", "")
            if name not in self._by_id:
                self._by_id[name] = self._new_strand(name)
            part.tag = "measure"
            part.attrib.clear()
            part.attrib.update(measure.attrib)
            self._add(self._by_id[name], part)

    def _new_strand(self, name: str) -> Strand:
        if len(self.strands) >= limits.MOST_PARTS:
            raise BattutaError(f"it has more than the limit of {limits.MOST_PARTS} parts")
        self.strands.append(Strand(name))
        return self.strands[-1]

    def _add(self, strand: Strand, measure: Element) -> None:
        self._count += 1
        if len(strand.measures) >= limits.MOST_WRITTEN_BARS:
            raise BattutaError(f"it has more than the limit of {limits.MOST_WRITTEN_BARS:,} bars")
        if self._count > (most := limits.MOST_BARS_OF_ALL_PARTS):
            raise BattutaError(f"its parts together have more than the limit of {most:,} bars")
        strand.measures.append(strand.reader.read(measure))


def _measures(chunks: Iterable[bytes]) -> Iterator[Element]:
    parser = etree.XMLPullParser(
        events=("end",),
        tag="measure",
        encoding="utf-8",
        # None gets past `_without_entities`. With False, a stray `&name;` would go unreported.
        resolve_entities="internal",  # type: ignore[arg-type]
        no_network=True,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
    )
    since_measure = 0
    try:
        for chunk in _without_entities(chunks):
            parser.feed(chunk)
            since_measure += len(chunk)
            for _, measure in parser.read_events():
                assert isinstance(measure, Element)
                since_measure = 0
                _check_root(measure.getroottree().getroot())
                yield measure
            if since_measure > limits.MOST_BYTES_IN_A_BAR:
                most = limits.MOST_BYTES_IN_A_BAR // limits.MEGABYTE
                raise BattutaError(f"it is not MusicXML, or a bar is over the limit of {most} MB")
        _check_root(parser.close())
    except etree.XMLSyntaxError as error:
        raise BattutaError(_explained(error)) from None


def _without_entities(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """MusicXML needs no entities of its own; they are how XML blows up or reads other files."""
    seam = b""
    for chunk in chunks:
        if b"<!ENTITY" in seam + chunk:
            raise BattutaError("it declares XML entities, which a score may not")
        seam = chunk[-8:]
        yield chunk


def _check_root(root: Element) -> None:
    if root.tag == "opus":
        raise BattutaError("it is a list of scores (an opus): open one of those")
    if root.tag not in ("score-partwise", "score-timewise"):
        name = str(root.tag).rpartition("}")[2][:40]
        raise BattutaError(f"it is XML, but not MusicXML (it begins with <{name}>)")


def _explained(error: etree.XMLSyntaxError) -> str:
    cause = " ".join(str(error.msg).split())[:160]
    if "depth" in cause.lower():
        return f"its XML is nested deeper than the limit of {limits.DEEPEST_NESTING}"
    return f"its XML is cut off or damaged ({cause})"
