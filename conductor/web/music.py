"""Engraves for browsers: a layout with its scroll tables, and a picture of each line.

The engraver's processes do the work. Here it is shared between screens and paced, so that what
a player is waiting to see goes before what a stand fetches ahead.
"""

import asyncio
import json
import os
import zlib
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import Future
from dataclasses import replace
from typing import TypeVar

from aiohttp import web

from conductor.door import is_here
from conductor.node import Conductor
from conductor.routes import FOR_EVER
from conductor.web.screens import view_for
from conductor.web.sharing import Answers, Claims, Haste, Turns
from notation.engraving.client import Engraver, Engraving
from notation.engraving.layout import Layout
from notation.engraving.view import View
from notation.scroll import scroll_curve
from notation.scroll_pages import page_turns
from protocol.cues import number, whole
from protocol.piece import Piece

MOST_WORKERS = 4
MOST_OPEN = 256  # engravings: eighty stands, each with the next pieces
POLL_SECONDS = 0.05
GZIP_WINDOW = 31  # zlib's way to ask for a gzip header

Result = TypeVar("Result")


def install(conductor: Conductor) -> None:
    press = conductor.app[PRESS] = Press(conductor)
    conductor.app.router.add_get("/music/layout", press.layout)
    conductor.app.router.add_get("/music/{kind:lines|signatures}/{index}", press.picture)
    conductor.app.cleanup_ctx.append(press.running)


async def layout_of(request: web.Request) -> Layout:
    """The whole layout that a page's query names, for the routes of tools."""
    press = request.app[PRESS]
    return await _shared(press.open(request, *press.meant(request)).laid_out(complete=True))


class Press:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self.engraver: Engraver | None = None  # made when the first browser asks
        self._workers = min(os.cpu_count() or 1, MOST_WORKERS)
        self._answers, self._claims, self._turns = Answers(), Claims(), Turns(self._workers)
        self._packing = asyncio.Lock()

    async def running(self, _: web.Application) -> AsyncIterator[None]:
        yield
        if self.engraver:
            await asyncio.to_thread(self.engraver.close)

    async def layout(self, request: web.Request) -> web.Response:
        piece, view = self.meant(request)
        near = number(request.query.get("near", "0"), "a quarter", 0, 1e9)

        async def make() -> bytes:
            music = self.open(request, piece, view, near)
            layout = await _shared(music.laid_out(complete=_haste(request) is Haste.AHEAD))
            while not layout.line_at(near).exact and not (music.closed or music.error):
                music.look_at(near)
                await asyncio.sleep(POLL_SECONDS)
                layout = await _shared(music.laid_out())
            measured = () if layout.complete else tuple(line.exact for line in layout.lines)
            name = (piece.id, view, measured)
            texts = _plan(music.key, view, layout)
            return await self._answers.get(name, lambda: self._packed(texts))

        packed = self._answers.ready((piece.id, view, ())) or await self._in_turn(request, make)
        # Every browser takes gzip, and unpacking it for anybody else would hold up the loop.
        headers = {"Content-Encoding": "gzip", "Cache-Control": "no-store"}
        return web.Response(body=packed, content_type="application/json", headers=headers)

    async def picture(self, request: web.Request) -> web.Response:
        piece, view = self.meant(request)
        kind, key = request.match_info["kind"], request.query.get("key")
        index = whole(request.match_info["index"], "a picture", 0, 10**6)
        name = (piece.id, view, key, kind, index)

        async def make() -> bytes:
            music = self.open(request, piece, view)
            if music.key != key:
                raise web.HTTPConflict(text="That engraving is out of date.")
            lines = (await _shared(music.laid_out())).lines
            if kind == "lines":
                exists = index < len(lines)
            else:
                exists = view.endless and index in (b.signature for ln in lines for b in ln.bars)
            if not exists:
                raise web.HTTPNotFound(text="There is no such picture.")
            draw = music.drawn if kind == "lines" else music.signed
            return await self._answers.get(name, lambda: _shared(draw(index)))

        png = self._answers.ready(name) or await self._in_turn(request, make)
        return web.Response(body=png, content_type="image/png", headers=FOR_EVER)

    def meant(self, request: web.Request) -> tuple[Piece, View]:
        for entry in self._conductor.programme:
            score = self._conductor.score(entry.piece.score)
            if score and entry.piece.id == request.query.get("piece"):
                return entry.piece, view_for(request.query, score)
        raise web.HTTPNotFound(text="That piece is not on the programme.")

    def open(self, request: web.Request, piece: Piece, view: View, near: float = 0) -> Engraving:
        engraver = self.engraver = self.engraver or Engraver(self._workers, most_open=MOST_OPEN)
        path = self._conductor.store.file(piece.score)
        client, now = self._client(request), self._conductor.now()
        return self._claims.claim(
            client, (piece.id, view), now, lambda: engraver.open(path, piece, view, near)
        )

    async def _in_turn(self, request: web.Request, make: Callable[[], Awaitable[bytes]]) -> bytes:
        async with self._turns.take(self._client(request), _haste(request)):
            if request.transport is None:
                raise web.HTTPRequestTimeout  # it hung up while it waited
            return await make()

    async def _packed(self, texts: Iterator[str]) -> bytes:
        """One text for each turn of the loop, which has pings to answer and cues to pass on."""
        packer, packed = zlib.compressobj(3, wbits=GZIP_WINDOW), bytearray()
        async with self._packing:
            for text in texts:
                packed += packer.compress(text.encode())
                await asyncio.sleep(0)
        return bytes(packed + packer.flush())

    def _client(self, request: web.Request) -> str:
        """A tablet is known by its address; the pages on this machine by their tokens."""
        if is_here(request.remote):
            return self._conductor.access.caller(request).stand
        return request.remote or ""


PRESS = web.AppKey("press", Press)


def _haste(request: web.Request) -> Haste:
    return Haste.__members__.get(request.query.get("haste", "").upper(), Haste.NOW)


def _plan(key: str, view: View, layout: Layout) -> Iterator[str]:
    """The JSON of a layout and its tables, a little at a time."""

    def plain(value: object) -> str:
        return json.dumps(value, separators=(",", ":"))

    yield plain({"key": key, "width": view.width, "height": view.height})[:-1]
    yield ',"curve":' + plain(scroll_curve(layout, view.extent).to_plain())
    pages = [] if view.endless else page_turns(layout, view.extent).to_plain()["pages"]
    yield ',"pages":' + plain(pages)
    yield ',"layout":' + plain(_without_lines(layout))[:-1] + ',"lines":['
    for line in layout.lines:
        yield "," * bool(line.index) + plain(line.to_plain())
    yield "]}}"


def _without_lines(layout: Layout) -> dict[str, object]:
    plain = replace(layout, lines=()).to_plain()
    del plain["lines"]
    return plain


async def _shared(future: Future[Result]) -> Result:
    """Wait for the engraver, without cancelling it for the others if we are cancelled."""
    return future.result() if future.done() else await asyncio.shield(asyncio.wrap_future(future))
