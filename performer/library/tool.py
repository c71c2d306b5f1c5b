"""Plugs the library into the stand, and puts its pieces on it."""

import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from performer.feed import Contact, Feed
from performer.solo import Solo
from performer.stand.stand import Stand
from performer.stand.tools import Action, Tool
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from library.set_lists import Item, SetList
    from performer.library.keeper import Keeper

Result = TypeVar("Result")


class LibraryTool(Tool):
    def __init__(self, stand: Stand, join: Callable[[], Feed]) -> None:
        self.stand, self._join = stand, join
        self.busy = ""  # what the long job is, while there is one
        self.playing: tuple[SetList, int] | None = None  # and the index of the piece
        self._feed: Feed | None = None
        self._keeper: Keeper | None = None
        stand.add_action(Action("library", "Library…", self.open, "o", "Library"))
        for label, step, key in (("Next piece", 1, "n"), ("Previous piece", -1, "")):
            turn, has = partial(self._turn, step), partial(self._has, step)
            stand.add_action(
                Action(label.lower(), label, turn, key, "Library", available=has, in_concert=True)
            )
        stand.add_action(
            Action(
                "join", "Join a rehearsal", self._rejoin, "", "Library", None, lambda: self.alone
            )
        )
        stand.on_close(self._let_go)

    @property
    def alone(self) -> bool:
        return self.stand.feed.status.contact is Contact.ALONE

    def tick(self, now: float) -> None:
        if self.stand.feed is self._feed:
            return
        self._let_go()
        self._feed, self.playing = self.stand.feed, None
        if not self.alone:
            from performer.library.keeper import Keeper
            from performer.link import Link

            if isinstance(self._feed, Link):
                self._keeper = Keeper(self._feed, self.stand.store)

    def open(self) -> None:
        from performer.library.shelves import Shelves

        self.stand.open(Shelves(self))

    def play(self, item: "Item", within: "tuple[SetList, int] | None" = None) -> None:
        """Practise a piece alone, which leaves the rehearsal."""
        from library.shelving import open_item

        def prepare() -> Solo:
            return Solo(*open_item(self.stand.store, item))

        def show(solo: Solo) -> None:
            self._swap(solo)
            self.playing = within

        self.work("Opening…", prepare, show)

    def work(self, what: str, job: Callable[[], Result], done: Callable[[Result], object]) -> None:
        """Run a long job on a thread of its own, so that no mark waits behind it to be saved."""
        if self.busy:
            raise BattutaError(f"One moment. {self.busy}")

        def run() -> None:
            try:
                self.stand.soon(partial(finish, partial(done, job())))
            except Exception as error:
                self.stand.soon(partial(finish, partial(_raise, error)))

        def finish(then: Callable[[], object]) -> None:
            self.busy = ""
            self.stand.redraw()
            then()

        self.busy = what
        self.stand.redraw()
        threading.Thread(target=run, name="library job", daemon=True).start()

    def _swap(self, feed: Feed) -> None:
        while self.stand.screens:
            self.stand.dismiss()
        self.stand.swap_feed(feed)
        self.tick(0.0)

    def _rejoin(self) -> None:
        self.work("Joining…", self._join, self._swap)

    def _has(self, step: int) -> bool:
        return self.playing is not None and 0 <= self.playing[1] + step < len(self.playing[0].items)

    def _turn(self, step: int) -> None:
        if self.playing and self._has(step):
            set_list, index = self.playing[0], self.playing[1] + step
            self.play(set_list.items[index], (set_list, index))

    def _let_go(self) -> None:
        if self._keeper:
            self._keeper.close()
        self._keeper = None


def _raise(error: Exception) -> None:
    raise error
