"""What a worker does. Each job is small, so that a more urgent one never waits for long."""

from functools import lru_cache
from pathlib import Path

import resvg_py

from notation.engraving import fonts, press
from notation.engraving.cache import Shelf
from notation.engraving.layout import Layout, Line
from notation.engraving.plan import Plan, make_plan
from notation.engraving.source import Source, survey
from notation.engraving.worker import Order
from notation.reading.score import Score, read_score
from protocol.errors import BattutaError
from protocol.piece import Piece


def plan(order: Order) -> Layout:
    layout = _plan(order).layout
    Shelf(order.key).keep_plan(layout)
    return layout


def measure(order: Order, index: int) -> Line:
    line = _plate(order, index).line
    Shelf(order.key).keep_line(line)
    return line


def draw(order: Order, index: int) -> bytes:
    png = press.draw(_plate(order, index))
    Shelf(order.key).keep_picture(index, png)
    return png


def signature(order: Order, written: int) -> bytes:
    if not (order.view.endless and 0 <= written < len(_plan(order).bars)):
        raise BattutaError(f"no signature {written} in this view")
    return press.draw(press.signature(_plan(order), written))


def apologise(line: Line, numbers: list[str]) -> bytes:
    return press.draw(press.failure(line, numbers))


def unpack_fonts() -> None:
    fonts.font_files()


def prune(order: Order) -> None:
    Shelf(order.key).prune_others()


def rasterise(svg: str, longest: int) -> bytes:
    families = ("font", "serif", "sans_serif", "monospace", "cursive", "fantasy")
    options = {f"{name}_family": fonts.SERIF for name in families}
    files = [str(path) for path in fonts.font_files().values()]
    try:
        # Given both, resvg keeps the proportions and fits the picture inside.
        png = resvg_py.svg_to_bytes(svg, width=longest, height=longest, font_files=files, **options)  # type: ignore[arg-type]
    except ValueError as error:
        raise BattutaError(f"not a picture that can be drawn: {error}") from None
    return bytes(png)


@lru_cache(maxsize=4)
def _score(path: Path, score_id: str) -> Score:
    score = read_score(path)
    if score.id != score_id:
        raise BattutaError(f"{path}: the file has changed since it was opened: open it again")
    return score


@lru_cache(maxsize=64)
def _source(path: Path, score_id: str, part: int, top: bool, concert: bool, shift: int) -> Source:
    score = _score(path, score_id)
    if part >= len(score.parts):
        raise BattutaError(f"{path}: no part {part + 1}: there are {len(score.parts)}")
    return survey(score, part, top=top, concert=concert, transpose=shift)


@lru_cache(maxsize=4)
def _piece(encoded: bytes) -> Piece:
    return Piece.decode(encoded)


@lru_cache(maxsize=48)
def _plan(order: Order) -> Plan:
    piece, view = _piece(order.piece), order.view
    sources = [
        _source(order.path, piece.score, part, part == view.parts[0], view.concert, view.transpose)
        for part in view.parts
    ]
    return make_plan(view, _score(order.path, piece.score).bars, sources, piece.timeline)


@lru_cache(maxsize=32)  # a line is mostly drawn soon after it is measured
def _plate(order: Order, index: int) -> press.Plate:
    return press.engrave(_plan(order), index)
