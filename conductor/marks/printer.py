"""PDFs for browsers, whose players have no command line."""

import asyncio
import threading
from typing import TYPE_CHECKING
from urllib.parse import quote

from aiohttp import web

from conductor.node import Conductor
from library.marks.book import Book
from protocol.cues import whole
from protocol.errors import BattutaError
from protocol.marks.exchange import KEY_HEADER
from protocol.marks.key import player_id

if TYPE_CHECKING:
    from library.marks.printing import Print

MOST_WAITING = 8


class Printer:
    """One at a time, on an engraver of its own, so that no stand waits for its lines."""

    def __init__(self, conductor: Conductor) -> None:
        self._conductor, self._turn, self._waiting = conductor, asyncio.Lock(), 0

    async def pdf(self, request: web.Request) -> web.Response:
        from library.marks.printing import Print  # slow to import, and seldom needed

        if not (score := self._conductor.score(request.match_info["score"])):
            raise web.HTTPNotFound(text="That score is not on the programme.")
        query = request.query
        job = Print(
            score,
            whole(query.get("part", ""), "a part", 0, len(score.parts) - 1),
            player_id(request.headers.get(KEY_HEADER, "")),
            hidden=query.get("hidden", "").split(","),
            transpose=whole(query.get("transpose", "0"), "a transposition", -36, 36),
            concert=query.get("concert") == "1",
        )
        if self._waiting >= MOST_WAITING:
            raise web.HTTPTooManyRequests(text="Many parts are being printed. Try again soon.")
        self._waiting += 1
        try:
            async with self._turn:
                pdf = await self._print(job)
        finally:
            self._waiting -= 1
        name = {"Battuta-File": quote(job.file_name), "Cache-Control": "no-store"}
        return web.Response(body=pdf, content_type="application/pdf", headers=name)

    async def _print(self, job: "Print") -> bytes:
        from notation.engraving.client import Engraver

        given_up = threading.Event()

        def go_on(_: str) -> None:
            if given_up.is_set():
                raise BattutaError("the printing was given up")

        engraver = Engraver()
        try:
            return await asyncio.to_thread(job.pdf, Book(self._conductor.store), engraver, go_on)
        finally:
            given_up.set()
            await asyncio.to_thread(engraver.close)
