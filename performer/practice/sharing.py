"""Sends the podium a few numbers for each bar of a take, if the player has chosen to."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Protocol, runtime_checkable

from library.takes import Take
from performer.listening.comments import by_bar
from performer.listening.grades import Report, Rubric
from performer.listening.rubrics import ensemble
from performer.practice.choices import Choices
from performer.stand.stand import Stand
from protocol.errors import BattutaError

PATH, FORMAT = "/sections", 1
RETRY_SECONDS = (0, 1, 2, 4, 8, 15)


@runtime_checkable
class Linked(Protocol):
    """The feed of a stand in a rehearsal."""

    def request(self, method: str, path: str, body: bytes | None = None) -> bytes: ...


def summary(take: Take, report: Report) -> bytes:
    """By the usual thresholds, whatever the player's own, so that sections can be compared."""
    notes = (replace(n, **ensemble(n.cents, n.late_ms, Rubric())._asdict()) for n in report.notes)
    bars = [
        [bar.bar, bar.notes, bar.pitch_faults, bar.rhythm_faults, bar.cents, bar.late_ms]
        for bar in by_bar(replace(report, notes=tuple(notes)))
    ]
    plain = {"format": FORMAT, "piece": take.piece, "part": take.part, "bars": bars}
    return json.dumps(plain).encode()


class Sharing:
    def __init__(self, stand: Stand, choices: Choices) -> None:
        self._stand, self._choices = stand, choices
        self._turn, self._closing = threading.Lock(), threading.Event()
        stand.on_close(self._closing.set)

    def offer(self, take: Take, report: Report) -> None:
        """A take in which nothing was heard tells of the microphone, not of the section."""
        if self._choices.share.on() and any(note.cents is not None for note in report.notes):
            self._post(lambda: self._send("POST", summary(take, report)))

    def withdraw(self) -> None:
        self._post(lambda: self._send("DELETE", None))

    def _post(self, send: Callable[[], None]) -> None:
        """Not as one of the stand's chores: no saving must wait for the Wi-Fi."""

        def in_turn() -> None:
            with self._turn:
                send()

        threading.Thread(target=in_turn, name="sharing", daemon=True).start()

    def _send(self, method: str, body: bytes | None) -> None:
        for wait in RETRY_SECONDS:
            link = self._stand.feed
            if self._closing.wait(wait) or not isinstance(link, Linked):
                return
            if body and not self._choices.share.on():
                return
            with suppress(BattutaError):  # the stand already shows that the link is down
                link.request(method, PATH, body)
                return
