"""The page that stands in for the music: what is being waited for, and what to do about it."""

from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from performer.feed import Contact
from performer.stand.kit import Row, Scroll, Ui, take_top
from performer.stand.kit.ui import ROW
from performer.stand.sheets.joining import joining_rows

if TYPE_CHECKING:
    from performer.stand.stand import Stand

WIDTH = 520  # points


def explain(stand: "Stand") -> tuple[str, str]:
    """Why there is no music, and the details."""
    status, moment = stand.feed.status, stand.moment
    if moment and not stand.parts:
        return "Which part do you play?", moment.piece.title
    if moment and stand.desk.error:
        return "This part cannot be engraved", stand.desk.error
    if moment:
        doing = "Engraving" if stand.score_file else "Fetching"
        return moment.piece.title or stand.part_name, status.advice or f"{doing} your part…"
    heading = {
        Contact.SEARCHING: f"Looking for {status.rehearsal or 'a conductor'}…",
        Contact.CHOOSING: "Which rehearsal?",
        Contact.NEEDS_CODE: f"{status.rehearsal or 'The rehearsal'} needs a code",
        Contact.JOINING: f"Joining {status.rehearsal}…",
    }.get(status.contact)
    if heading:
        return heading, status.advice
    return status.rehearsal or "No music yet", status.advice or "Waiting for the first piece…"


def draw(ui: Ui, stand: "Stand", scroll: Scroll) -> None:
    heading, details = explain(stand)
    rows, gap = _choices(stand), ui.px(14)
    width = min(ui.px(WIDTH), ui.rect.w - 3 * gap)
    heights = [
        ui.paragraph_height(heading, width, 30, True),
        ui.paragraph_height(details, width, 18),
    ]
    height = min(sum(heights) + 2 * gap + len(rows) * ui.px(ROW), ui.rect.h - 2 * gap)
    top = ui.rect.y + (ui.rect.h - height) * 2 // 5
    place, rest = take_top(Rect(ui.rect.centerx - width // 2, top, width, height), heights[0], gap)
    ui.paragraph(heading, place, 30, bold=True, align="centre")
    place, rest = take_top(rest, heights[1], gap)
    ui.paragraph(details, place, 18, ui.theme.muted, align="centre")
    if rows:
        ui.panel(rest)
        ui.rows(rest, rows, scroll)


def _choices(stand: "Stand") -> list[Row]:
    if not stand.moment:
        return joining_rows(stand)
    if stand.parts:
        return []
    names = stand.moment.piece.parts
    return [Row(name, partial(stand.preferences.choose, (i,), 0)) for i, name in enumerate(names)]
