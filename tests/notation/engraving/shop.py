"""Engraves in the test's own process, where what was printed can be read."""

import re

from lxml import etree

from notation.engraving import jobs, press
from notation.engraving.cache import key_of
from notation.engraving.view import View
from notation.engraving.worker import Order
from notation.reading.score import read_score
from protocol.piece import Order as PlayOrder
from tests.scores import write_score

CLEFS = {"E050": "G", "E052": "G8", "E05C": "C", "E062": "F", "E069": "drum"}
CLEFS |= {"E07A": "G", "E07B": "C", "E07C": "F"}  # the smaller ones of a change
ACCIDENTALS = {"E260": "b", "E261": "n", "E262": "#"}


def attributes(inside):
    return f"{{<attributes>{inside}</attributes>}}"


def key(fifths):
    return attributes(f"<key><fifths>{fifths}</fifths></key>")


BASS_CLEF = attributes("<clef><sign>F</sign><line>4</line></clef>")


class Printed:
    def __init__(self, folder, *lines, view=None, order=None, **options):
        path = write_score(folder / "score.musicxml", *lines, **options)
        self.piece, view = read_score(path).piece(order or PlayOrder()), view or View()
        self.plan = jobs._plan(Order(key_of(self.piece, view), path, self.piece.encoded, view))
        self.plates = [press.engrave(self.plan, i) for i in range(len(self.plan.lines))]
        self.layout = self.plan.layout.with_lines(plate.line for plate in self.plates)
        self.boxes = [box for line in self.layout.lines for box in line.bars]
        self.pages = [etree.fromstring(plate.svg) for plate in self.plates]
        self.bars = self.all("measure")

    def all(self, kind, within=None):
        """The groups of one class, on every line or within one element."""
        groups = (
            g for root in (self.pages if within is None else [within]) for g in root.iter("{*}g")
        )
        return [g for g in groups if g.get("class", "").split()[:1] == [kind]]

    def text(self, within=None):
        roots = self.pages if within is None else [within]
        texts = ("".join(text.itertext()) for root in roots for text in root.iter("{*}text"))
        return " | ".join(" ".join(text.split()) for text in texts)

    def glyphs(self, kind, names, within=None):
        uses = (use for group in self.all(kind, within) for use in group.iter("{*}use"))
        return "".join(names[re.search("#(....)", use.get("href"))[1]] for use in uses)
