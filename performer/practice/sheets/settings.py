"""The sheet on which a player chooses the rubric, its thresholds and the graphs."""

from collections.abc import Callable, Iterator
from functools import partial

from pygame import Rect

from performer.listening.grades import RUBRICS, Rubric
from performer.practice.choices import Choices
from performer.scene.graphs import GRAPHS
from performer.stand.kit import Row, Screen, Scroll, Ui, columns, stack

Draw = Callable[[Ui, Rect], None]
ROW = 54  # points
# A threshold's label, unit, step, least and greatest.
THRESHOLDS = {
    "cents": ("In tune within", "cents", 5, 5, 50),
    "ms": ("In time within", "ms", 10, 20, 200),
}
SOLFEGE = (
    "Pitch is green when 3/4 of a note is within 50 cents. "
    "Rhythm is green when it gets there in its first third."
)


class SettingsSheet(Screen):
    title = "Grades and graphs"
    size = (540, 0)

    def __init__(
        self, choices: Choices, calibrate: Callable[[], None], changed: Callable[[], None]
    ) -> None:
        self._choices, self._calibrate, self._changed = choices, calibrate, changed
        self._scroll = Scroll()

    def closed(self) -> None:
        self._changed()

    def height(self, ui: Ui, width: int) -> int:
        return ui.px(ROW) * len(list(self._rows()))

    def draw(self, ui: Ui) -> None:
        rows = list(self._rows())
        with ui.scrolled(ui.rect, self.height(ui, ui.rect.w), self._scroll) as whole:
            for row, rect in zip(rows, stack(whole, len(rows)), strict=True):
                ui.row(rect, row) if isinstance(row, Row) else row(ui, rect)

    def _rows(self) -> Iterator[Draw | Row]:
        choices, graphs = self._choices, self._choices.graphs
        yield self._rubric
        if choices.rubric.name == Rubric().name:
            yield from (partial(self._threshold, name) for name in THRESHOLDS)
        else:
            yield _explain_solfege
            yield lambda ui, rect: None  # the other rubric's second row: nothing moves
        yield Row("Microphone delay…", self._calibrate, note=f"{choices.latency_ms} ms")
        yield Row("Pitch over the staff", choices.hide_line.flip, on=not choices.hide_line.on())
        yield Row("Under the staff", heading=True)
        for name, graph in GRAPHS.items():
            flipped = [other for other in GRAPHS if (other in graphs) != (other == name)]
            yield Row(graph.label, partial(choices.set_graphs, flipped), on=name in graphs)

    def _rubric(self, ui: Ui, rect: Rect) -> None:
        place, chosen = rect.inflate(0, -ui.px(6)), RUBRICS.index(self._choices.rubric.name)
        pick = self._choices.set_rubric
        ui.choice(place, ("Ensemble", "Solfège"), chosen, lambda i: pick(name=RUBRICS[i]))

    def _threshold(self, name: str, ui: Ui, rect: Rect) -> None:
        (label, unit, step, least, most), value = (
            THRESHOLDS[name],
            getattr(self._choices.rubric, name),
        )
        left, right = columns(rect.inflate(0, -ui.px(6)), (1, 1))
        less, more = (
            partial(self._choices.set_rubric, **{name: min(max(value + by, least), most)})
            for by in (-step, step)
        )
        ui.text(label, left.inflate(-ui.px(14), 0), 18)
        ui.stepper(right, f"±{value:g} {unit}", less, more)


def _explain_solfege(ui: Ui, rect: Rect) -> None:
    place = Rect(rect.x + ui.px(7), rect.y + ui.px(14), rect.w - ui.px(14), 2 * rect.h)
    ui.paragraph(SOLFEGE, place, 16, ui.theme.muted)
