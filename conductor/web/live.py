"""The WebSocket of a page: the clock, the state, cues and the roster.

Nothing queues for a browser. It is owed at most the newest state and the newest roster, so one
that reads slowly costs the others nothing, and one that floods or stalls is hung up on.
"""

import asyncio
import json
import math
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from conductor.access import public
from conductor.door import is_here
from conductor.limits import Throttle
from conductor.node import Conductor
from conductor.roster import Report
from conductor.web import pages
from protocol import wire
from protocol.errors import BattutaError
from protocol.keys import stand_id
from protocol.pacing import Reception

LONGEST_MESSAGE_BYTES = 4096
MESSAGES_A_SECOND = 200  # 3 s of a page's fastest pings can arrive at once after a stall
SILENCE_SECONDS = 10.0  # a page pings twice a second
STALE_CUE_SECONDS = 2.0  # TCP delivers in the end, and a "start" from long ago must not start
ROSTER_SECONDS = 0.5
MOST_SOCKETS_A_HOST = 8  # a tablet has one page, and perhaps a socket or two that died unnoticed
MOST_SEATS_A_HOST = 16  # a private window forgets its seat, and takes a new one

Message = dict[str, Any]


def install(conductor: Conductor) -> None:
    hub = Hub(conductor)
    conductor.app.router.add_get("/live", hub.serve)
    conductor.app.cleanup_ctx.append(hub.running)
    conductor.app.on_shutdown.append(hub.hang_up)
    conductor.watch(hub.announce)


class _Browser:
    def __init__(self, request: web.Request, socket: web.WebSocketResponse, epoch: int) -> None:
        self.request, self.socket, self.epoch = request, socket, epoch
        self.podium, self.stand = False, ""
        self._owed: dict[str, str] = {}
        self._news = asyncio.Event()

    def owe(self, kind: str, text: str) -> None:
        self._owed[kind] = text
        self._news.set()

    async def pay(self) -> None:
        with suppress(ConnectionError):
            while await self._news.wait():
                self._news.clear()
                while self._owed:
                    await self.socket.send_str(self._owed.pop(next(iter(self._owed))))

    async def receive(self) -> Message:
        frame = await self.socket.receive()
        if frame.type in (WSMsgType.PING, WSMsgType.PONG):  # aiohttp would answer at any rate
            if frame.type is WSMsgType.PING:
                await self.socket.pong(frame.data)
            return {"type": "keep-alive"}
        message = json.loads(frame.data) if frame.type is WSMsgType.TEXT else None
        if not isinstance(message, dict):
            raise ConnectionError
        return message

    def hang_up(self) -> None:
        # A polite close would wait for a peer that may never read again.
        if self.request.transport:
            self.request.transport.abort()


class Hub:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._joined: set[_Browser] = set()
        self._sockets: Counter[str | None] = Counter()
        self._seats: dict[str | None, list[str]] = {}  # by host, the latest to join last

    @public
    async def serve(self, request: web.Request) -> web.StreamResponse:
        sockets, host = self._sockets, request.remote
        if sockets[host] >= MOST_SOCKETS_A_HOST and not is_here(host):
            raise web.HTTPTooManyRequests(text="Too many pages are open.")
        if not self._conductor.id:
            raise web.HTTPServiceUnavailable(text="The conductor is still taking over.")
        socket = web.WebSocketResponse(
            max_msg_size=LONGEST_MESSAGE_BYTES, compress=False, autoping=False
        )
        await socket.prepare(request)
        browser = _Browser(request, socket, self._conductor.epoch)
        writer = asyncio.create_task(browser.pay())
        sockets[host] += 1
        try:
            await self._converse(browser)
        except (OSError, ValueError, TypeError, KeyError, OverflowError, RecursionError):
            browser.hang_up()  # gone, silent, flooding or talking nonsense
        finally:
            writer.cancel()
            self._joined.discard(browser)
            sockets -= Counter([host])
        return socket

    def announce(self) -> None:
        text = self._state() if self._joined else ""
        for browser in self._joined:
            if browser.epoch == self._conductor.epoch:
                browser.owe("state", text)
            else:
                browser.hang_up()  # it comes back, and learns the new clock

    async def running(self, _: web.Application) -> AsyncIterator[None]:
        task = asyncio.create_task(self._tell_podiums())
        yield
        task.cancel()

    async def hang_up(self, _: web.Application) -> None:
        for browser in self._joined:
            browser.hang_up()

    async def _converse(self, browser: _Browser) -> None:
        conductor, throttle = self._conductor, Throttle(MESSAGES_A_SECOND)
        loop, send = asyncio.get_running_loop(), browser.socket.send_json
        hello = {"name": conductor.name, "rehearsal": conductor.id, "epoch": conductor.epoch}
        async with asyncio.timeout(SILENCE_SECONDS) as patience:
            await send({"type": "hello", "protocol": wire.VERSION, **hello})
            if refusal := self._admit(browser, await browser.receive()):
                await send({"type": "refused", "text": refusal})
                return
            await send({"type": "welcome", "id": browser.stand, "tools": pages.tools()})
            self._joined.add(browser)
            browser.owe("state", self._state())
            while throttle.allows(None, conductor.now()):
                patience.reschedule(loop.time() + SILENCE_SECONDS)
                if reply := self._answer(browser, await browser.receive()):
                    await send(reply)
        browser.hang_up()

    def _admit(self, browser: _Browser, join: Message) -> str:
        """Returns why not."""
        access = self._conductor.access
        if "podium" in join:
            browser.podium = access.is_podium(str(join["podium"]))
            return "" if browser.podium else "This page does not have the control key."
        try:
            access.admit(browser.request.remote, str(join.get("code", "")))
        except web.HTTPException as refusal:
            return refusal.text or refusal.reason
        browser.stand = stand_id(str(join["token"]))
        if not is_here(host := browser.request.remote):
            self._make_room(host, browser.stand)
        return ""

    def _make_room(self, host: str | None, stand: str) -> None:
        """A host that joins under ever new names gives up its own oldest seat, not another's."""
        seats = self._seats[host] = [*(s for s in self._seats.get(host, ()) if s != stand), stand]
        if len(seats) > MOST_SEATS_A_HOST:
            oldest = seats.pop(0)
            self._conductor.roster.leave(oldest)
            for browser in self._joined:
                if browser.stand == oldest:
                    browser.hang_up()

    def _answer(self, browser: _Browser, message: Message) -> Message | None:
        now, roster = self._conductor.now(), self._conductor.roster
        match message["type"]:
            case "ping":
                return {"type": "pong", "sent": _number(message["sent"]), "time": now}
            case "cue":
                error = self._obey(browser, message, now)
                return {"type": "answer", "number": int(message["number"]), "error": error}
            case "report" if browser.stand:
                roster.report(browser.stand, now, _report(message))
            case "leave":
                roster.leave(browser.stand)
            case "forget" if browser.podium:
                roster.leave(str(message["stand"]))
        return None

    def _obey(self, browser: _Browser, cue: Message, now: float) -> str:
        at = now if cue.get("at") is None else _number(cue["at"])
        if now - at > STALE_CUE_SECONDS:
            return "That cue took too long to arrive, and was not given."
        try:
            self._conductor.cue(str(cue["words"]), at, None if browser.podium else browser.stand)
        except BattutaError as error:
            return str(error)
        return ""

    def _state(self) -> str:
        return json.dumps({"type": "state", "state": self._conductor.state.to_plain()})

    async def _tell_podiums(self) -> None:
        while True:
            await asyncio.sleep(ROSTER_SECONDS)
            if podiums := [browser for browser in self._joined if browser.podium]:
                roster = self._conductor.roster.describe(self._conductor.now())
                text = json.dumps({"type": "roster", "roster": roster})
                for podium in podiums:
                    podium.owe("roster", text)


def _report(message: Message) -> Report:
    def measure(name: str, most: float) -> float:
        return min(max(_number(message.get(name, 0)), 0.0), most)

    name, part = (wire.clipped(str(message.get(key, ""))) for key in ("name", "part"))
    reception = Reception(measure("loss", 1), measure("lateness", SILENCE_SECONDS))
    return Report(name, part, bool(message.get("ready")), measure("error_ms", 1e4), reception)


def _number(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)
