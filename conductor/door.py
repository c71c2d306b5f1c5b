"""Takes HTTP connections, and keeps any one address from taking more than its share.

A connection holds one answer at a time, so a limit on connections also bounds the memory.
"""

import asyncio
import socket
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import cast

from aiohttp import web

from conductor.access import Handler
from conductor.limits import Throttle
from machine import clock

MOST_CONNECTIONS, MOST_CONNECTIONS_A_HOST = 4000, 48  # a browser opens seven
REQUESTS_A_SECOND = 200  # a page is some eighty files
REQUESTS_A_TURN = 16  # of the event loop
PAUSE_SECONDS = 0.1
IDLE_SECONDS = 20.0  # with no request, or with an answer of which nothing is read
SHUTDOWN_SECONDS = 0.1  # for open requests
MOST_FILES = 10240  # the most that macOS gives


def is_here(host: str | None) -> bool:
    """This machine has no limits: it may show many pages, and could take the processor anyway."""
    return host in ("127.0.0.1", "::1", "localhost")


@asynccontextmanager
async def opened(app: web.Application, listener: socket.socket) -> AsyncIterator[None]:
    _allow_many_files()
    door = _Door()
    app.middlewares.insert(0, door.pace)
    runner = web.AppRunner(
        app, access_log=None, shutdown_timeout=SHUTDOWN_SECONDS, keepalive_timeout=IDLE_SECONDS
    )
    await runner.setup()
    sweeper = asyncio.create_task(door.sweep())
    try:
        server = await asyncio.get_running_loop().create_server(
            lambda: _Caller(door, cast(web.Server, runner.server)), sock=listener, backlog=1024
        )
        try:
            yield
        finally:
            server.close()
    finally:
        sweeper.cancel()
        await runner.cleanup()


class _Door:
    def __init__(self) -> None:
        self._unsent: dict[str, dict[asyncio.Transport, int]] = {}  # by host, at the last sweep
        self._requests = Throttle(REQUESTS_A_SECOND)
        self._turnstile = asyncio.Semaphore(REQUESTS_A_TURN)

    def admits(self, transport: asyncio.Transport) -> bool:
        host = (transport.get_extra_info("peername") or ("",))[0]
        theirs = self._unsent[host] = {
            other: unsent for other, unsent in self._unsent.get(host, {}).items() if _is_open(other)
        }
        if sum(map(len, self._unsent.values())) >= MOST_CONNECTIONS:
            return False
        if len(theirs) >= MOST_CONNECTIONS_A_HOST and not is_here(host):
            return False
        theirs[transport] = 0
        return True

    @web.middleware
    async def pace(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """A hasty client waits and is not refused: a browser never asks again for a script."""
        while not (is_here(request.remote) or self._requests.allows(request.remote, clock.now())):
            if request.transport is None:
                raise web.HTTPRequestTimeout  # it hung up while it waited
            await asyncio.sleep(PAUSE_SECONDS)
        async with self._turnstile:  # or a cue would queue behind the files of eighty pages
            await asyncio.sleep(0)
        return await handler(request)

    async def sweep(self) -> None:
        """Hang up on those that have stopped reading, for which aiohttp would wait for ever."""
        while True:
            await asyncio.sleep(IDLE_SECONDS)
            for host, theirs in list(self._unsent.items()):
                unsent = {each: each.get_write_buffer_size() for each in theirs if _is_open(each)}
                for transport, size in unsent.items():
                    if size and size == theirs[transport]:
                        transport.abort()
                self._unsent[host] = unsent
                if not unsent:
                    del self._unsent[host]


class _Caller(asyncio.Protocol):
    """Hands a new connection to aiohttp, which has no limits of its own, if the door admits it."""

    def __init__(self, door: _Door, serve: Callable[[], asyncio.Protocol]) -> None:
        self._door, self._serve = door, serve

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport = cast(asyncio.Transport, transport)
        if self._door.admits(transport):
            transport.set_protocol(protocol := self._serve())
            protocol.connection_made(transport)
        else:
            transport.abort()


def _is_open(transport: asyncio.Transport) -> bool:
    """One that is closing still holds its socket until the peer has read all."""
    return bool(transport.get_extra_info("socket").fileno() >= 0)


def _allow_many_files() -> None:
    """macOS starts a program with 256, which forty browsers would use up."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = MOST_FILES if hard == resource.RLIM_INFINITY else min(hard, MOST_FILES)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
