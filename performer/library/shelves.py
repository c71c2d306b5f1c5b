"""The library's first screen: scores, set lists and remote folders."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from library import programmes
from library.cards import Card
from library.catalogue import Catalogue
from library.set_lists import SetList, SetLists
from library.wording import counted
from performer.library.details import Details
from performer.library.files import Files
from performer.library.pages import BAR, GAP, Button, Page
from performer.library.set_lists import Pieces
from performer.library.tool import LibraryTool
from performer.stand.kit import Entry, Row, Scroll, Ui, take_right, take_top

SCORES, SET_LISTS, REMOTE = TABS = ("Scores", "Set lists", "Remote")
MOST_SHOWN = 200  # scores; a search narrows them down


class Shelves(Page[list[Row]]):
    title, full = "Library", True

    def __init__(self, tool: LibraryTool) -> None:
        self.tab, self.words = SCORES, ""
        super().__init__(tool)

    def empty(self) -> str:
        if self.tab == SET_LISTS:
            return "Each rehearsal's programme is kept here. To make your own, open a score."
        if self.tab == REMOTE:
            return "Add a WebDAV folder, such as one on Nextcloud, to fetch scores and to sync."
        if self.words:
            return "No score matches."
        return "The pieces of each rehearsal are kept here. You can also add files of your own."

    def read(self) -> list[Row]:
        return {SCORES: self._scores, SET_LISTS: self._set_lists, REMOTE: self._remotes}[self.tab]()

    def rows(self, content: list[Row]) -> Sequence[Row]:
        return content

    def buttons(self, content: list[Row]) -> Sequence[Button]:
        if self.tab == SCORES:
            return [
                Button("Add files…", self._choose_files),
                Button("Add an address…", self._ask_for_address),
            ]
        return [Button("Add a WebDAV folder…", self._add_remote)] if self.tab == REMOTE else []

    def draw(self, ui: Ui) -> None:
        top, rest = take_top(ui.rect, ui.px(BAR), ui.px(GAP))
        ui.choice(top, TABS, TABS.index(self.tab), self._turn_to)
        if self.tab == SCORES:
            field, rest = take_top(rest, ui.px(BAR), ui.px(GAP))
            if self.words:
                cross, field = take_right(field, field.h, ui.px(GAP))
                ui.button(cross, tap=partial(self._search, ""), icon="close")
            ui.button(field, self.words or "Search", self._ask_for_words, icon="search")
        self.draw_list(ui, rest)

    def _turn_to(self, index: int) -> None:
        self.tab, self.content, self.scroll = TABS[index], None, Scroll()
        self.reload()

    def _search(self, words: str) -> None:
        self.words, self.scroll = words, Scroll()
        self.reload()

    def _ask_for_words(self) -> None:
        hint = "Words of a title, composer, instrument or tag."
        self.stand.open(
            Entry("Search", self._search, hint=hint, value=self.words, changed=self._search)
        )

    def _choose_files(self) -> None:
        self.stand.open(Files(self.tool, Path.home()))

    def _ask_for_address(self) -> None:
        hint = "Such as https://example.org/march.mxl, or a path on this stand."
        self.stand.open(Entry("Address", self.add, hint=hint))

    def _scores(self) -> list[Row]:
        cards = Catalogue(self.store).search(self.words, limit=MOST_SHOWN + 1)
        rows = [self._score(card) for card in cards[:MOST_SHOWN]]
        return rows + [Row("Search to see the others", heading=True)] * (len(cards) > MOST_SHOWN)

    def _score(self, card: Card) -> Row:
        detail = " · ".join(filter(None, (card.composer, *card.tags)))
        return Row(
            card.title, lambda: self.stand.open(Details(self.tool, card)), detail, card.scoring
        )

    def _set_lists(self) -> list[Row]:
        own, kept = SetLists(self.store), programmes.kept(self.store)
        rows = [self._set_list(own, each, "") for each in own.all()]
        return rows + [self._set_list(kept, each, "Kept from a rehearsal") for each in kept.all()]

    def _set_list(self, lists: SetLists, set_list: SetList, detail: str) -> Row:
        def show() -> None:
            self.stand.open(Pieces(self.tool, lists, set_list.name))

        return Row(set_list.name, show, detail, counted(len(set_list.items), "piece"))

    def _remotes(self) -> list[Row]:
        from library.remote import accounts  # slow to import, so only here and off the frame loop
        from performer.library.remotes import visit

        return [
            Row(each.name, partial(visit, self, each), each.url)
            for each in accounts.listed(self.store)
        ]

    def _add_remote(self) -> None:
        from performer.library.remotes import ask_for_account

        ask_for_account(self)
