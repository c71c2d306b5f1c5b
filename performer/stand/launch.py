"""What only a stand with a window and a terminal of its own needs."""

import sys
from collections import deque
from pathlib import Path

from notation.engraving.client import Engraving
from performer.feed import Contact, Feed
from performer.stand.actions import running
from performer.stand.header import link_name
from performer.stand.stand import Stand
from performer.stand.tools import Action, Tool
from performer.stand.window import Window
from protocol.piece import Piece


class Starter(Tool):
    """Starts the music once it can be read."""

    def __init__(self, stand: Stand) -> None:
        self._stand = stand

    def tick(self, now: float) -> None:
        if self._stand.desk.ready:
            self._stand.remove_tool(self)
            self._stand.cue("start")


class Narrator(Tool):
    """Says in the terminal how the link is doing."""

    def __init__(self, stand: Stand) -> None:
        self._stand = stand
        self._said: object = None

    def tick(self, now: float) -> None:
        status = self._stand.feed.status
        news = (status.contact, status.advice, status.offers, status.may_cue)
        if news == self._said or status.contact is Contact.ALONE:
            return
        self._said = news
        lines = [": ".join(filter(None, (link_name(status), status.rehearsal))), status.advice]
        if status.offers:
            labels = ", ".join(offer.label for offer in status.offers)
            lines.append(f"In sight: {labels}. Choose one on the stand, or with --rehearsal.")
        print("\n  ".join(filter(None, lines)), file=sys.stderr)


class Forerunner(Tool):
    """While the music stands still, engraves the first screen of each piece that is to come."""

    def __init__(self, stand: Stand) -> None:
        self._stand = stand
        self._feed: Feed | None = None
        self._fetched: deque[tuple[Piece, Path]] = deque()
        self._engraving: Engraving | None = None

    def tick(self, now: float) -> None:
        stand, view = self._stand, self._stand.view
        if stand.feed is not self._feed:
            self._listen_to(stand.feed)
        if self._engraving:
            self._finish(self._engraving)
        elif self._fetched and view and view.layout.complete and not running(stand):
            piece, path = self._fetched.popleft()
            if stand.preferences.kept(piece)[0] and path != stand.score_file:
                wish = stand.preferences.wish(view.area, unrolled=True, piece=piece)
                self._engraving = stand.desk.engraver.open(path, piece, wish)

    def _listen_to(self, feed: Feed) -> None:
        fetched: deque[tuple[Piece, Path]] = deque()
        self._feed, self._fetched = feed, fetched
        feed.on_score(lambda piece, path: fetched.append((piece, path)))

    def _finish(self, engraving: Engraving) -> None:
        """Closed, it stays in the engraver's cache."""
        layout = engraving.layout
        lines = layout.lines_between(0, engraving.view.extent) if layout else ()
        drawn = lines and all(engraving.picture(line.index) for line in lines)
        if drawn or engraving.error or engraving.closed:
            engraving.close()
            self._engraving = None


def allow_full_screen(stand: Stand, window: Window, *, resume: bool) -> None:
    def flip() -> None:
        window.set_full_screen(not window.full_screen)
        stand.settings.set("full screen", window.full_screen)

    action = Action("full screen", "Full screen", flip, "f|f11", "View", lambda: window.full_screen)
    stand.add_action(action)
    if resume and stand.settings.get("full screen"):
        flip()
