"""A part with its marks as a PDF: the same lines and the same pencil as on the stand."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from PIL import Image, ImageChops, ImageDraw

from notation.engraving.layout import Line
from notation.engraving.view import SPACE_PIXELS, View
from notation.marks.pencil import font_for, patches
from notation.marks.placing import traces
from protocol.marks.layer import Layer
from protocol.marks.mark import Kind, Mark
from protocol.marks.strokes import HIGHLIGHTER_OPACITY, HIGHLIGHTERS, PENCILS, Colour

DPI = 300
MM = DPI / 25.4  # pixels
PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}  # millimetres
MARGIN, TITLE_HEIGHT, FOOT_HEIGHT = round(13 * MM), round(20 * MM), round(6 * MM)
STAFF_SPACE = 1.75 * MM  # a staff of 7 mm, as in a printed part
JPEG_QUALITY = 90  # Pillow's one compression for colour; at this its traces do not print

Marks = Sequence[tuple[Layer, Mark]]


@dataclass(frozen=True, slots=True)
class Paper:
    name: str
    title: str
    part: str
    composer: str = ""
    rights: str = ""

    @property
    def size(self) -> tuple[int, int]:
        width, height = PAPERS[self.name]
        return round(width * MM), round(height * MM)

    def view(self, part: int, zoom: float, transpose: int, *, concert: bool) -> View:
        """The engraving that fills this paper: as written, with its repeat signs."""
        width, height = (side - 2 * MARGIN for side in self.size)
        room, density = height - TITLE_HEIGHT - FOOT_HEIGHT, STAFF_SPACE / SPACE_PIXELS
        written = View((part,), width, room, zoom, density, unrolled=False)
        return replace(written, transpose=transpose, concert=concert)


def pages(paper: Paper, lines: Iterable[tuple[Line, bytes]], marks: Marks) -> Iterator[Image.Image]:
    """One at a time, since each takes 26 MB. A line comes with its PNG."""
    for number, placed in enumerate(_paginated(paper, lines), 1):
        page, ink = Image.new("RGB", paper.size, "white"), Image.new("RGB", paper.size, "white")
        for top, _, png in placed:
            ink.paste(Image.open(io.BytesIO(png)).convert("L"), (MARGIN, top))
        for highlights in (True, False):
            some = [(la, m) for la, m in marks if (m.kind is Kind.HIGHLIGHTER) == highlights]
            for top, line, _ in placed:
                _mark(page, line, top, some)
        _label(ink, paper, number)
        yield ImageChops.darker(page, ink)


def as_pdf(paper: Paper, sheets: Iterable[Image.Image]) -> bytes:
    file = io.BytesIO()
    for sheet in sheets:
        options = {"resolution": DPI, "quality": JPEG_QUALITY, "subsampling": 0}
        title = f"{paper.title}: {paper.part}"
        sheet.save(file, "PDF", append=bool(file.getbuffer().nbytes), title=title, **options)
    return file.getvalue()


def _paginated(
    paper: Paper, lines: Iterable[tuple[Line, bytes]]
) -> Iterator[list[tuple[int, Line, bytes]]]:
    placed: list[tuple[int, Line, bytes]] = []
    top, bottom = MARGIN + TITLE_HEIGHT, paper.size[1] - MARGIN - FOOT_HEIGHT
    for line, png in lines:
        if placed and top + line.height > bottom:
            yield placed
            placed, top = [], MARGIN
        placed.append((top, line, png))
        top += line.height
    yield placed


def _mark(page: Image.Image, line: Line, top: int, marks: Marks) -> None:
    for layer, mark in marks:
        for trace in traces(mark, layer.part, line):
            for x, y, coverage in patches(mark, trace):
                page.paste(_colour(layer, mark), (MARGIN + x, top + y), coverage)


def _colour(layer: Layer, mark: Mark) -> Colour:
    if mark.kind is not Kind.HIGHLIGHTER:
        return PENCILS[layer.name][0]
    red, green, blue = (
        round(255 - (255 - c) * HIGHLIGHTER_OPACITY) for c in HIGHLIGHTERS[layer.name]
    )
    return red, green, blue


def _label(page: Image.Image, paper: Paper, number: int) -> None:
    pen, left, right = ImageDraw.Draw(page), MARGIN, page.width - MARGIN

    def write(text: str, x: float, y: float, anchor: str, mm: float, share: float) -> None:
        """Smaller if need be, to take no more than a share of the width."""
        text = " ".join(text.replace("♭", "-flat").replace("♯", "-sharp").split())[:300]
        font = font_for(text, round(mm * MM), "regular")
        fit = min(share * (right - left) / max(font.getlength(text), 1), 1)
        size = math.ceil(mm * MM * fit)
        pen.text((x, y), text, "black", font_for(text, size, "regular"), anchor)

    foot = page.height - MARGIN
    if number == 1:
        write(paper.title, page.width / 2, MARGIN + 7 * MM, "ms", 7, 1)
        write(paper.part, left, MARGIN + 16 * MM, "ls", 4.5, 0.45)
        write(paper.composer, right, MARGIN + 16 * MM, "rs", 4.5, 0.45)
    write(
        paper.rights if number == 1 else f"{paper.title} · {paper.part}", left, foot, "ls", 3, 0.9
    )
    write(str(number), right, foot, "rs", 3.5, 0.1)
