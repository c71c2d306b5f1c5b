"""A keypad and a keyboard of our own: a paired pedal hides the tablet's."""

from collections.abc import Callable
from functools import partial

from pygame import Rect

from performer.stand.kit.boxes import columns, stack, take_bottom, take_top
from performer.stand.kit.screens import Screen
from performer.stand.kit.text import sentence
from performer.stand.kit.ui import SMALL, Ui
from protocol.errors import BattutaError

# Rows of keys, parted by spaces. A key types its own name, unless it is one of these.
Keys = tuple[str, ...]
ERASE, SHIFT, SPACE, MORE = "⌫", "⇧", "␣", "⌨"

DIGITS: Keys = ("1 2 3", "4 5 6", "7 8 9", "⌨ 0 ⌫")
LETTERS: Keys = (
    "1 2 3 4 5 6 7 8 9 0",
    "q w e r t y u i o p",
    "a s d f g h j k l -",
    "⇧ z x c v b n m . ⌫",
    "⌨ , ␣ : /",
)
SIGNS: Keys = (
    "! ? @ # % & * ( ) _",
    "+ = [ ] ' \" ; ~ $ \\",
    "ä ö ü ß é è à ç ñ ø",
    "⇧ á í ó ú å ♭ ♯ ♮ ⌫",
    "⌨ , ␣ : /",
)
LONGEST_ENTRY = 400  # letters
SPACE_WIDTH = 4  # keys


class Entry(Screen):
    """Asks for one line. A `BattutaError` from `done` is shown, and the player tries again."""

    typing = True

    def __init__(
        self,
        title: str,
        done: Callable[[str], object],
        keys: Keys = LETTERS,
        hint: str = "",
        value: str = "",
        changed: Callable[[str], object] | None = None,
        *,
        secret: bool = False,
    ) -> None:
        self.title, self.hint, self.value, self.error = title, hint, value, ""
        self._done, self._changed, self._secret = done, changed, secret
        self._pads = list(dict.fromkeys((keys, LETTERS, SIGNS)))
        self._capitals = False
        self._fit()

    def draw(self, ui: Ui) -> None:
        gap = ui.px(6)
        field, rest = take_top(ui.rect, ui.px(54), gap)
        note, rest = take_top(rest, ui.px(40), gap)
        accept, pad = take_bottom(rest, min(ui.px(54), rest.h // 5), 2 * gap)
        self._draw_field(ui, field)
        colour = ui.theme.bad if self.error else ui.theme.muted
        ui.paragraph(self.error or self.hint, note.inflate(-ui.px(14), 0), SMALL, colour)
        for row, line in zip(self._pads[0], stack(pad, len(self._pads[0]), gap), strict=True):
            keys = row.split()
            widths = [SPACE_WIDTH if key == SPACE and len(keys) > 4 else 1 for key in keys]
            for key, place in zip(keys, columns(line, widths, gap), strict=True):
                self._draw_key(ui, key, place)
        ui.button(accept, "OK", self.accept, primary=True)

    def key(self, name: str) -> bool:
        if name == "backspace":
            self._set(self.value[:-1])
        elif name == "return":
            self.accept()
        return name in ("backspace", "return")

    def text(self, typed: str) -> None:
        self._set(self.value + typed)

    def accept(self) -> None:
        try:
            self._done(self.value if self._secret else self.value.strip())
        except BattutaError as error:
            self.error = sentence(str(error))
        else:
            self.finished = True

    def _draw_field(self, ui: Ui, field: Rect) -> None:
        ui.box(field, ui.theme.bad if self.error else ui.theme.line)
        ui.box(field.inflate(-2, -2), ui.theme.paper)
        inner = field.inflate(-ui.px(32), 0)
        shown = "•" * len(self.value) if self._secret else self.value
        while shown and ui.width(shown, 24) > inner.w:
            shown = shown[1 + len(shown) // 16 :]  # the end is where the typing is
        caret = ui.text(shown, inner, 24)
        ui.box(Rect(caret.right + 1, caret.y, ui.px(2), caret.h), ui.theme.accent, 0)

    def _draw_key(self, ui: Ui, key: str, place: Rect) -> None:
        press = partial(self._press, key)
        if key in (ERASE, SHIFT):
            icon = "backspace" if key == ERASE else "shift"
            ui.button(place, tap=press, icon=icon, on=key == SHIFT and self._capitals)
        elif key == MORE:
            ui.button(place, {LETTERS: "abc", SIGNS: "#+="}.get(self._pads[1], "123"), press)
        elif key == SPACE:
            ui.button(place, "space", press)
        else:
            ui.button(place, self._cased(key), press, size=22)

    def _press(self, key: str) -> None:
        if key == ERASE:
            self._set(self.value[:-1])
        elif key == SHIFT:
            self._capitals = not self._capitals
        elif key == MORE:
            self._pads.append(self._pads.pop(0))
            self._fit()
        else:
            self.text(" " if key == SPACE else self._cased(key))
            self._capitals = False

    def _cased(self, key: str) -> str:
        return key.upper() if self._capitals and len(key.upper()) == 1 else key

    def _set(self, value: str) -> None:
        self.value, self.error = value[:LONGEST_ENTRY], ""
        if self._changed:
            self._changed(self.value)

    def _fit(self) -> None:
        rows = self._pads[0]
        across = max(len(row.split()) for row in rows)
        self.size = (max(380, 36 + 68 * across), 254 + 62 * len(rows))
