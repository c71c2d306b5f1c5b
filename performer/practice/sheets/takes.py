"""The list of saved takes, and the sheet about the one that is on the stand."""

from functools import partial

from pygame import Rect

from library.takes import Take
from performer.listening.picture import LEGEND
from performer.listening.symbols import sign
from performer.practice.card import scores
from performer.practice.review import Review
from performer.stand.kit import (
    Picker,
    Row,
    Screen,
    Scroll,
    Ui,
    columns,
    stack,
    take_bottom,
    take_left,
    take_top,
)
from performer.stand.stand import Stand

KEY_ROW, BUTTON, GAP = 28, 50, 8  # points
EXPORTS = {"Save picture": ".png", "Save CSV": ".csv", "Save sound": ".flac"}


def heading(take: Take) -> str:
    return f"{take.student or take.part_name}, bar{'s' * ('–' in take.bars)} {take.bars}"


class TakeList(Picker):
    size = (600, 0)

    def __init__(self, stand: Stand, review: Review) -> None:
        super().__init__("Takes", lambda: self._listed)
        self._stand, self._review, self._listed = stand, review, [Row("One moment…")]
        stand.background(review.takes.all, self._list)

    def _list(self, takes: list[Take]) -> None:
        self._listed = [
            Row(
                take.title,
                partial(self._review.open, take),
                f"{heading(take)}  ·  {take.date}",
                f"{take.pitch_score:.2f}  ·  {take.rhythm_score:.2f}" if take.grades else "",
            )
            for take in reversed(takes)
        ] or [Row("No takes yet", detail="Switch on Listen and grade, and play a passage.")]
        self._stand.redraw()


class TakeSheet(Screen):
    size = (600, 0)

    def __init__(self, review: Review) -> None:
        assert review.shown
        self._review, self._scroll, self._doomed = review, Scroll(), False
        self._take, report = review.shown.take, review.shown.report
        self.title = scores(report)
        rubric = report.rubric
        limits = f"in tune within {rubric.cents:g} cents and in time within {rubric.ms:g} ms"
        judged = "by the solfège rubric" if rubric.name == "solfege" else limits
        self._facts = f"{heading(self._take)}, {self._take.date}. Out of 5, {judged}."
        self._comments = "\n".join(review.shown.comments)

    def height(self, ui: Ui, width: int) -> int:
        return self._words_height(ui, width) + ui.px(2 * (BUTTON + GAP) + GAP)

    def draw(self, ui: Ui) -> None:
        gap = ui.px(GAP)
        buttons, words = take_bottom(ui.rect, ui.px(2 * BUTTON + GAP), 2 * gap)
        with ui.scrolled(words, self._words_height(ui, words.w), self._scroll) as whole:
            rest = whole.inflate(-ui.px(14), 0)
            rest = take_top(rest, ui.paragraph(self._facts, rest, 15, ui.theme.muted).h, gap)[1]
            rest = take_top(rest, ui.paragraph(self._comments, rest, 18).h, gap)[1]
            _draw_key(ui, take_top(rest, ui.px(3 * KEY_ROW))[0])
        saving, deleting = stack(buttons, 2, gap)
        for (label, form), place in zip(EXPORTS.items(), columns(saving, 3, gap), strict=True):
            ui.button(place, label, partial(self._review.export, self._take, form), size=16)
        label = "Tap again to delete it for good" if self._doomed else "Delete this take"
        ui.button(deleting, label, self._delete, "trash", on=self._doomed, size=16)

    def _words_height(self, ui: Ui, width: int) -> int:
        width -= ui.px(14)
        facts = ui.paragraph_height(self._facts, width, 15)
        return facts + ui.paragraph_height(self._comments, width, 18) + ui.px(3 * KEY_ROW + 2 * GAP)

    def _delete(self) -> None:
        if self._doomed:
            self._review.delete(self._take)
        self.finished, self._doomed = self._doomed, True


def _draw_key(ui: Ui, rect: Rect) -> None:
    title, *rows = stack(rect, 3)
    ui.text(
        "Under each note: pitch above, rhythm below. Tap one for figures.",
        title,
        14,
        ui.theme.muted,
    )
    places = [place for row in rows for place in columns(row, (len(LEGEND) + 1) // 2)]
    for (colour, fault, meaning), place in zip(LEGEND, places, strict=False):
        picture = sign(colour, fault, ui.px(16), ui.theme.dark)
        ui.surface.blit(picture, picture.get_rect(midleft=place.midleft))
        ui.text(meaning, take_left(place, ui.px(22))[1], 14, ui.theme.muted)
