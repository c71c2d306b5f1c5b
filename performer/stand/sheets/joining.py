"""Joining a rehearsal, and how the link to it is doing."""

from functools import partial
from ipaddress import IPv4Address
from typing import TYPE_CHECKING

from performer.feed import Contact
from performer.stand.kit import DIGITS, Entry, Row, Screen, Scroll, Ui, take_top
from performer.stand.kit.text import sentence
from protocol.cues import whole
from protocol.errors import BattutaError
from protocol.wire import DEFAULT_PORT

if TYPE_CHECKING:
    from performer.stand.stand import Stand

STATES = {
    Contact.IN_STEP: "This stand is in step with the conductor.",
    Contact.ON_ITS_OWN: "This stand is on its own. It keeps the last tempo, and rejoins by itself.",
}
REFRESH_SECONDS = 1.0
ADDRESS_KEYS = ("1 2 3 ⌫", "4 5 6 :", "7 8 9 .", "0")


def code_entry(stand: "Stand") -> Entry:
    status = stand.feed.status
    hint = status.advice or "Ask the conductor for it."
    title = f"Code for {status.rehearsal}" if status.rehearsal else "Code"
    return Entry(title, lambda code: stand.feed.choose(code=code), DIGITS, hint)


def address_entry(stand: "Stand") -> Entry:
    """For a network that blocks zeroconf. Numbers only: looking a name up could take seconds."""

    def look(typed: str) -> None:
        host, _, port = typed.removeprefix("http://").partition("/")[0].partition(":")
        try:
            host = str(IPv4Address(host))
        except ValueError:
            raise BattutaError("an address is four numbers, such as 192.168.1.20") from None
        stand.feed.look_around((host, whole(port, "a port", 1, 65535) if port else DEFAULT_PORT))

    hint = "It is in the link that the conductor shows."
    return Entry("The conductor's address", look, ADDRESS_KEYS, hint)


def joining_rows(stand: "Stand") -> list[Row]:
    status = stand.feed.status
    rows = [
        Row(offer.label, partial(stand.feed.choose, offer=offer.id), note="Join")
        for offer in status.offers
    ]
    if status.contact is Contact.NEEDS_CODE:
        rows.insert(0, Row("Type the code…", lambda: stand.open(code_entry(stand))))
    if status.contact in (Contact.SEARCHING, Contact.ON_ITS_OWN):
        rows.append(Row("Type its address…", lambda: stand.open(address_entry(stand))))
    return rows


class LinkSheet(Screen):
    size = (480, 340)

    def __init__(self, stand: "Stand") -> None:
        self._stand, self._scroll, self._drawn = stand, Scroll(), 0.0
        self.title = stand.feed.status.rehearsal or "Rehearsal"

    def tick(self, now: float) -> None:
        if now - self._drawn > REFRESH_SECONDS:
            self._drawn = now
            self._stand.feed.look_around()
            self._stand.redraw()

    def draw(self, ui: Ui) -> None:
        status = self._stand.feed.status
        state = STATES.get(status.contact, "This stand has not joined a rehearsal yet.")
        words = ui.paragraph(
            sentence(f"{state}\n{status.advice}".strip()), ui.rect.inflate(-ui.px(14), 0)
        )
        rows = joining_rows(self._stand)
        if status.error_ms is not None:
            rows.append(Row("Clock", note=f"within {max(status.error_ms, 0.1):.1f} ms"))
            rows.append(Row("Packets lost", note=f"{status.loss:.0%}"))
        ui.rows(take_top(ui.rect, words.h, ui.px(12))[1], rows, self._scroll)
