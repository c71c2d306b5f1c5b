"""The widgets of every screen, in immediate mode: draw each time, and say what a tap does."""

from performer.stand.kit.boxes import columns, stack, take_bottom, take_left, take_right, take_top
from performer.stand.kit.entry import DIGITS, LETTERS, Entry, Keys
from performer.stand.kit.screens import Picker, Screen
from performer.stand.kit.text import text_picture
from performer.stand.kit.theme import Colour, Theme, blend
from performer.stand.kit.touch import Pointer, Scroll, Touch
from performer.stand.kit.ui import Row, Ui

__all__ = [
    "DIGITS",
    "LETTERS",
    "Colour",
    "Entry",
    "Keys",
    "Picker",
    "Pointer",
    "Row",
    "Screen",
    "Scroll",
    "Theme",
    "Touch",
    "Ui",
    "blend",
    "columns",
    "stack",
    "take_bottom",
    "take_left",
    "take_right",
    "take_top",
    "text_picture",
]
