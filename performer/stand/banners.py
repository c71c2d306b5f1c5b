"""What comes and goes over the music: a count-in, the conductor's message, a notice.

Each keeps away from the played bar, and none needs a hand to send it away.
"""

from collections import deque
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from pygame import Rect

from performer.feed import Contact, Moment
from performer.stand.kit import Colour, Ui, blend, take_bottom, take_top
from performer.stand.kit.text import sentence

if TYPE_CHECKING:
    from performer.stand.stand import Stand

MESSAGE_SECONDS = 12.0
GAP = 14  # points
CLEAR_SPACES = 5  # above and below the played staves


class Shown(NamedTuple):
    count_in: tuple[int, int, int] | None = None  # beat, beats in a bar, beats still to come
    message: str = ""
    notice: str = ""


class Banners:
    def __init__(self) -> None:
        self.shown = Shown()
        self._coming: deque[tuple[str, float]] = deque(maxlen=1)  # any thread may put one here
        self._notice = ("", 0.0)  # and until when
        self._read: object = None  # the message that was tapped away

    def notify(self, text: str, seconds: float) -> None:
        self._coming.append((sentence(text), seconds))

    def update(self, stand: "Stand", now: float) -> None:
        if self._coming:
            text, seconds = self._coming.pop()
            self._notice = (text, now + seconds)
        moment, (notice, until) = stand.moment, self._notice
        position = moment.position if moment else None
        counting = position and position.counting
        message = stand.feed.notices.get("message")
        unread = moment and message and message != self._read
        self.shown = Shown(
            (position.beat, position.beats, position.counting) if position and counting else None,
            _meant(message, moment, stand.part_name) if moment and message and unread else "",
            notice if now < until else "",
        )

    def draw(self, ui: Ui, stand: "Stand") -> None:
        shown, theme = self.shown, ui.theme
        if not (any(shown) or stand.desk.camera.browsing):
            return
        room, at_top = _clear_of_the_music(ui, stand)
        take = take_top if at_top else take_bottom

        def card(text: str, size: float, face: Colour, ink: Colour, bold: bool) -> Rect:
            nonlocal room
            inner = min(ui.width(text, size, bold) + 2, ui.rect.w - ui.px(4 * GAP + 2 * size))
            height = ui.paragraph_height(text, inner, size, bold)
            strip, room = take(room, height + ui.px(size + 8), ui.px(GAP / 2))
            rect = strip.inflate(inner + ui.px(2 * size) - strip.w, 0).clamp(ui.rect)
            ui.box(rect, face, 14)
            words = rect.inflate(inner - rect.w, height - rect.h)
            ui.paragraph(text, words, size, ink, bold, "centre")
            return rect

        if stand.desk.camera.browsing and not stand.screens:
            status = stand.feed.status
            leads = status.may_cue or status.contact is Contact.ALONE
            label = "Back to the music" if leads else "Back to the conductor"
            rect = card(label, 20, theme.good, theme.on_accent, True)
            ui.area(rect, stand.desk.camera.follow)
        if shown.message:
            rect = card(shown.message, 28, theme.accent, theme.on_accent, True)
            ui.area(rect, lambda: setattr(self, "_read", stand.feed.notices.get("message")))
        if shown.notice:
            card(shown.notice, 17, blend(theme.text, theme.panel, 0.12), theme.paper, False)
        if shown.count_in:
            _draw_count_in(ui, room, *shown.count_in)


def _meant(message: Mapping[str, Any], moment: Moment, part: str) -> str:
    """The text, if it is recent and for this part."""
    recent = abs(moment.time - message["time"]) < MESSAGE_SECONDS
    return str(message["text"]) if recent and part in (message["parts"] or [part]) else ""


def _clear_of_the_music(ui: Ui, stand: "Stand") -> tuple[Rect, bool]:
    """The room below the played line, or above it if the line is low; and whether it is above."""
    room, view = ui.rect.inflate(-2 * ui.px(GAP), -2 * ui.px(GAP)), stand.desk.view
    played = view.played if view and not stand.desk.camera.browsing else None
    if not (view and played) or stand.screens:
        return room, False
    line = played[0].around(played[1]).inflate(0, round(2 * CLEAR_SPACES * view.staff_space))
    top, bottom = line.top, line.bottom
    if top - room.top > 2 * (room.bottom - bottom):
        return Rect(room.x, room.y, room.w, max(0, top - room.y)), True
    return Rect(room.x, min(bottom, room.bottom), room.w, max(0, room.bottom - bottom)), False


def _draw_count_in(ui: Ui, room: Rect, beat: int, beats: int, to_come: int) -> None:
    """The beat as large as there is room for. The last bar of the count has another colour."""
    side = min(max(room.h, ui.px(110)), ui.px(260), ui.rect.h)
    tile = Rect(0, 0, side, side)
    tile.center = room.center
    if room.h < side:  # nowhere is free: cover the end of the line, not the entry
        tile.right = room.right
    tile.clamp_ip(ui.rect)
    face = ui.theme.accent if to_come <= beats else ui.theme.muted
    ui.box(tile, face, 26)
    figure = tile.move(0, -side // 12)
    ui.text(str(beat + 1), figure, 0.72 * side / ui.theme.scale, ui.theme.on_accent, True, "centre")
    pitch = min(side // 7, side * 4 // (5 * beats))
    for i in range(beats):
        centre = (tile.centerx + (2 * i + 1 - beats) * pitch // 2, tile.bottom - side // 8)
        colour = blend(face, ui.theme.on_accent, 1.0 if i <= beat else 0.3)
        ui.dot(centre, max(1, pitch // 4), colour)
