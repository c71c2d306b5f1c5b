"""How much room a bar needs, in staff spaces, judged from its notes without engraving them.

Line breaks and the size of the staff come from these estimates, so they are known at once for a
whole piece. They follow verovio's spacing rules; where one is wrong, `press` makes the line fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeVar

from notation.engraving.elements import Element

# verovio gives a note of q quarters QUARTER_WIDTH * q ** NON_LINEAR, or more if its signs need it.
LINEAR, NON_LINEAR = 0.23, 0.6
QUARTER_WIDTH = LINEAR * 256**NON_LINEAR * 100 / 180
HEAD, ACCIDENTAL, DOT, FLAG, GRACE, CLEF, CHORD_SYMBOL = 1.8, 1.25, 0.7, 0.8, 1.7, 3.2, 4.0
LETTER = 1.05  # the mean width of one in lyrics and directions
BAR_MARGIN, NARROWEST_BAR = 1.2, 8.0
STAFF, STEM, TEXT_ROW, VERSE = 4.0, 2.0, 2.4, 2.6
FLAGGED = ("eighth", "16th", "32nd", "64th", "128th")

Key = TypeVar("Key")


@dataclass(slots=True)
class Room:
    before: dict[float, float] = field(default_factory=dict)  # by onset, to the left of its notes
    after: dict[float, float] = field(default_factory=dict)
    reach: dict[tuple[int, bool], float] = field(default_factory=dict)  # by staff, and if above it
    rows: dict[tuple[int, bool], float] = field(default_factory=dict)  # the same, for text
    text: float = 0.0  # the width of the longest direction

    def note(
        self,
        children: dict[str, Element],
        lyrics: list[Element],
        onset: float,
        staff: int,
        height: float | None,
        graces: int,
    ) -> None:
        """`height` is above the top line. `graces` counts the grace notes up to this one."""
        accidental = ACCIDENTAL * ("accidental" in children)
        _raise(self.before, onset, accidental + GRACE * graces)
        flagged = "beam" not in children and "type" in children and children["type"].text in FLAGGED
        width = HEAD + DOT * ("dot" in children) + FLAG * flagged
        for lyric in lyrics:
            width = max(width, LETTER * (len(lyric.findtext("text") or "") + 0.4))
        _raise(self.after, onset, width)
        if lyrics:
            _raise(self.rows, (staff, False), STEM + VERSE * len(lyrics))
        if height is not None:
            _raise(self.reach, (staff, True), height + STEM)
            _raise(self.reach, (staff, False), -STAFF - height + STEM)

    def direction(self, direction: Element, staff: int) -> None:
        side = staff, direction.get("placement") == "above"
        stacked = direction.get("battuta") is not None
        _raise(self.rows, side, TEXT_ROW + stacked * self.rows.get(side, 0.0))
        letters = sum(len(words.text or "") for words in direction.iter("words"))
        letters += 8 * (direction.find("*/metronome") is not None)
        self.text = max(self.text, LETTER * letters)

    def chord_symbol(self, onset: float) -> None:
        _raise(self.after, onset, CHORD_SYMBOL)
        _raise(self.rows, (1, True), TEXT_ROW)

    def change(self, onset: float) -> None:
        self.before[onset] = self.before.get(onset, 0.0) + CLEF

    def beyond(self, staff: int, *, above: bool) -> float:
        """How far the music and its text reach past the staff."""
        return self.reach.get((staff, above), 0.0) + self.rows.get((staff, above), 0.0)


def bar_width(rooms: Sequence[Room], length: float) -> float:
    """Of one bar of several parts together."""
    before: dict[float, float] = {}
    after: dict[float, float] = {}
    for room in rooms:
        for onset, width in room.after.items():
            _raise(after, onset, width)
            _raise(before, onset, room.before.get(onset, 0.0))
    onsets = sorted(after)
    total = BAR_MARGIN + (before[onsets[0]] if onsets else 0.0)
    for onset, following in pairwise([*onsets, length]):
        by_time = QUARTER_WIDTH * max(following - onset, 0.0) ** NON_LINEAR
        total += max(by_time, after[onset] + before.get(following, 0.0))
    return max(total, NARROWEST_BAR)


def _raise(table: dict[Key, float], key: Key, value: float) -> None:
    table[key] = max(table.get(key, 0.0), value)
