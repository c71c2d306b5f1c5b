"""A MusicXML score as one picture that maps itself. The engraver's worker does the drawing."""

import io
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageOps

from notation.engraving.chart import Chart
from notation.engraving.client import Engraver
from notation.engraving.layout import Layout
from notation.engraving.view import MAX_PIXELS, View
from notation.mapping import Interval, Mapping, Pair
from notation.reading.score import read_score
from performer.scene.lines import staves
from performer.scene.model import SIDE
from protocol.errors import BattutaError
from protocol.timeline import Timeline

PIXELS_A_POINT = 2
MARGIN_PX = 8


def engraved(
    engraver: Engraver, path: Path, most_pixels: int
) -> tuple[Image.Image, complex, dict[str, Mapping]]:
    """The ink of all parts as written, its size in points, and its maps by name."""
    score = read_score(path)
    piece, parts = score.piece(), tuple(range(len(score.parts)))
    view = View(parts, SIDE * PIXELS_A_POINT, MAX_PIXELS, density=PIXELS_A_POINT, unrolled=False)
    music = engraver.open(path, piece, view)
    try:
        planned = music.laid_out().result()
        if planned.width * planned.height > most_pixels:
            raise BattutaError(f"{path.name} is too long for one object: use an excerpt")
        layout = music.laid_out(complete=True).result()
        sheet = Image.new("L", (layout.width, layout.height))
        for line in layout.lines:
            drawn = Image.open(io.BytesIO(music.drawn(line.index).result()))
            sheet.paste(ImageOps.invert(drawn.convert("L")), (line.left, line.top))
    finally:
        music.close()
    left, top, right, bottom = sheet.getbbox() or (0, 0, *sheet.size)
    ink = sheet.crop((left - MARGIN_PX, top - MARGIN_PX, right + MARGIN_PX, bottom + MARGIN_PX))
    size = complex(*ink.size) / PIXELS_A_POINT
    maps = _maps(layout, piece.timeline, complex(left - MARGIN_PX, top - MARGIN_PX))
    whole = (Interval(0, size.real), Interval(0, size.imag))
    maps["page"] = Mapping([((Interval(0, layout.lines[-1].end / 4),), whole)])
    return ink, size, maps


def _maps(layout: Layout, timeline: Timeline, corner: complex) -> dict[str, Mapping]:
    def pair(time: Interval, x: Interval, y: Interval) -> Pair:
        across = Interval(*((edge - corner.real) / PIXELS_A_POINT for edge in x))
        down = Interval(*((edge - corner.imag) / PIXELS_A_POINT for edge in y))
        return (Interval(time.start / 4, time.end / 4),), (across, down)

    pairs: dict[str, list[Pair]] = {"system": [], "systemflat": []}
    # Called unrolled, the chart speaks in the layout's own quarters, which are the written ones.
    for (time,), (x, _) in Chart(replace(layout, unrolled=True), timeline).graphic.pairs:
        line = layout.line_at(time.start)
        pairs["system"].append(pair(time, x, staves(line)))
        for i in range(len(line.staves)):
            pairs.setdefault(f"staff{i + 1}", []).append(pair(time, x, staves(line, i)))
    for line in layout.lines:
        x = Interval(line.bars[0].left, line.bars[-1].right)
        pairs["systemflat"].append(pair(Interval(line.start, line.end), x, staves(line)))
    maps = {name: Mapping(found) for name, found in pairs.items()}
    voices = {name.replace("staff", "voice"): found for name, found in maps.items()}
    return maps | voices | {"": maps.get("staff1", maps["system"])}
