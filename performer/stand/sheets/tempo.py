"""The tempo (the score's, a share of it, typed or tapped), beats per bar, and the count-in."""

from functools import partial
from typing import TYPE_CHECKING

from performer.stand.kit import Entry, Row, Screen, Scroll, Ui, columns, stack

if TYPE_CHECKING:
    from performer.stand.stand import Stand

SHARES = (50, 70, 85, 100)  # per cent of the score's tempo
MOST_BEATS = 32
HEIGHT = 400  # points, of all the controls


class TempoSheet(Screen):
    title = "Tempo"
    size = (440, HEIGHT + 86)

    def __init__(self, stand: "Stand") -> None:
        self._stand, self._scroll = stand, Scroll()

    def draw(self, ui: Ui) -> None:
        stand = self._stand
        if not (stand.moment and stand.feed.status.may_cue):
            self.finished = True
            return
        moment, gap, count_in = stand.moment, ui.px(10), stand.preferences.count_in
        # A cue takes effect a little later, and the sheet must answer at once.
        at = max(moment.time, moment.transport.legs[-1].time)
        position = moment.transport.position(moment.piece.timeline, at)
        leg, cue = position.leg, partial(partial, stand.cue)
        with ui.scrolled(ui.rect, ui.px(HEIGHT), self._scroll) as whole:
            number, shares, pad, beats, switch = stack(whole, (1, 1, 2.2, 1, 0.9), gap)
            label = f"{position.bpm:.0f} a minute"
            ui.stepper(number, label, cue("tempo -2"), cue("tempo +2"), self._type)
            chosen = SHARES.index(leg.tempo) if not leg.imposed and leg.tempo in SHARES else None
            labels = ["Score" if share == 100 else f"{share}%" for share in SHARES]
            ui.choice(shares, labels, chosen, lambda i: stand.cue(f"tempo {SHARES[i]}%"))
            ui.button(pad, "Tap the beat", cue("tap"), at_once=True, size=22)
            stepper, reset = columns(beats, (3, 1), gap)
            fewer, more = max(position.beats - 1, 1), min(position.beats + 1, MOST_BEATS)
            label = f"{position.beats} in a bar"
            ui.stepper(stepper, label, cue(f"beats {fewer}"), cue(f"beats {more}"))
            ui.button(reset, "Score", cue("beats score"), on=not leg.beats)
            ui.row(switch, Row("Count in one bar", count_in.flip, on=count_in.on()))

    def key(self, name: str) -> bool:
        if name.isdecimal():
            self._type()  # the digit itself arrives next, as text
        return name.isdecimal()

    def _type(self) -> None:
        keys = ("1 2 3", "4 5 6", "7 8 9", "% 0 ⌫")
        hint = "Beats a minute, or a percentage of the score's tempo."
        self._stand.open(Entry("Tempo", self._typed, keys, hint))

    def _typed(self, text: str) -> None:
        self._stand.feed.cue(f"tempo {text.replace(' ', '')}")
        self.finished = True
