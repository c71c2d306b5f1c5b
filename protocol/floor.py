"""The least of the latest delays: where a steady flow's timing lies under one-sided jitter.

A MIDI packet or a sound card's call can be late but never early, and only its spacing matters,
so this is enough to pace it. To learn what time it is elsewhere, use `protocol.clock`.
"""

from collections import deque


class Floor:
    def __init__(self, seconds: float) -> None:
        """Delays older than `seconds` are forgotten, which lets the floor follow a drift."""
        self._seconds = seconds
        self._rising: deque[tuple[float, float]] = deque()  # time, delay: those that may be least

    def observe(self, now: float, delay: float) -> float:
        """Returns the floor."""
        rising = self._rising
        while rising and rising[-1][1] >= delay:
            rising.pop()
        rising.append((now, delay))
        while rising[0][0] < now - self._seconds:
            rising.popleft()
        return rising[0][1]
