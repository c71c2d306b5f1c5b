"""Who has joined, how they are hearing, and who has dropped out."""

from dataclasses import dataclass, field
from typing import Any

from protocol.errors import BattutaError
from protocol.pacing import Reception
from protocol.wire import Address, clipped

PRESENT_SECONDS = 4.0  # ten reports
MOST_SEATS = 4096


@dataclass(frozen=True, slots=True)
class Report:
    name: str = ""
    part: str = ""
    ready: bool = False
    error_ms: float = 0.0
    reception: Reception = field(default_factory=Reception)


@dataclass(slots=True)
class Seat:
    id: str
    report: Report
    seen: float
    # The rest is for stands that are reached by UDP, and so not for browsers.
    address: Address | None = None
    serial: int = -1
    refreshed: float = 0.0
    interval: float = 0.0  # from then to the next refresh
    topics: frozenset[str] = frozenset()

    def is_present(self, now: float) -> bool:
        return now - self.seen < PRESENT_SECONDS


class Roster:
    def __init__(self) -> None:
        self.seats: dict[str, Seat] = {}

    def report(self, stand: str, now: float, report: Report) -> Seat:
        if seat := self.seats.get(stand):
            seat.report, seat.seen = report, now
            return seat
        if len(self.seats) >= MOST_SEATS:
            self.leave(min(self.seats.values(), key=lambda seat: seat.seen).id)
        seat = self.seats[stand] = Seat(stand, report, now)
        return seat

    def leave(self, stand: str) -> None:
        self.seats.pop(stand, None)

    def present(self, now: float) -> list[Seat]:
        return [seat for seat in self.seats.values() if seat.is_present(now)]

    def listeners(self, topic: str, now: float) -> list[Seat]:
        return [seat for seat in self.present(now) if topic in seat.topics]

    def find(self, word: str, now: float) -> Seat:
        """The one present stand with this id, name or part."""
        found = [
            seat
            for seat in self.present(now)
            if word.casefold()
            in (seat.id, seat.report.name.casefold(), seat.report.part.casefold())
        ]
        if not found:
            raise BattutaError(f"no stand here has the name or part {word!r}")
        if len(found) > 1:
            raise BattutaError(f"{word!r} could be any of {', '.join(s.id for s in found[:8])}")
        return found[0]

    def describe(self, now: float) -> list[dict[str, Any]]:
        return [
            {
                "id": seat.id,
                "name": clipped(seat.report.name),
                "part": clipped(seat.report.part),
                "ready": bool(seat.report.ready),
                "present": seat.is_present(now),
                "error_ms": round(seat.report.error_ms, 2),
                "loss": round(seat.report.reception.loss, 3),
                "browser": seat.address is None,
            }
            for seat in self.seats.values()
        ]
