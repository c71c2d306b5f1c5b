"""A tuner: the note's name, a needle, and the A to tune to."""

from functools import partial

from pygame import Rect

from machine import clock
from performer.listening.units import IN_TUNE_CENTS, midi_to_hz
from performer.practice.card import signed
from performer.practice.choices import Choices
from performer.practice.ear import Ear
from performer.practice.reading import Reading
from performer.stand.actions import running
from performer.stand.kit import Screen, Ui, blend, columns, stack, take_bottom
from performer.stand.stand import Stand
from sound.speaker import Speaker, Tone

TRUE_CENTS = 5  # an open string is tuned far more finely than a passing note is played
DRAW_SECONDS = 1 / 15
OBOE = 68


class Tuner(Screen):
    title = "Tuner"
    size = (560, 470)

    def __init__(self, stand: Stand, ear: Ear, choices: Choices, speaker: Speaker) -> None:
        self._stand, self._ear, self._choices, self._speaker = stand, ear, choices, speaker
        self._drawn: tuple[object, float] = (None, 0.0)  # what, and when
        ear.open(self)
        if ear.tape and not running(stand):
            ear.tape.rewind(clock.now())

    def closed(self) -> None:
        self._ear.release(self)

    def tick(self, now: float) -> None:
        reading = self._ear.reading
        looks = reading and reading[:2], self._ear.trouble
        if looks != self._drawn[0] and now - self._drawn[1] > DRAW_SECONDS:
            self._drawn = looks, now
            self._stand.redraw()

    def draw(self, ui: Ui) -> None:
        ear, theme, reading = self._ear, ui.theme, self._ear.reading
        controls, rest = take_bottom(ui.rect, ui.px(52), ui.px(14))
        name, words, scale = stack(rest, (4, 1, 3))
        if ear.trouble:
            ui.paragraph(ear.trouble, name.move(0, name.h // 3), 19, theme.bad, align="centre")
        elif reading:
            colour = theme.good if abs(reading.cents) <= TRUE_CENTS else theme.text
            ui.text(reading.name, name, 0.75 * name.h / theme.scale, colour, True, "centre")
            hz = midi_to_hz(reading.pitch, ear.a4)
            ui.text(f"{_verdict(reading)}  ·  {hz:.1f} Hz", words, 20, colour, align="centre")
        else:
            ui.text("Play a note", name, 28, theme.muted, align="centre")
        _draw_scale(ui, scale.inflate(-ui.px(40), -ui.px(16)), reading)
        tuning, give = columns(controls, (2, 1), ui.px(10))
        if ear.conductors_a4:
            ui.text(f"A = {ear.a4:g} Hz, set by the conductor", tuning, align="centre")
        else:
            lower, higher = (partial(self._choices.set_a4, round(ear.a4) + by) for by in (-1, 1))
            ui.stepper(tuning, f"A = {ear.a4:g} Hz", lower, higher)
        ui.button(give, "Give an A", partial(self._stand.background, self._give_a))

    def _give_a(self) -> None:
        self._speaker.play([Tone(69, seconds=4.0)], OBOE)


def _verdict(reading: Reading) -> str:
    cents = abs(reading.cents)
    way = "sharp" if reading.cents > 0 else "flat"
    return "In tune" if cents <= TRUE_CENTS else f"{cents} cents {way}"


def _draw_scale(ui: Ui, rect: Rect, reading: Reading | None) -> None:
    theme, (labels, dial) = ui.theme, take_bottom(rect, ui.px(22))

    def upright(cents: float, width: float, share: float) -> Rect:
        stroke = Rect(0, 0, width, share * dial.h)
        stroke.center = round(dial.centerx + dial.w * cents / 100), dial.centery
        return stroke

    for cents, tint in ((IN_TUNE_CENTS, 0.1), (TRUE_CENTS, 0.35)):
        ui.box(upright(0, dial.w * cents / 50, 0.75), blend(theme.panel, theme.good, tint), 6)
    for cents in range(-50, 51, 5):
        ui.box(upright(cents, ui.px(2), 0.25 if cents % 10 else 0.5), theme.muted, 0)
    for cents, label in ((-50, "♭"), (-30, ""), (0, ""), (30, ""), (50, "♯")):
        place = Rect(upright(cents, ui.px(40), 1).x, labels.y, ui.px(40), labels.h)
        ui.text(label or signed(cents), place, 22 if label else 15, theme.muted, align="centre")
    if reading:
        off = abs(reading.cents)
        colour = theme.good if off <= TRUE_CENTS else theme.bad if reading.way else theme.warn
        ui.box(upright(reading.cents, ui.px(8), 1), colour, 4)
