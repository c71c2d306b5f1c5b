"""The page that stands in for the music: what is being waited for, and what to do about it."""

import math
from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from performer.feed import Contact
from performer.stand.kit import Scroll, Ui, columns, stack, take_top
from performer.stand.kit.text import sentence
from performer.stand.kit.ui import ROW, Tap
from performer.stand.sheets.joining import joining_rows

if TYPE_CHECKING:
    from performer.stand.stand import Stand

WIDTH, COLUMN = 520, 210  # points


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
    heading, details = map(sentence, explain(stand))
    rows, gap = _choices(stand), ui.px(16)
    # An orchestra's parts go in columns, so that nobody has to scroll for the violas.
    across = math.ceil(len(rows) * ui.px(ROW) / max(1, ui.rect.h - ui.px(150)))
    across = max(1, min(across, ui.rect.w // ui.px(COLUMN)))
    down = math.ceil(len(rows) / across)
    width = min(ui.px(max(WIDTH, across * COLUMN * 1.2)), ui.rect.w - 2 * gap)
    first = ui.paragraph_height(heading, width, 30, True)
    second = ui.paragraph_height(details, width, 18)
    height = min(first + second + 2 * gap + down * ui.px(ROW), ui.rect.h - 2 * gap)
    top = ui.rect.y + (ui.rect.h - height) * 2 // 5
    place, rest = take_top(Rect(ui.rect.centerx - width // 2, top, width, height), first, gap // 2)
    ui.paragraph(heading, place, 30, bold=True, align="centre")
    place, rest = take_top(rest, second, 2 * gap - gap // 2)
    ui.paragraph(details, place, 18, ui.theme.muted, align="centre")
    with ui.scrolled(rest, down * ui.px(ROW), scroll) as whole:
        places = [cell for side in columns(whole, across, ui.px(8)) for cell in stack(side, down)]
        for (label, tap), place in zip(rows, places, strict=False):
            ui.button(place.inflate(0, -ui.px(8)), label, tap, size=18)


def _choices(stand: "Stand") -> list[tuple[str, Tap | None]]:
    if not stand.moment:
        choices = [(row.label, row.tap) for row in joining_rows(stand)]
        if stand.feed.status.contact is Contact.SEARCHING and "library" in stand.actions:
            choices.append(("Practise from the library", stand.actions["library"].run))
        return choices
    names = () if stand.parts else stand.moment.piece.parts
    return [(name, partial(stand.preferences.choose, (i,), 0)) for i, name in enumerate(names)]
