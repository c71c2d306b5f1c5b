"""Marks as a tool of the stand."""

from collections.abc import Callable

from pygame import Surface

from library.marks.book import Book
from library.marks.cuts import PLAYED, keep_cuts
from performer.feed import Contact, Feed
from performer.link.node import Link
from performer.marks.courier import Courier
from performer.marks.layers import LayersSheet
from performer.marks.overlay import Overlay
from performer.marks.pad import Pad
from performer.marks.palette import Palette
from performer.marks.pencil import Pencil
from performer.marks.printer import Printer
from performer.stand.kit import Entry, Pointer, Ui
from performer.stand.stand import Stand
from performer.stand.tools import Action, Tool
from performer.stand.view import View
from protocol.marks.exchange import NOTICE
from protocol.marks.layer import MINE, SECTION

HIDDEN = "hidden marks"  # a setting: the names of layers


class MarksTool(Tool):
    def __init__(self, stand: Stand) -> None:
        self.stand, self.in_hand = stand, False
        self.hidden = frozenset[str](stand.settings.get(HIDDEN, ()))
        self.pad = Pad(Book(stand.store))
        self.overlay = Overlay(self.pad)
        self.pencil = Pencil(self.pad, self.overlay, self._ask_text)
        self.courier: Courier | None = None
        self._palette = Palette(self.pad, self.pencil, self.status, self._open_layers, self.flip)
        self._printer = Printer(stand, self.pad)
        self._feed: Feed | None = None
        self._heard: object = None
        self._told = ("", "", False)
        self.pad.on_saved = self._send
        stand.add_tool(self)
        stand.on_close(self._close)
        for action in self._actions():
            stand.add_action(action)

    @property
    def leads(self) -> bool:
        return any(map(self.pencil.leads, self.pad.page.parts))

    def status(self) -> str:
        if not self.pad.saved:
            return "Not saved" if self.pad.trouble else "Saving…"
        shared = self.courier and self.courier.shared
        return "Saved" if shared or self.pencil.layer == MINE else "Saved here"

    def flip(self) -> None:
        """Take up the pencil, or put it down."""
        self.in_hand = not self.in_hand
        self.pencil.drop()
        if self.in_hand:
            self.write_in(self.pencil.layer)

    def write_in(self, layer: str) -> None:
        self.pencil.layer = layer
        if layer in self.hidden:
            self.flip_layer(layer)

    def flip_layer(self, layer: str) -> None:
        self.hidden ^= {layer}
        self.stand.settings.set(HIDDEN, sorted(self.hidden))

    def tick(self, now: float) -> None:
        stand = self.stand
        self._follow_feed()
        if stand.view and self.overlay.work(stand.view, stand.theme, self.hidden):
            stand.redraw()
        if self.in_hand and stand.locked:
            self.flip()
        if self.pencil.layer == SECTION and not self.leads:
            self.pencil.layer = MINE
        if (told := (self.pad.trouble, self.status(), self.leads)) != self._told:
            if told[0] and told[0] != self._told[0] and not self.pad.saved:
                stand.notify(f"Your last marks are not saved: {told[0]}", 10)
            self._told = told
            stand.redraw()

    def music_changed(self) -> None:
        moment, parts = self.stand.moment, self.stand.parts
        if moment and parts:
            if (moment.piece.score, parts) != (self.pad.page.score, self.pad.page.parts):
                self.pencil.drop()
            self.pencil.part_names = moment.piece.parts
            self.pad.open(moment.piece.score, parts)
            if self.courier:
                self.courier.open(moment.piece, parts)
                store, piece = self.stand.store, moment.piece
                self.stand.background(
                    lambda: keep_cuts(store, piece.score, piece.order.cuts, PLAYED)
                )

    def draw_under(self, surface: Surface, view: View) -> None:
        self.overlay.draw(surface, view)
        self.pencil.draw(surface, view, self.stand.theme, under=True)

    def draw_over(self, surface: Surface, view: View) -> None:
        self.pencil.draw(surface, view, self.stand.theme, under=False)

    def draw_controls(self, ui: Ui) -> None:
        if self.in_hand:
            self._palette.draw(ui)

    def pointer(self, event: Pointer) -> bool:
        view = self.stand.view
        return bool(self.in_hand and view and self.pencil.pointer(event, view))

    def key(self, name: str) -> bool:
        if leaving := self.in_hand and name == "escape":
            self.flip()
        return leaving

    def _actions(self) -> list[Action]:
        def shown() -> bool:
            return self.stand.view is not None

        def printable() -> bool:
            return self._printer.ready

        def in_hand() -> bool:
            return self.in_hand

        return [
            Action("pencil", "Pencil", self.flip, "a", "Marks", in_hand, shown, "pencil"),
            Action("marks", "Layers and key…", self._open_layers, "", "Marks", available=shown),
            Action("pdf", "Save as PDF", self._print, "", "Marks", available=printable),
            Action("undo", "Undo a mark", self.pad.undo, "ctrl+z"),
            Action("redo", "Redo a mark", self.pad.redo, "ctrl+y"),
        ]

    def _follow_feed(self) -> None:
        feed = self.stand.feed
        if feed is not self._feed:
            if self.courier:
                self.courier.close()
            self._feed, self.courier = feed, None
            if isinstance(feed, Link):
                self.courier = courier = Courier(self.pad.book, feed.request, self.pad.look)
                feed.on_score(lambda piece, _: courier.expect(piece))
                self.music_changed()
        heard = (feed.notices.get(NOTICE), feed.status.contact is Contact.IN_STEP)
        if heard != self._heard:
            self._heard = heard
            self._send()

    def _send(self) -> None:
        if courier := self.courier:
            courier.go()

    def _ask_text(self, done: Callable[[str], None]) -> None:
        self.stand.open(Entry("Write", done))

    def _print(self) -> None:
        self._printer.start(self.hidden)

    def _open_layers(self) -> None:
        self.stand.open(LayersSheet(self))

    def _close(self) -> None:
        self.pad.close()
        if self.courier:
            self.courier.close()
