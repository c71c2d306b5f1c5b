"""Beside the music: the note that is heard, in the top strip, and a card with a take's scores."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pygame import Rect

from performer.listening.grades import Report
from performer.listening.symbols import sign
from performer.practice.reading import Reading
from performer.stand.kit import Ui, blend, columns, take_bottom, take_left, take_right, take_top
from performer.stand.kit.ui import Tap
from performer.stand.view import View

READOUT, WIDEST, PADDING, BUTTON = 132, 760, 14, 48  # points


class Button(NamedTuple):
    label: str
    tap: Tap
    primary: bool = False


def scores(report: Report) -> str:
    return f"Pitch {report.pitch_score:.2f}  ·  Rhythm {report.rhythm_score:.2f}"


def draw_readout(ui: Ui, reading: Reading | None, warning: str, tap: Tap | None) -> Rect:
    """Returns what is left of `ui.rect`."""
    theme, (place, rest) = ui.theme, take_right(ui.rect, ui.px(READOUT), ui.px(4))
    pill = place.inflate(-ui.px(4), -ui.px(12))
    colour = theme.bad if warning or (reading and reading.way) else theme.good
    ui.area(place, tap)
    ui.box(pill, blend(theme.panel, colour, 0.16) if reading or warning else theme.control, 20)
    if warning or not reading:
        words = warning or "Listening"
        ui.text(words, pill, 15, colour if warning else theme.muted, bool(warning), "centre")
        return rest
    name, others = take_left(pill.inflate(-ui.px(24), 0), ui.px(50))
    arrow, cents = take_left(others, ui.px(22))
    ui.text(reading.name, name, 23, bold=True)
    picture = sign("red" if reading.way else "green", reading.way, ui.px(20), theme.dark)
    ui.surface.blit(picture, picture.get_rect(center=arrow.center))
    ui.text(signed(reading.cents), cents, 16, colour, True, "right")
    return rest


def signed(number: float) -> str:
    return f"{number:+.0f}".replace("-", "−") if round(number) else "0"


class Card:
    """At the foot of the page, or its head if the played line is there. An arrow moves it over."""

    def __init__(self) -> None:
        self._moved: dict[str, bool] = {}  # by title, whether the player sent it to the top

    def draw(
        self,
        ui: Ui,
        view: View,
        title: str,
        detail: str = "",
        buttons: Sequence[Button] = (),
        close: Tap | None = None,
    ) -> None:
        pad, width = ui.px(PADDING), min(ui.px(WIDEST), ui.rect.w - 4)
        words = min(ui.paragraph_height(detail, width - 2 * pad, 16), ui.px(66)) if detail else 0
        card = Rect(0, 0, width, ui.px(36) + words + 2 * pad + bool(buttons) * ui.px(BUTTON + 10))
        card.midbottom = ui.rect.centerx, ui.rect.bottom - pad
        in_the_way = bool(view.played and card.colliderect(view.played[0].rect))
        if at_top := self._moved.get(title, in_the_way):
            card.top = ui.rect.top + 2
        ui.panel(card)
        top, rest = take_top(card.inflate(-2 * pad, -2 * pad), ui.px(36))
        corner = Rect(card.right - ui.px(BUTTON + 4), card.y + ui.px(4), *[ui.px(BUTTON)] * 2)
        if close:
            ui.button(corner, tap=close, icon="close", plain=True)
            corner = corner.move(-corner.w, 0)
        move = partial(setattr, self, "_moved", {title: not at_top})
        ui.button(corner, tap=move, icon="down" if at_top else "up", plain=True)
        ui.text(title, take_left(top, corner.x - top.x)[0], 22, bold=True)
        ui.paragraph(detail, take_top(rest, words)[0], 16, ui.theme.muted)
        row = take_bottom(rest, ui.px(BUTTON))[0]
        for button, place in zip(buttons, columns(row, len(buttons), ui.px(8)), strict=True):
            ui.button(place, button.label, button.tap, primary=button.primary)
