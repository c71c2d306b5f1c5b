"""Shares the engraver fairly among many browsers, within fixed bounds."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Hashable
from contextlib import asynccontextmanager, nullcontext, suppress
from enum import IntEnum

from aiohttp import web

from conductor.limits import Throttle
from notation.engraving.client import Engraving

MOST_ANSWER_BYTES = 32 << 20
MOST_WAITING, MOST_WAITING_A_CLIENT = 2000, 24  # requests; a screen shows a dozen lines at most
LONGEST_DEFERRAL_SECONDS = 12.0  # about as long as a laptop takes over an orchestra
CLAIMS_A_CLIENT = 5  # what it shows, what it is changing to, the next pieces, and one to spare
NEW_CLAIMS_A_SECOND = 3
MOST_CLIENTS = 1000


class Answers:
    """Makes each answer once, however many ask at the same time, and keeps the latest."""

    def __init__(self, most_bytes: int = MOST_ANSWER_BYTES) -> None:
        self._room = most_bytes
        self._kept: dict[Hashable, bytes] = {}
        self._making: dict[Hashable, asyncio.Task[bytes]] = {}

    def ready(self, name: Hashable) -> bytes | None:
        if name in self._kept:
            self._kept[name] = self._kept.pop(name)
        return self._kept.get(name)

    async def get(self, name: Hashable, make: Callable[[], Awaitable[bytes]]) -> bytes:
        if answer := self.ready(name):
            return answer
        if name not in self._making:
            self._making[name] = asyncio.create_task(self._make(name, make))
        return await asyncio.shield(self._making[name])

    async def _make(self, name: Hashable, make: Callable[[], Awaitable[bytes]]) -> bytes:
        try:
            answer = self._kept[name] = await make()
        finally:
            del self._making[name]
        self._room -= len(answer)
        while self._room < 0:
            self._room += len(self._kept.pop(next(iter(self._kept))))
        return answer


class Haste(IntEnum):
    NOW = 0  # the played line and the next
    SOON = 1  # the rest of the screen
    AHEAD = 2  # the rest of the piece, and the next pieces


class Turns:
    """Lets a request through when none that is more urgent is under way.

    So when an orchestra opens a symphony, everybody can start before anybody has a full screen.
    """

    def __init__(self, lanes: int) -> None:
        self._lanes = asyncio.Semaphore(lanes)  # for what is fetched ahead
        self._by_client: Counter[str] = Counter()
        self._by_haste: Counter[Haste] = Counter()
        self._lulls = {haste: asyncio.Event() for haste in Haste}

    @asynccontextmanager
    async def take(self, client: str, haste: Haste) -> AsyncIterator[None]:
        waiting = self._by_client
        if waiting[client] >= MOST_WAITING_A_CLIENT or self._by_haste.total() >= MOST_WAITING:
            raise web.HTTPTooManyRequests(text="Too much music was asked for at once.")
        self._count(client, haste, +1)
        try:
            async with self._lanes if haste is Haste.AHEAD else nullcontext():
                with suppress(TimeoutError):  # one restless client must not starve the rest
                    async with asyncio.timeout(LONGEST_DEFERRAL_SECONDS):
                        await self._lulls[haste].wait()
                yield
        finally:
            self._count(client, haste, -1)

    def _count(self, client: str, haste: Haste, change: int) -> None:
        self._by_haste[haste] += change
        self._by_client[client] += change
        if not self._by_client[client]:
            del self._by_client[client]
        for level, lull in self._lulls.items():
            if any(self._by_haste[other] for other in Haste if other < level):
                lull.clear()
            else:
                lull.set()


class Claims:
    """Each client holds its latest few engravings, and work stops on one that nobody holds.

    So a player who runs through every zoom leaves no backlog, and cannot push out the others'.
    """

    def __init__(self) -> None:
        self._held: dict[str, dict[Hashable, Engraving]] = {}
        self._throttle = Throttle(NEW_CLAIMS_A_SECOND)

    def claim(
        self, client: str, name: Hashable, now: float, make: Callable[[], Engraving]
    ) -> Engraving:
        held = self._held[client] = self._held.pop(client, {})
        if len(self._held) > MOST_CLIENTS:
            del self._held[next(iter(self._held))]
        if name not in held and not self._throttle.allows(client, now):
            raise web.HTTPTooManyRequests(text="Too many engravings were asked for at once.")
        earlier, held[name] = held.pop(name, None), make()
        if earlier is not None:
            earlier.close()  # the engraver counts openings, and a client holds one
        if len(held) > CLAIMS_A_CLIENT:
            held.pop(next(iter(held))).close()
        return held[name]
