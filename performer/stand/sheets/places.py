"""Going somewhere: a bar, a rehearsal mark, a loop, or another play order."""

from functools import partial
from typing import TYPE_CHECKING

from performer.stand.kit import DIGITS, Entry, Picker, Row
from protocol.cues import quarter_of

if TYPE_CHECKING:
    from performer.stand.stand import Stand

RANGES = ("1 2 3 ⌫", "4 5 6 -", "7 8 9 ␣", "⌨ 0")
LEAD_IN_SHARE = 0.25  # of the screen, left before a bar that is looked up


def bar_entry(stand: "Stand") -> Entry:
    def done(text: str) -> None:
        if text and (moment := stand.moment):
            _go(stand, quarter_of(text, moment.piece.timeline, moment.position.quarter))

    title = "Go to" if stand.feed.status.may_cue else "Look at"
    return Entry(title, done, DIGITS, "A bar number or a rehearsal mark. C-4 is four before C.")


def mark_picker(stand: "Stand") -> Picker:
    assert stand.moment
    bars, rows, movement = stand.moment.piece.timeline.bars, [], None
    several = bars[0].movement != bars[-1].movement
    for bar in bars:
        go = partial(_go, stand, float(bar.start))
        if bar.movement != movement:
            movement = bar.movement
            rows.append(Row(f"Movement {movement + 1}" if several else "Beginning", go))
        if bar.letter or bar.label:
            label = ", ".join(filter(None, (bar.letter, bar.label)))
            rows.append(Row(label, go, note=f"bar {bar.number}"))
    return Picker("Rehearsal marks", lambda: rows)


def loop_entry(stand: "Stand") -> Entry:
    def done(text: str) -> None:
        places = text.split() if " " in text else text.split("-")
        stand.feed.cue(
            f"loop {' '.join(places * 2 if len(places) == 1 else places)}" if text else "loop off"
        )

    hint = "The first and the last bar, such as 9-16. Leave it empty to end the loop."
    return Entry("Loop", done, RANGES, hint)


def order_entry(stand: "Stand") -> Entry:
    assert stand.moment
    hint = "Printed bars, such as 1-8 1-7 9-24. Leave it empty to follow the score's signs."

    def done(text: str) -> None:
        stand.feed.cue(f"order {text or 'score'}")

    return Entry("Play order", done, RANGES, hint, stand.moment.piece.order.typed)


def _go(stand: "Stand", quarter: float) -> None:
    """Take the music there; or, on a stand that only follows, the player's eyes."""
    camera = stand.desk.camera
    if stand.feed.status.may_cue:
        stand.feed.cue(f"goto q:{quarter}")
        camera.follow()
    elif view := stand.view:
        place = view.sheet.span_at(quarter)[0] - LEAD_IN_SHARE * view.sheet.extent
        camera.drag(place - camera.offset)
