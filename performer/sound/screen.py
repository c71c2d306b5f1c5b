"""The sheet on which a player sets the click, and the parts that the stand plays."""

from collections.abc import Callable, Iterator
from functools import partial

from pygame import Rect

from performer.stand.kit import Row, Screen, Scroll, Ui, columns, stack, take_right
from sound.mix import LONGEST_DELAY_MS, SUBDIVISIONS
from sound.mixer import Mixer

Draw = Callable[[Ui, Rect], None]
ROW_POINTS, LEVEL_STEP, DELAY_STEP_MS = 58, 0.1, 10


class SoundScreen(Screen):
    title = "Click and parts"

    def __init__(
        self, mixer: Mixer, adjust: Callable[..., None], delay: Callable[[float], None]
    ) -> None:
        self._mixer, self._adjust, self._delay = mixer, adjust, delay
        self._scroll = Scroll()
        self.size = (560, min(90 + ROW_POINTS * len(list(self._rows())), 760))

    def draw(self, ui: Ui) -> None:
        rows = list(self._rows())
        with ui.scrolled(ui.rect, len(rows) * ui.px(ROW_POINTS), self._scroll) as whole:
            for row, rect in zip(rows, stack(whole, len(rows)), strict=True):
                row(ui, rect)

    def _rows(self) -> Iterator[Draw]:
        if trouble := self._mixer.speaker.trouble:
            yield partial(_warning, trouble)
        yield from (self._click, self._subdivisions, self._click_level, self._headphones)
        yield lambda ui, rect: ui.row(rect, Row("Parts that the stand plays", heading=True))
        for part in range(len(self._mixer.parts)):
            yield partial(self._part, part)

    def _click(self, ui: Ui, rect: Rect) -> None:
        mix = self._mixer.speaker.mix
        ui.choice(
            _beside(ui, rect, "Click"),
            ["Off", "Count-in", "Always"],
            2 if mix.click else int(mix.count_in),
            lambda i: self._adjust(click=i == 2, count_in=i == 1),
        )

    def _subdivisions(self, ui: Ui, rect: Rect) -> None:
        ui.choice(
            _beside(ui, rect, "Clicks a beat"),
            [str(count) for count in SUBDIVISIONS],
            SUBDIVISIONS.index(self._mixer.speaker.mix.subdivide),
            lambda i: self._adjust(subdivide=SUBDIVISIONS[i]),
        )

    def _click_level(self, ui: Ui, rect: Rect) -> None:
        level, place = self._mixer.speaker.mix.click_level, _beside(ui, rect, "Click volume")
        _fader(ui, place, level, lambda to: self._adjust(click_level=to))

    def _headphones(self, ui: Ui, rect: Rect) -> None:
        ms = round(1000 * self._mixer.speaker.latency)
        ui.stepper(
            _beside(ui, rect, "Headphone delay"),
            f"{ms} ms",
            lambda: self._delay(max(ms - DELAY_STEP_MS, 0)),
            lambda: self._delay(min(ms + DELAY_STEP_MS, LONGEST_DELAY_MS)),
        )

    def _part(self, part: int, ui: Ui, rect: Rect) -> None:
        mixer, on = self._mixer, self._mixer.plays(part)
        place, rest = take_right(rect, ui.px(176), ui.px(8))
        note = "you" if part in mixer.present else ""
        ui.row(rest, Row(mixer.parts[part], partial(mixer.switch, part, not on), note=note, on=on))
        _fader(ui, place.inflate(0, -ui.px(10)), mixer.level(part), partial(mixer.set_level, part))


def _warning(text: str, ui: Ui, rect: Rect) -> None:
    ui.paragraph(text[0].upper() + text[1:], rect.inflate(-ui.px(14), 0), 15, ui.theme.bad)


def _beside(ui: Ui, rect: Rect, label: str) -> Rect:
    """Draw a label, and return the place for its control."""
    left, right = columns(rect.inflate(0, -ui.px(10)), (2, 3))
    ui.text(label, left.inflate(-ui.px(14), 0), 18)
    return right


def _fader(ui: Ui, rect: Rect, level: float, change: Callable[[float], None]) -> None:
    def step(by: float) -> None:
        change(round(min(max(level + by, LEVEL_STEP), 1.0), 2))

    ui.stepper(rect, f"{level:.0%}", partial(step, -LEVEL_STEP), partial(step, LEVEL_STEP))
