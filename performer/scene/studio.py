"""From a `set` message to content. This may take long, so it never runs in the frame loop."""

import io
import re
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from lxml import etree
from PIL import Image, ImageOps

from performer.scene import content
from performer.scene.content import Content, Picture, Plot
from performer.scene.files import LARGEST_TEXT_BYTES, read_bytes, read_text
from performer.scene.values import Values, name, shown, string
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from notation.engraving.client import Engraver

MOST_PIXELS = 40_000_000  # A4 at 600 dpi is 35 million
SVG_PIXELS = 2048  # along the longer side
IMAGE_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
KINDS = (*content.SHAPES, "txt", "txtf", "img", "svg", "svgf", "musicxml", "musicxmlf", "graph")
_BY_SUFFIX = {
    **dict.fromkeys([".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp"], "img"),
    **dict.fromkeys([".xml", ".musicxml", ".mxl"], "musicxmlf"),
    **dict.fromkeys([".txt", ".text"], "txtf"),
    ".svg": "svgf",
    ".gmn": "gmnf",
}
_LENGTH = re.compile(r"\s*(\d{1,9}\.?\d{0,20})\s*(px|pt|pc|mm|cm|in)?\s*")
_POINTS_PER = {None: 1, "px": 1, "pt": 4 / 3, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96}


class Studio:
    """Starts the engraver's worker when a score or an SVG first needs it."""

    def __init__(self) -> None:
        self._engraver: Engraver | None = None
        self._closed = False

    def make(self, kind: str, values: Values, find: Callable[[str], Path]) -> Content:
        if kind == "file":
            suffix = Path(string(values)).suffix.lower()
            if suffix not in _BY_SUFFIX:
                raise BattutaError(f"{shown(*values)}: files of this type are not supported")
            kind = _BY_SUFFIX[suffix]
        if kind.startswith("gmn"):
            raise BattutaError("Guido notation is not supported: use MusicXML")
        if kind not in KINDS:
            raise BattutaError(f"the type {shown(kind)} is not supported: use {', '.join(KINDS)}")
        if kind in content.SHAPES:
            return content.shape(kind, values)
        if kind == "txt":
            words = (f"{value:g}" if isinstance(value, float) else str(value) for value in values)
            return content.text(kind, values, " ".join(words))
        if kind == "graph":
            return Plot(kind, values, name(string(values)))
        if kind == "svg":
            return self._svg(kind, values, string(values), None)
        if kind == "musicxml":
            return self._written_score(values)
        return self._from_file(kind, values, find(string(values)))

    def close(self) -> None:
        self._closed = True
        if self._engraver:
            self._engraver.close()

    def _from_file(self, kind: str, values: Values, path: Path) -> Content:
        if kind == "txtf":
            return content.text(kind, values, read_text(path), path)
        if kind == "svgf":
            return self._svg(kind, values, read_text(path), path)
        data = read_bytes(path)
        if kind == "musicxmlf":
            return self._score(kind, values, path, path)
        image = _image(data, path.name)
        return Picture(kind, values, _halvings(image), complex(*image.size), file=path)

    def _svg(self, kind: str, values: Values, document: str, path: Path | None) -> Picture:
        root = _checked_svg(document)
        drawn = self._worker().rasterise(etree.tostring(root, encoding="unicode"), SVG_PIXELS)
        image = _image(drawn.result(), "the SVG")
        size = complex(*image.size) * (_svg_width(root) or 400) / image.width
        return Picture(kind, values, _halvings(image), size, file=path)

    def _written_score(self, values: Values) -> Picture:
        # The text is decoded already, so whatever encoding it declares is no longer true.
        document = re.sub(r"\A\s*<\?xml[^>]*>", "", string(values))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "score.musicxml")
            path.write_text(document, encoding="utf-8")
            return self._score("musicxml", values, path, None)

    def _score(self, kind: str, values: Values, path: Path, file: Path | None) -> Picture:
        from performer.scene.scores import engraved

        ink, size, maps = engraved(self._worker(), path, MOST_PIXELS)
        return Picture(kind, values, _halvings(ink), size, maps, file=file)

    def _worker(self) -> "Engraver":
        from notation.engraving.client import Engraver

        if self._closed:
            raise BattutaError("the scene is closed")
        self._engraver = self._engraver or Engraver()
        return self._engraver


def _image(data: bytes, label: str) -> Image.Image:
    """In mode RGB, or with its alpha multiplied in, which is how it scales without fringes."""
    too_large = BattutaError(f"{label} has more than {MOST_PIXELS // 10**6} million pixels")
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(data), formats=IMAGE_FORMATS)
            if opened.width * opened.height > MOST_PIXELS:
                raise too_large
            image = ImageOps.exif_transpose(opened)  # a tablet's photograph of a page
            if image.mode.startswith("I;16"):
                image = image.convert("I").point(lambda level: level / 256).convert("L")
            if image.has_transparency_data:
                return image.convert("RGBA").convert("RGBa")
            return image.convert("RGB")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise BattutaError(f"{label} is not a whole image ({', '.join(IMAGE_FORMATS)})") from None


def _halvings(image: Image.Image) -> list[Image.Image]:
    levels = [image]
    while max(levels[-1].size) > 16:
        levels.append(levels[-1].reduce(2))
    return levels


def _checked_svg(document: str) -> etree._Element:
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, encoding="utf-8")  # type: ignore[arg-type]
    try:
        root = etree.fromstring(document.strip().encode()[:LARGEST_TEXT_BYTES], parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise BattutaError(f"the SVG is not well formed: {error}") from None
    if not root.tag.endswith("svg"):
        raise BattutaError("the document is not an SVG")
    # The renderer would fetch these from anywhere on the disk.
    for element in root.iter("{*}image", "{*}feImage"):
        for key, link in element.items():
            if str(key).endswith("href") and not re.match(
                r"data:image/[\w+]+(;base64)?,", str(link)
            ):
                raise BattutaError(f"the SVG links to {shown(link)}: embed the image instead")
    if root.tag == "svg":
        root.set("xmlns", "http://www.w3.org/2000/svg")
    return root


def _svg_width(root: etree._Element) -> float:
    if width := _LENGTH.fullmatch(root.get("width", "")):
        return float(width[1]) * _POINTS_PER[width[2]]
    box = root.get("viewBox", "").replace(",", " ").split()
    return float(found[1]) if len(box) == 4 and (found := _LENGTH.fullmatch(box[2])) else 0.0
