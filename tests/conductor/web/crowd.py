"""Many simulated browser stands, which ask for what `static/sheet` would and draw nothing.

Their downloads run in a process apart from their WebSockets, so that one stand's download does not
make another seem to hear a cue late.
"""

import asyncio
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from contextlib import AsyncExitStack
from itertools import cycle
from typing import NamedTuple

from conductor.web.pages import STATIC, TYPES
from library.keys import own_control_key
from machine import clock
from protocol.keys import podium_token
from tests.conductor.web.client import client

# What is left for the music on three sizes of iPad and an Android tablet, upright.
SCREENS = [(790, 958), (800, 1058), (800, 1058), (1004, 1244), (780, 1100)]
STRING_PARTS = 5  # the last ones, which fill the desks that are left
CONNECTIONS = 6  # a browser's, to one host
RETRY_SECONDS, CUE_SECONDS = 0.7, 0.5
NAMES = (path.relative_to(STATIC).as_posix() for path in STATIC.rglob("*") if path.suffix in TYPES)
FILES = [f"/static/{name}" for name in NAMES if not name.startswith("podium")]


class Opening(NamedTuple):
    key: str  # of the engraving
    first_lines: float  # seconds after all began
    screen: float


async def open_at_once(port, store, stands):
    """Returns each stand's `Opening`, and the seconds by which each cue came before its time."""
    async with AsyncExitStack() as stack:
        podium = await stack.enter_async_context(client(port))
        hello = await (await podium.get("/hello")).json()
        key, offset = own_control_key(store), store.get("rehearsal", hello["name"])["clock_offset"]
        await podium.join(podium=podium_token(key, hello["rehearsal"], hello["epoch"]))
        piece = (await podium.next("state"))["state"]["piece"]
        parts = len((await (await podium.get(f"/files/{piece}")).json(content_type=None))["parts"])
        margins = []

        async def hear_cues(browser):
            while message := await browser.next("state"):
                margins.append(message["state"]["legs"][-1]["time"] - clock.now() - offset)
            raise ConnectionError("the conductor hung up")

        async def give_cues():
            for tempo in cycle(range(60, 120)):
                await asyncio.sleep(CUE_SECONDS)
                assert not await podium.cue(f"tempo {tempo}")

        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(podium.keep_pinging())]
            for seat in range(stands):
                browser = await stack.enter_async_context(client(port, _address(seat)))
                await browser.join()
                await browser.next("state")
                tasks += map(group.create_task, (browser.keep_pinging(), hear_cues(browser)))
            tasks.append(group.create_task(give_cues()))
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other:
                downloads = other.submit(_download, port, piece, parts, stands)
                openings = await asyncio.wrap_future(downloads)
            for task in tasks:
                task.cancel()
        return openings, margins


def _address(seat):
    return f"127.1.0.{seat + 1}"


def _download(port, piece, parts, stands):
    async def stand(seat, began, opened):
        strings = min(STRING_PARTS, parts)
        width, height = SCREENS[seat // strings % len(SCREENS)]
        part = seat if seat < parts else parts - 1 - seat % strings
        query = {"piece": piece, "parts": part, "width": width, "height": height, "density": 2}
        async with client(port, _address(seat)) as browser:
            await _Page(browser, query).open(began, opened)

    async def run():
        began, opened = clock.now(), asyncio.Queue()
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(stand(seat, began, opened)) for seat in range(stands)]
            openings = [await opened.get() for _ in tasks]
            for task in tasks:
                task.cancel()
        return openings

    return asyncio.run(run())


class _Page:
    def __init__(self, browser, query):
        self._browser, self._query, self._lanes = browser, query, asyncio.Semaphore(CONNECTIONS)

    async def open(self, began, opened):
        await self._get("/stand")
        await asyncio.gather(*map(self._get, FILES))
        await self._get(f"/files/{self._query['piece']}")
        plan = await (await self._get("/music/layout", **self._query)).json()
        self._query["key"], lines = plan["key"], plan["layout"]["lines"]
        await asyncio.gather(*(self._line(line, "now") for line in lines[:2]))
        first_lines = clock.now() - began
        # A page goes on to fetch all the rest, while others still wait.
        ahead = asyncio.create_task(self._fetch_ahead(lines))
        try:
            for line in lines[2:]:
                if line["top"] < plan["height"]:
                    await self._line(line, "soon")
            opened.put_nowait(Opening(plan["key"], first_lines, clock.now() - began))
            await ahead
        finally:
            ahead.cancel()

    async def _fetch_ahead(self, lines):
        await self._get("/music/layout", **self._query, haste="ahead")
        for line in lines[2:]:
            await self._line(line, "ahead")

    async def _line(self, line, haste):
        await self._get(f"/music/lines/{line['index']}", **self._query, haste=haste)

    async def _get(self, path, **query):
        while True:
            async with self._lanes:
                response = await self._browser.get(path, **query)
            if response.status != 429:
                response.raise_for_status()
                return response
            await asyncio.sleep(RETRY_SECONDS)
