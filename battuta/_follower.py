"""Following a rehearsal from a program of your own."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from machine import clock

POLL_SECONDS = 0.02


@dataclass(frozen=True, slots=True)
class Place:
    """Where the music is."""

    title: str
    bar: str  # as printed
    beat: int  # from 1
    beats_per_bar: int
    tempo: float  # beats a minute
    quarter: float  # quarter notes from the start, in play order
    playing: bool


class Follower:
    """Finds a rehearsal, joins it, and keeps the conductor's time until it is closed."""

    def __init__(
        self,
        rehearsal: str | None = None,
        *,
        conductor: tuple[str, int] | None = None,
        code: str = "",
    ) -> None:
        """Give a name or an address, or neither for the only rehearsal in sight."""
        from library.store import Store
        from performer.link import Link

        self._link = Link(Store(), rehearsal, conductor, code, name="follower")
        self._link.report(part="", ready=True)
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def place(self) -> Place | None:
        """Where the music is now; None until the conductor is found. Never waits."""
        return self._look()[0]

    def beats(self) -> Iterator[Place]:
        """Wait for each beat of the music, and yield as it falls. Ends when closed."""
        last = None
        while not self._closed:
            place, beat, remaining = self._look()
            if place and place.playing and beat != last:
                yield place
            else:
                time.sleep(min(remaining, POLL_SECONDS))
            last = beat if place and place.playing else None

    def close(self) -> None:
        self._closed = True
        self._link.close()

    def _look(self) -> tuple[Place | None, object, float]:
        """The place, something that differs from beat to beat, and the seconds left of this one."""
        if not (moment := self._link.moment(clock.now())):
            return None, None, POLL_SECONDS
        at, title = moment.position, moment.piece.title
        place = Place(title, at.bar.number, at.beat + 1, at.beats, at.bpm, at.quarter, at.playing)
        remaining = (1 - at.phase) * 60 / at.bpm if at.playing else POLL_SECONDS
        return place, (at.index, at.beat), remaining
