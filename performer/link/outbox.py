"""The cues of a stand that holds the baton, each sent again until it is answered. Pure."""

import math
from collections import deque

from protocol.wire import CueRequest

RESEND_SECONDS, LIFE_SECONDS = 0.03, 1.5


class Outbox:
    """Cues go one at a time, so that they cannot overtake each other."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, CueRequest]] = deque()  # each with when it was given
        self._sent = -math.inf

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, request: CueRequest, given: float) -> None:
        self._waiting.append((given, request))

    def due(self, now: float) -> CueRequest | None:
        if not self._waiting or now - self._sent < RESEND_SECONDS:
            return None
        self._sent = now
        return self._waiting[0][1]

    def answer(self, nonce: int) -> bool:
        """Whether this is the answer that was awaited."""
        if awaited := bool(self._waiting) and self._waiting[0][1].nonce == nonce:
            self._next()
        return awaited

    def give_up(self, now: float) -> bool:
        """Drop the cues that would come too late to make sense, and say whether there were any."""
        before = len(self._waiting)
        while self._waiting and now - self._waiting[0][0] > LIFE_SECONDS:
            self._next()
        return len(self._waiting) < before

    def _next(self) -> None:
        self._waiting.popleft()
        self._sent = -math.inf
