"""The menu and the list of keys. Both are made from the stand's actions."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from notation.engraving.view import SPACE_PIXELS
from performer.stand.kit import Row, Screen, Scroll, Ui, columns, take_left, take_right, take_top
from performer.stand.kit.ui import ROW
from performer.stand.pedals import pedal_jobs
from performer.stand.preferences import ZOOM_STEP
from performer.stand.tools import Action
from performer.stand.view import Mode

if TYPE_CHECKING:
    from performer.stand.stand import Stand

Maker = Callable[["Stand"], Screen]

FIRST_GROUPS, LAST_GROUP = ("Play", "Part", "View"), "Stand"
HEADING, KEY_ROW, COLUMN = 38, 36, 330  # points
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
    wished, view = stand.preferences.zoom, stand.desk.view
    got = view.staff_space / SPACE_PIXELS if view and stand.desk.ready else wished
    if got >= wished / ZOOM_STEP:
        stand.preferences.set_zoom(wished * factor)
    elif factor < 1:
        stand.preferences.set_zoom(got * factor)
    else:
        stand.notify("Any larger, and the next music would not fit.", 2.5)


class Menu(Screen):
    title = "Menu"
    size = (740, 0)

    def __init__(self, stand: "Stand") -> None:
        self._stand, self._scroll = stand, Scroll()

    def height(self, ui: Ui, width: int) -> int:
        count = _columns(ui, width)
        longest = max(sum(_height(ui, row) for row in rows) for rows in self._dealt(count))
        return ui.px(ROW) * (2 // count) + longest

    def draw(self, ui: Ui) -> None:
        count, gap = _columns(ui, ui.rect.w), ui.px(16)
        lists = self._dealt(count)
        with ui.scrolled(ui.rect, self.height(ui, ui.rect.w), self._scroll) as whole:
            top, rest = take_top(whole, ui.px(ROW) * (2 // count))
            self._draw_controls(ui, top, side_by_side=count > 1)
            for rows, column in zip(lists, columns(rest, count, gap), strict=True):
                for row in rows:
                    place, column = take_top(column, _height(ui, row))
                    ui.row(place, row)

    def _draw_controls(self, ui: Ui, rect: Rect, *, side_by_side: bool) -> None:
        stand, modes, height = self._stand, list(Mode), ui.px(ROW - 6)
        first = take_top(rect, height)[0]
        second = first.move(0, ui.px(ROW))
        if side_by_side:
            first, second = columns(first, 2, ui.px(16))
        labels, chosen = [mode.value.title() for mode in modes], modes.index(stand.preferences.mode)
        ui.choice(first, labels, chosen, lambda i: stand.preferences.set_mode(modes[i]))
        smaller, larger, usual = (stand.actions[f"zoom {way}"].run for way in ("out", "in", "back"))
        ui.stepper(second, f"Size {stand.preferences.zoom:.0%}", smaller, larger, usual)

    def _dealt(self, count: int) -> list[list[Row]]:
        """Whole groups, in columns of about one length."""
        groups: dict[str, list[Row]] = {name: [] for name in FIRST_GROUPS}
        for action in self._stand.actions.values():
            if action.group and action.offered:
                tap = action.run if action.on else partial(self._leave_for, action)
                row = Row(action.label, tap, on=action.on() if action.on else None)
                groups.setdefault(action.group, []).append(row)
        groups[LAST_GROUP] = groups.pop(LAST_GROUP)
        share = sum(len(rows) + 1 for rows in groups.values() if rows) / count
        lists: list[list[Row]] = [[] for _ in range(count)]
        dealt = 0
        for name, rows in groups.items():
            if rows:
                column = min(int((dealt + len(rows) / 2) / share), count - 1)
                lists[column] += [Row(name, heading=True), *rows]
                dealt += len(rows) + 1
        return lists

    def _leave_for(self, action: Action) -> None:
        self._stand.dismiss(self)
        action.run()


class Keys(Screen):
    title = "Keys"
    size = (780, 0)

    def __init__(self, stand: "Stand") -> None:
        self._scroll, jobs = Scroll(), pedal_jobs(stand.settings)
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
    """A pedal answers to many keys: name the arrow, and the one that a hand would use."""
    return names if len(names) <= 2 else [names[0], names[-1]]


def _columns(ui: Ui, width: int) -> int:
    return 2 if width >= 2 * ui.px(COLUMN) else 1


def _height(ui: Ui, row: Row) -> int:
    return ui.px(HEADING if row.heading else 48)
