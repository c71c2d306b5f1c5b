"""One set list: playing through it, and putting it in order."""

from collections.abc import Sequence
from functools import partial

from library.set_lists import Item, SetList, SetLists
from library.shelving import Line, lines_of
from performer.library.pages import Button, Page
from performer.library.tool import LibraryTool
from performer.stand.kit import Picker, Row

Content = tuple[SetList, list[Line]]


class Pieces(Page[Content]):
    def __init__(self, tool: LibraryTool, lists: SetLists, name: str) -> None:
        self.title, self._lists, self._editing = name, lists, False
        super().__init__(tool)

    def read(self) -> Content:
        set_list = self._lists.named(self.title)
        return set_list, lines_of(self.store, set_list)

    def rows(self, content: Content) -> Sequence[Row]:
        set_list, lines = content
        return [
            Row(
                f"{index + 1}. {line.title}",
                partial(self._tapped, set_list, index, line),
                line.settings,
                note="Change" if self._editing else "",
            )
            for index, line in enumerate(lines)
        ]

    def empty(self) -> str:
        return "To add a piece, open it under Scores."

    def buttons(self, content: Content) -> Sequence[Button]:
        set_list, lines = content
        if self._editing or not lines:
            delete = partial(self._lists.delete, self.title)
            ask = partial(self.confirm, "Delete this set list?", "Delete it", delete)
            return [Button("Delete", ask), *[Button("Done", self._switch, True)] * bool(lines)]
        play = partial(self.tool.play, lines[0].item, (set_list, 0))
        return [
            Button("Edit", self._switch),
            Button("Play" if self.tool.alone else "Play alone", play, True),
        ]

    def _switch(self) -> None:
        self._editing = not self._editing
        self.reload()

    def _tapped(self, set_list: SetList, index: int, line: Line) -> None:
        if not self._editing:
            self.tool.play(line.item, (set_list, index))
            return
        lists, name, number = self._lists, self.title, index + 1
        changes = {}
        if present := self._on_the_stand(line.item):
            changes["Save the present tempo, repeats and cuts"] = partial(
                lists.change, name, number, lambda _: present
            )
        if index:
            changes["Play it earlier"] = partial(lists.move, name, number, number - 1)
        if number < len(set_list.items):
            changes["Play it later"] = partial(lists.move, name, number, number + 1)
        changes["Take it out"] = partial(lists.change, name, number, lambda _: None)
        rows = [Row(label, partial(self.change, work)) for label, work in changes.items()]
        self.stand.open(Picker(line.title, lambda: rows))

    def _on_the_stand(self, item: Item) -> Item | None:
        moment = self.stand.moment
        if moment and moment.piece.score == item.score:
            return Item.of(item.score, moment.piece.order, moment.transport.legs[-1])
        return None
