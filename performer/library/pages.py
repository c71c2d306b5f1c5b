"""What the library's screens share: a list under some buttons, read off the frame loop."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from pygame import Rect

from library import adding
from performer.library.tool import LibraryTool
from performer.stand.kit import Picker, Row, Screen, Scroll, Ui, columns, take_bottom, take_top

Content = TypeVar("Content")

BAR, GAP = 52, 10  # points


class Button(NamedTuple):
    label: str
    tap: Callable[[], object]
    primary: bool = False


class Page(Screen, Generic[Content]):
    """Give `read`, which may wait for the disk, and `rows`, which must not."""

    size = (560, 620)

    def __init__(self, tool: LibraryTool) -> None:
        self.tool, self.stand, self.store = tool, tool.stand, tool.stand.store
        self.content: Content | None = None
        self.scroll = Scroll()
        self._rows: Sequence[Row] = ()
        self.reload()

    def read(self) -> Content:
        raise NotImplementedError

    def rows(self, content: Content) -> Sequence[Row]:
        raise NotImplementedError

    def buttons(self, content: Content) -> Sequence[Button]:
        return ()

    def empty(self) -> str:
        """Shown instead of no rows."""
        return "There is no score here."

    def reload(self) -> None:
        self.stand.background(self.read, self._arrived)

    def change(self, work: Callable[[], object], *, closing: bool = False) -> None:
        """Write something, and then bring every open page up to date."""

        def done(_: object) -> None:
            if closing:
                self.stand.dismiss(self)
            self.changed()

        self.stand.background(work, done)

    def add(self, name: str) -> None:
        """Add a file, a folder or an address to the library."""

        def job() -> str:
            return adding.shelve_all(self.store, adding.pending(self.store, name))

        if name:  # an empty one would be the working folder
            self.tool.work("Adding…", job, self.changed)

    def changed(self, notice: object = "") -> None:
        if notice:
            self.stand.notify(str(notice), 6.0)
        for screen in self.stand.screens:
            if isinstance(screen, Page):
                screen.reload()

    def confirm(self, question: str, answer: str, work: Callable[[], object]) -> None:
        rows = [Row(answer, lambda: self.change(work, closing=True)), Row("Keep it", lambda: None)]
        self.stand.open(Picker(question, lambda: rows))

    def draw(self, ui: Ui) -> None:
        self.draw_list(ui, ui.rect)

    def draw_list(self, ui: Ui, rect: Rect) -> None:
        if self.content is None:
            return
        if buttons := self.buttons(self.content):
            bar, rect = take_bottom(rect, ui.px(BAR), ui.px(GAP))
            if self.tool.busy:
                ui.text(self.tool.busy, bar, colour=ui.theme.muted, align="centre")
            else:
                for button, place in zip(
                    buttons, columns(bar, len(buttons), ui.px(GAP)), strict=True
                ):
                    ui.button(place, button.label, button.tap, primary=button.primary)
        if self._rows:
            ui.rows(rect, self._rows, self.scroll)
        else:
            below = take_top(rect, ui.px(BAR))[1].inflate(-ui.px(BAR), 0)
            ui.paragraph(self.empty(), below, colour=ui.theme.muted, align="centre")

    def _arrived(self, content: Content) -> None:
        self.content, self._rows = content, self.rows(content)
        self.stand.redraw()
