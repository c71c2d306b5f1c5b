"""The menu and the list of keys. Both are made from the stand's actions."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from performer.stand.kit import Row, Screen, Scroll, Ui, columns, take_left, take_right, take_top
from performer.stand.kit.theme import TARGET
from performer.stand.kit.ui import ROW
from performer.stand.pedals import jobs_in_force
from performer.stand.preferences import ZOOM_STEP
from performer.stand.tools import Action
from performer.stand.view import Mode

if TYPE_CHECKING:
    from performer.stand.stand import Stand

Maker = Callable[["Stand"], Screen]

FIRST_GROUPS, LAST_GROUP = ("Play", "Part", "View"), "Stand"
GAP, KEY_ROW, COLUMN, SIDE_BY_SIDE = 16, 36, 330, 560  # points
KEY_NAMES = {
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "page up": "PgUp",
    "page down": "PgDn",
    "return": "Enter",
    "escape": "Esc",
    "backspace": "Bksp",
}


def key_label(name: str) -> str:
    return name if name.startswith("MIDI") else KEY_NAMES.get(name, name.title())


def zoom(stand: "Stand", factor: float) -> None:
    """From the size on the screen: if the zoom has given way, a step down must show at once."""
    wished = got = stand.preferences.zoom
    view, folio = stand.desk.view, stand.desk.folio
    if view and folio and folio.request.wish.zoom == wished:
        got *= view.staff_space / folio.request.wish.space
    if got >= wished / ZOOM_STEP:
        stand.preferences.set_zoom(wished * factor)
    elif factor < 1:
        stand.preferences.set_zoom(got * factor)
    else:
        stand.notify("Any larger, and the next music would not fit.", 2.5)


class Menu(Screen):
    """Mode and size, and below them one group of actions at a time, however many plug in."""

    title = "Menu"
    size = (620, 0)

    def __init__(self, stand: "Stand") -> None:
        self._stand, self._scroll = stand, Scroll()
        self._group = ""

    def height(self, ui: Ui, width: int) -> int:
        """That of the longest group, so that nothing moves under the finger."""
        groups = self._groups()
        longest = max(len(groups), *map(len, groups.values()))
        return ui.px(ROW) * _control_rows(ui, width) + ui.px(GAP / 2) + longest * ui.px(TARGET)

    def draw(self, ui: Ui) -> None:
        groups, line = self._groups(), ui.px(TARGET)
        shown = self._group if self._group in groups else next(iter(groups))
        with ui.scrolled(ui.rect, self.height(ui, ui.rect.w), self._scroll) as whole:
            top, rest = take_top(whole, ui.px(ROW) * _control_rows(ui, whole.w), ui.px(GAP / 2))
            self._draw_controls(ui, top)
            tabs, rows = columns(rest, (1, 2.8), ui.px(GAP))
            for name in groups:
                place, tabs = take_top(tabs, line)
                ui.button(place, name, partial(self._show, name), on=name == shown, plain=True)
            for action in groups[shown]:
                place, rows = take_top(rows, line)
                ui.row(place, self._row(action))

    def _draw_controls(self, ui: Ui, rect: Rect) -> None:
        stand, modes = self._stand, list(Mode)
        first = take_top(rect, ui.px(ROW - 6))[0]
        second = first.move(0, ui.px(ROW))
        if _control_rows(ui, rect.w) == 1:
            first, second = columns(first, (3, 2.2), ui.px(GAP))
        labels, chosen = [mode.value.title() for mode in modes], modes.index(stand.preferences.mode)
        ui.choice(first, labels, chosen, lambda i: stand.preferences.set_mode(modes[i]))
        smaller, larger, usual = (stand.actions[f"zoom {way}"].run for way in ("out", "in", "back"))
        ui.stepper(second, f"Size {stand.preferences.zoom:.0%}", smaller, larger, usual)

    def _groups(self) -> dict[str, list[Action]]:
        groups: dict[str, list[Action]] = {name: [] for name in FIRST_GROUPS}
        for action in self._stand.actions.values():
            if action.group and action.offered:
                groups.setdefault(action.group, []).append(action)
        groups[LAST_GROUP] = groups.pop(LAST_GROUP)
        return {name: actions for name, actions in groups.items() if actions}

    def _show(self, group: str) -> None:
        self._group = group

    def _row(self, action: Action) -> Row:
        """A switch leaves the menu open, unless it puts a tool in the player's hand."""
        tap = action.run if action.on and not action.icon else partial(self._leave_for, action)
        return Row(action.label, tap, on=action.on() if action.on else None)

    def _leave_for(self, action: Action) -> None:
        self._stand.dismiss(self)
        action.run()


class Keys(Screen):
    title = "Keys"
    size = (780, 0)

    def __init__(self, stand: "Stand") -> None:
        self._scroll, jobs = Scroll(), jobs_in_force(stand.settings, stand.feed.status)
        self._lines: list[tuple[list[str], str]] = []
        for action in stand.actions.values():
            pedals = [key for key, job in jobs.items() if job == action.name]
            keys = [key for key in action.keys[:1] if key not in jobs] + pedals
            names = list(dict.fromkeys(key_label(k) for k in keys if not k.startswith("MIDI")))
            if names and action.offered:
                self._lines.append((_few(names), action.label.removesuffix("…")))

    def height(self, ui: Ui, width: int) -> int:
        return ui.px(KEY_ROW) * math.ceil(len(self._lines) / _columns(ui, width))

    def draw(self, ui: Ui) -> None:
        count = _columns(ui, ui.rect.w)
        length, height = math.ceil(len(self._lines) / count), ui.px(KEY_ROW)
        with ui.scrolled(ui.rect, length * height, self._scroll) as whole:
            lists = columns(whole, count, ui.px(12))
            for i, (keys, label) in enumerate(self._lines):
                column = lists[i // length]
                line = Rect(column.x, column.y + i % length * height, column.w, height)
                place, words = take_left(line, ui.px(104), ui.px(14))
                for key in reversed(keys):
                    width = max(ui.width(key, 15, True) + ui.px(16), ui.px(30))
                    cap, place = take_right(place, width, ui.px(5))
                    ui.box(cap.inflate(0, -ui.px(7)), ui.theme.control, 6)
                    ui.text(key, cap, 15, bold=True, align="centre")
                ui.text(label, words, 16)

    def key(self, name: str) -> bool:
        self.finished = name == "?"
        return self.finished


def _few(names: list[str]) -> list[str]:
    """A pedal answers to many keys: name the first, and the one that a hand would use."""
    return names if len(names) <= 2 else [names[0], names[-1]]


def _columns(ui: Ui, width: int) -> int:
    return 2 if width >= 2 * ui.px(COLUMN) else 1


def _control_rows(ui: Ui, width: int) -> int:
    return 1 if width >= ui.px(SIDE_BY_SIDE) else 2
