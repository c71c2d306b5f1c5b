"""A part with one player's marks as a PDF, for the command, the stand and the conductor."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from library.marks.book import Book
from library.marks.cuts import cuts_as_marks
from notation.engraving.client import Engraver
from notation.marks.paper import Paper, as_pdf, pages
from notation.reading.score import Score
from protocol.marks.layer import CONDUCTOR

LONGEST_NAME = 80  # bytes of a title or a part in a file's name

Item = TypeVar("Item")


@dataclass(frozen=True, slots=True)
class Print:
    score: Score
    part: int
    player: str
    hidden: Collection[str] = ()  # names of layers
    paper: str = "a4"
    zoom: float = 1.0
    transpose: int = 0
    concert: bool = False

    @property
    def file_name(self) -> str:
        """One that every system takes."""
        names = (self.score.title, self.score.parts[self.part].name)
        plain = (" ".join(re.findall(r"\w+", name)).encode()[:LONGEST_NAME] for name in names)
        return " - ".join(name.decode(errors="ignore") or "Music" for name in plain) + ".pdf"

    def pdf(self, book: Book, engraver: Engraver, progress: Callable[[str], object]) -> bytes:
        """Takes some seconds. `progress` hears of each line and page, and may raise to stop."""
        score, name = self.score, self.score.parts[self.part].name
        marks = book.standing(self.player, score.id, [self.part])
        marks = [(layer, mark) for layer, mark in marks if layer.name not in self.hidden]
        if CONDUCTOR not in self.hidden:
            marks += cuts_as_marks(book.store, score)
        paper = Paper(self.paper, score.title, name, score.composer, score.rights)
        view = paper.view(self.part, self.zoom, self.transpose, concert=self.concert)
        music = engraver.open(score.path, score.piece(), view)
        try:
            drawings = [music.drawn(line.index) for line in music.laid_out().result().lines]
            pngs = [drawing.result() for drawing in _counted(drawings, "line", progress)]
            lines = music.laid_out(complete=True).result().lines
        finally:
            music.close()
        sheets = pages(paper, zip(lines, pngs, strict=True), marks)
        return as_pdf(paper, _counted(sheets, "page", progress))


def _counted(items: Iterable[Item], name: str, progress: Callable[[str], object]) -> Iterator[Item]:
    for number, item in enumerate(items, 1):
        progress(f"{name} {number}")
        yield item
