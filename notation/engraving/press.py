"""Engraves one line with verovio, makes it fit the screen, and draws it with resvg."""

import io
import math
import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any

import resvg_py
import verovio
from lxml import etree
from PIL import Image

from notation.engraving import fonts, room
from notation.engraving.aligning import Knots, aligned, moved_rows, through
from notation.engraving.amending import amend
from notation.engraving.excerpt import Excerpt, write_excerpt
from notation.engraving.layout import Line
from notation.engraving.lettering import STYLE, apology, letter
from notation.engraving.plan import LINE_SHARE, MARGIN, STAFF_GAP, Plan, signature_plan
from notation.engraving.proof import SPACE, Proof

PAGE_SPACE = SPACE / 10  # a staff space, in the units of verovio's options
OPTIONS = {
    "expandNever": True,
    "header": "none",
    "footer": "none",
    "condense": "none",
    "adjustPageHeight": True,
    "pageHeight": 60000,
    "pageMarginTop": 14,
    "pageMarginBottom": 12,
    "minLastJustification": 0.55,
    "spacingLinear": room.LINEAR,
    "spacingNonLinear": room.NON_LINEAR,
    "spacingStaff": round(2 * STAFF_GAP),
    "multiRestStyle": "block",
    "multiRestThickness": 1.6,
    "staffLineWidth": 0.2,  # heavier than on paper, for a screen at arm's length
    "stemWidth": 0.24,
    "barLineWidth": 0.34,
    "smuflTextFont": "none",
    "svgFormatRaw": True,
    "svgRemoveXlink": True,
    "xmlIdSeed": 1,
}
BRACE = 1.5  # spaces to the left of a system of several staves
CLOSE = 2.0  # spaces from note to note, under which a line may be crowded
SQUEEZE = 0.92  # of its natural width, the least that a line is given
# Letters that our own font may lack. Looking through the system's fonts for them takes time.
OTHER_SCRIPTS = re.compile("[\u0250-\u1fff\u2e80-\ud7ff]")
FITTINGS = 3  # times that a crowded or tall line is engraved, each on a wider page


@dataclass(frozen=True, slots=True)
class Plate:
    """A line, ready to be drawn."""

    line: Line
    svg: str
    rows: Knots = ()  # rows of the SVG's picture, and the rows of the line that they become


def engrave(plan: Plan, index: int) -> Plate:
    excerpt = _in_mei(plan, index)
    return (_tile if plan.view.endless else _system)(plan, index, excerpt)


def failure(line: Line, numbers: list[str]) -> Plate:
    """Stands in for a line that cannot be engraved: its empty bars, and a word of why."""
    return Plate(line, apology(line, numbers))


def draw(plate: Plate) -> bytes:
    """A grey PNG, black on white."""
    drawn = resvg_py.svg_to_bytes(
        plate.svg,
        background="white",
        skip_system_fonts=not OTHER_SCRIPTS.search(plate.svg),
        font_files=[str(path) for path in fonts.font_files().values()],
        font_family=fonts.SERIF,
        serif_family=fonts.SERIF,
    )
    picture = Image.open(io.BytesIO(drawn)).getchannel("G")
    if plate.rows:
        picture = moved_rows(picture, plate.rows, plate.line.height)
    png = io.BytesIO()
    picture.save(png, "PNG", compress_level=3)
    return png.getvalue()


@cache
def toolkit() -> Any:
    verovio.enableLog(verovio.LOG_OFF)
    made = verovio.toolkit()
    made.setOptions(OPTIONS)
    return made


def _load(music: str, kind: str) -> None:
    toolkit().setInputFrom(kind)
    if not toolkit().loadData(music):
        raise ValueError("verovio cannot read this line")


def _in_mei(plan: Plan, index: int) -> Excerpt:
    excerpt = write_excerpt(plan, index)
    toolkit().setOptions({"breaks": "none"})  # which spares it a layout
    _load(excerpt.xml, "musicxml")
    return replace(excerpt, xml=amend(toolkit().getMEI(), plan, excerpt.slots))


def _proof(plan: Plan, index: int, excerpt: Excerpt, **options: object) -> Proof:
    staves = len(plan.layout.lines[index].staves)
    left = round(PAGE_SPACE * (MARGIN + BRACE * (staves > 1)))
    press = toolkit()
    press.setOptions(
        {"pageMarginLeft": left, "pageMarginRight": round(PAGE_SPACE * MARGIN)}
        | {"mnumInterval": int(plan.view.endless), "noJustification": False}
        | options
    )
    _load(excerpt.xml, "mei")
    proof = Proof(press.renderToSVG(excerpt.page), plan, plan.lines[index])
    letter(proof, plan, index)
    proof.bottom += plan.view.room * SPACE
    return proof


def _system(plan: Plan, index: int, excerpt: Excerpt) -> Plate:
    """A line as wide as the screen. One that is crowded or too tall is engraved smaller."""
    view, space = plan.view, plan.layout.space
    tallest = math.floor(LINE_SHARE * view.height)
    for _ in range(FITTINGS):
        width = min(max(round(PAGE_SPACE * view.width / space), 100), 100_000)
        proof = _proof(plan, index, excerpt, breaks="encoded", pageWidth=width)
        scale = view.width / (proof.right - proof.left)
        fit = tallest / ((proof.bottom - proof.top) * scale)
        if len(plan.lines[index]) == 1 or proof.closest_notes() < CLOSE * SPACE:
            natural = _proof(plan, index, excerpt, noJustification=True).edges[-1][1]
            fit = min(fit, proof.right / natural / SQUEEZE)
        if fit >= 1:
            break
        space *= 0.97 * fit
    scale = min(scale, tallest / (proof.bottom - proof.top))
    size = view.width, min(math.ceil((proof.bottom - proof.top) * scale), tallest)
    return _plate(plan, index, proof, proof.left, (scale, scale), size)


def _tile(plan: Plan, index: int, excerpt: Excerpt) -> Plate:
    """A stretch of the endless line, cut at its barlines, with its staves where the plan has them.

    A bar too wide for the screen is narrowed, so that its staff lines still meet its neighbours'.
    """
    proof = _proof(plan, index, excerpt, breaks="none")
    left = proof.edges[0][0] if index else proof.left
    right = proof.edges[-1][1] if index + 1 < len(plan.lines) else proof.right
    scale = plan.layout.space / SPACE
    widest = max(b - a for a, b in pairwise([left, *(edge for _, edge in proof.edges[:-1]), right]))
    width = max(math.floor((right - left) * min(scale, LINE_SHARE * plan.view.width / widest)), 1)
    size = width, math.ceil((proof.bottom - proof.top) * scale)
    return _plate(plan, index, proof, left, (width / (right - left), scale), size)


def signature(plan: Plan, written: int) -> Plate:
    """The names, clefs and keys of a bar, to stand still in front of the endless line."""
    alone = signature_plan(plan, written)
    proof = _proof(alone, 0, _in_mei(alone, 0), breaks="none", mnumInterval=1000)
    scale = plan.layout.space / SPACE
    width = math.ceil((proof.signature_end() - proof.left) * scale)
    size = width, math.ceil((proof.bottom - proof.top) * scale)
    return _plate(alone, 0, proof, proof.left, (scale, scale), size)


def _plate(
    plan: Plan,
    index: int,
    proof: Proof,
    left: float,
    scale: tuple[float, float],
    size: tuple[int, int],
) -> Plate:
    rough = plan.layout.lines[index]
    tops = [(top - proof.top) * scale[1] for top in proof.staff_tops]
    rows = aligned(tops, proof.staff_heights, size[1], rough) if plan.view.endless else ()

    def to_x(x: float) -> float:
        return round((x - left) * scale[0], 1)

    def to_y(y: float) -> float:
        return round(through(rows, (y - proof.top) * scale[1]), 1)

    staves = tuple(
        replace(staff, top=to_y(top), space=round(SPACE * scale[1], 3))
        for staff, top in zip(rough.staves, proof.staff_tops, strict=True)
    )
    height = rough.height if rows else size[1]
    line = Line(index, 0, 0, size[0], height, staves, proof.boxes(to_x, to_y))
    proof.drawing.set("transform", f"scale({scale[0]} {scale[1]}) translate({-left} {-proof.top})")
    body = "".join(
        etree.tostring(e, encoding="unicode") for e in (*proof.definitions, proof.drawing)
    )
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}">'
    return Plate(line, f"{svg}<style>{STYLE}</style>{body}</svg>", rows)
