"""What only a stand with a window and a terminal of its own needs."""

import sys

from performer.feed import Contact
from performer.stand.header import link_name
from performer.stand.stand import Stand
from performer.stand.tools import Action, Tool
from performer.stand.window import Window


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
        news = (status.contact, status.advice, status.offers)
        if news == self._said or status.contact is Contact.ALONE:
            return
        self._said = news
        lines = [": ".join(filter(None, (link_name(status), status.rehearsal))), status.advice]
        if status.offers:
            labels = ", ".join(offer.label for offer in status.offers)
            lines.append(f"In sight: {labels}. Choose one on the stand, or with --rehearsal.")
        print("\n  ".join(filter(None, lines)), file=sys.stderr)


def allow_full_screen(stand: Stand, window: Window, *, resume: bool) -> None:
    def flip() -> None:
        window.set_full_screen(not window.full_screen)
        stand.settings.set("full screen", window.full_screen)

    action = Action("full screen", "Full screen", flip, "f|f11", "View", lambda: window.full_screen)
    stand.add_action(action)
    if resume and stand.settings.get("full screen"):
        flip()
