"""One score: playing it, editing what the library says of it, and filing it in a set list."""

from collections.abc import Sequence
from functools import partial

from library.cards import Card
from library.catalogue import Catalogue
from library.set_lists import Item, SetList, SetLists
from library.shelving import remove_score
from performer.library.pages import Button, Page
from performer.library.tool import LibraryTool
from performer.stand.kit import Entry, Picker, Row
from protocol.errors import BattutaError


class Details(Page[Card]):
    size = (560, 490)

    def __init__(self, tool: LibraryTool, card: Card) -> None:
        self.title, self._id = card.title, card.id
        super().__init__(tool)

    def read(self) -> Card:
        return Catalogue(self.store).named(self._id)

    def rows(self, content: Card) -> Sequence[Row]:
        self.title = content.title
        texts = {
            "title": content.title,
            "composer": content.composer,
            "tags": ", ".join(content.tags),
        }
        texts |= {"source": content.source, "rights": content.rights}
        rows = [
            Row(name.title(), partial(self._ask, name, text), text or "—")
            for name, text in texts.items()
        ]
        return [*rows, Row("Parts", detail=", ".join(content.parts))]

    def buttons(self, content: Card) -> Sequence[Button]:
        return [
            Button("Remove", partial(self._remove, content)),
            Button(
                "Set list…",
                lambda: self.stand.background(SetLists(self.store).all, self._pick_list),
            ),
            Button(
                "Play" if self.tool.alone else "Play alone",
                partial(self.tool.play, Item(content.id)),
                True,
            ),
        ]

    def _remove(self, card: Card) -> None:
        if self.stand.moment and self.stand.moment.piece.score == card.id:
            raise BattutaError("the piece that is on the stand cannot be removed")
        remove = partial(remove_score, self.store, card)
        self.confirm("Remove its file?", "Remove it from this stand", remove)

    def _ask(self, name: str, text: str) -> None:
        def save(typed: str) -> None:
            edit = partial(Catalogue(self.store).edit, self._id)
            self.change(lambda: edit(tags=[typed]) if name == "tags" else edit(**{name: typed}))

        hint = "With commas between them." if name == "tags" else ""
        self.stand.open(Entry(name.title(), save, hint=hint, value=text))

    def _pick_list(self, set_lists: list[SetList]) -> None:
        rows = [Row(each.name, partial(self._append, each.name)) for each in set_lists]
        rows.append(
            Row("A new set list…", lambda: self.stand.open(Entry("Its name", self._append)))
        )
        self.stand.open(Picker("Add to a set list", lambda: rows))

    def _append(self, name: str) -> None:
        append = partial(SetLists(self.store).append, name, [Item(self._id)])
        self.stand.background(append, lambda set_list: self.changed(f"Added to {set_list.name}"))
