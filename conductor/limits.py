"""Keeps one client from taking everybody's time, or from trying every code."""

from collections.abc import Hashable
from dataclasses import dataclass

MOST_REMEMBERED = 8192  # clients; the one that came first is forgotten first
FREE_GUESSES = 5
LONGEST_WAIT_SECONDS = 60.0


class Throttle:
    """Lets each client through at a rate, with bursts of up to a second's worth."""

    def __init__(self, per_second: float) -> None:
        self._cost = 1 / per_second
        self._paid_until: dict[Hashable, float] = {}

    def allows(self, client: Hashable, now: float) -> bool:
        debt = max(self._paid_until.get(client, now), now) + self._cost
        if debt > now + 1:
            return False
        self._paid_until[client] = debt
        if len(self._paid_until) > MOST_REMEMBERED:
            del self._paid_until[next(iter(self._paid_until))]
        return True


@dataclass(slots=True)
class _Guesser:
    wrong: int = 0
    last: bytes = b""
    wait_until: float = 0.0


class Guesses:
    """After a few wrong codes from a host, each further one doubles its wait."""

    def __init__(self) -> None:
        self._hosts: dict[str, _Guesser] = {}

    def wait(self, host: str, now: float) -> float:
        return max(0.0, self._hosts[host].wait_until - now) if host in self._hosts else 0.0

    def wrong(self, host: str, guess: bytes, now: float) -> None:
        guesser = self._hosts.setdefault(host, _Guesser())
        if guess != guesser.last:  # a packet sent again is no new guess
            guesser.wrong, guesser.last = guesser.wrong + 1, guess
            if guesser.wrong >= FREE_GUESSES:
                doublings = min(guesser.wrong - FREE_GUESSES, 16)
                guesser.wait_until = now + min(2.0**doublings, LONGEST_WAIT_SECONDS)
        if len(self._hosts) > MOST_REMEMBERED:
            del self._hosts[next(iter(self._hosts))]
