"""The pencil's tray, over the music's edge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

from pygame import Rect, Surface

from notation.marks.pencil import stamp_patch
from performer.marks.ink import tinted
from performer.marks.pad import Pad
from performer.marks.pencil import ERASER, Pencil
from performer.stand.kit import Colour, Ui
from protocol.marks.layer import MINE
from protocol.marks.mark import Kind
from protocol.marks.stamps import stamps
from protocol.marks.strokes import PENCILS

KEY, GAP, MARGIN, LAYER_WIDTH = 48, 4, 8, 116  # points
NARROWEST = 0.8  # of a key's width
TRAY_KEYS = 13  # across, for two rows of stamps
STAMP_SPACE, HAIRPIN_SPACE = 10, 6.5  # points to a staff space, on a key
_ICONS = {Kind.PEN: "pencil", Kind.HIGHLIGHTER: "highlighter", Kind.TEXT: "text", ERASER: "eraser"}

Key = tuple[int, Callable[[Rect], None]]  # its width in points, and how to draw it


@dataclass(slots=True)
class Palette:
    pad: Pad
    pencil: Pencil
    status: Callable[[], str]
    open_layers: Callable[[], None]
    close: Callable[[], None]
    at_top: bool = False

    def draw(self, ui: Ui) -> None:
        """As many rows as the screen's width asks for, with the tools nearest the edge."""
        tools, room = self._tools(ui), ui.rect.w / ui.theme.scale - 4 * MARGIN
        open_tray = self.pencil.tool == Kind.STAMP
        wanted = TRAY_KEYS * (KEY + GAP) if open_tray else sum(w + GAP for w, _ in tools)
        width = min(wanted - GAP, room)
        rows = _wrapped(_squeezed(tools, width), width)
        if open_tray:
            tray = _wrapped([(KEY, partial(self._stamp, ui, name)) for name in stamps()], width)
            rows = rows + tray if self.at_top else tray + rows
        card = Rect(0, 0, ui.px(width + 2 * MARGIN), ui.px(len(rows) * (KEY + GAP) + 12))
        edge = "midtop" if self.at_top else "midbottom"
        setattr(card, edge, getattr(ui.rect.inflate(0, -2 * ui.px(MARGIN)), edge))
        ui.panel(card)
        for i, row in enumerate(rows):
            x = MARGIN + (width + GAP - sum(points + GAP for points, _ in row)) / 2
            for points, draw in row:
                y = MARGIN + i * (KEY + GAP)
                draw(Rect(card.x + ui.px(x), card.y + ui.px(y), ui.px(points), ui.px(KEY)))
                x += points + GAP

    def _tools(self, ui: Ui) -> list[Key]:
        def button(icon: str, tap: Callable[[], None], *, enabled: bool = True) -> Key:
            return KEY, partial(ui.button, icon=icon, tap=tap, enabled=enabled, plain=True)

        page = self.pad.page
        return [
            *((KEY, partial(self._tool, ui, tool)) for tool in (*Kind, ERASER)),
            button("undo", self.pad.undo, enabled=bool(page.done)),
            button("redo", self.pad.redo, enabled=bool(page.undone)),
            (LAYER_WIDTH, partial(self._layer, ui)),
            button("down" if self.at_top else "up", self._flip),
            button("check", self.close),
        ]

    def _tool(self, ui: Ui, tool: str, rect: Rect) -> None:
        """A second tap puts the tool down, and a finger scrolls again."""
        on = self.pencil.tool == tool
        take = partial(setattr, self.pencil, "tool", "" if on else tool)
        ui.button(rect, tap=take, icon=_ICONS.get(tool, ""), on=on, plain=True)
        if tool == Kind.STAMP:
            _draw_stamp(ui, self.pencil.stamp, rect, on)

    def _stamp(self, ui: Ui, name: str, rect: Rect) -> None:
        on = self.pencil.stamp == name
        ui.button(rect, tap=partial(setattr, self.pencil, "stamp", name), on=on)
        _draw_stamp(ui, name, rect, on)

    def _layer(self, ui: Ui, rect: Rect) -> None:
        theme, layer = ui.theme, self.pencil.layer
        ui.button(rect, tap=self.open_layers)
        ui.icon("layers", Rect(rect.topleft, (ui.px(40), rect.h)), PENCILS[layer][theme.dark], 22)
        words = Rect(rect.x + ui.px(38), rect.y + ui.px(4), rect.w - ui.px(40), ui.px(22))
        ui.text("Mine" if layer == MINE else "Section", words, 16, bold=True)
        colour = theme.bad if self.pad.trouble else theme.muted
        ui.text(self.status(), words.move(0, ui.px(18)), 13, colour)

    def _flip(self) -> None:
        self.at_top = not self.at_top


def _squeezed(keys: list[Key], width: float) -> list[Key]:
    """Narrower keys, if that saves a second row."""
    share = (width + GAP - GAP * len(keys)) / sum(points for points, _ in keys)
    if not NARROWEST <= share < 1:
        return keys
    return [(int(points * share), draw) for points, draw in keys]


def _wrapped(keys: list[Key], width: float) -> list[list[Key]]:
    rows: list[list[Key]] = [[]]
    for key in keys:
        if rows[-1] and sum(points + GAP for points, _ in rows[-1]) + key[0] > width:
            rows.append([])
        rows[-1].append(key)
    return rows


def _draw_stamp(ui: Ui, name: str, rect: Rect, on: bool) -> None:
    wide = max(x for stroke in stamps()[name] for x, _ in stroke) > 2
    space = ui.theme.scale * (HAIRPIN_SPACE if wide else STAMP_SPACE)
    picture = _stamp_picture(name, space, ui.theme.on_accent if on else ui.theme.text)
    ui.surface.blit(picture, picture.get_rect(center=rect.center))


@lru_cache(maxsize=128)
def _stamp_picture(name: str, space: float, colour: Colour) -> Surface:
    patch = stamp_patch(name, space)
    assert patch
    return tinted(patch, colour)[0]
