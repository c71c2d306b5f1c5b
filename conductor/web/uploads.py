"""Takes a score that was dropped on the podium."""

import asyncio
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from aiohttp import web

from conductor.node import Conductor
from notation.reading.limits import MEGABYTE
from notation.reading.score import Score, parse_score
from protocol import wire
from protocol.errors import BattutaError

MOST_BYTES = 64 * MEGABYTE  # over twice the largest real score, unpacked
STALL_SECONDS = 30.0


def install(conductor: Conductor) -> None:
    one_at_a_time = asyncio.Lock()  # which bounds the memory

    async def upload(request: web.Request) -> web.Response:
        if not conductor.access.caller(request).podium:
            raise web.HTTPForbidden(text="Only the podium can add a piece.")
        # The name is for titles and messages. The file is kept under its hash.
        name = wire.clipped(PureWindowsPath(request.query.get("name", "")).name, 200) or "Untitled"
        try:
            async with one_at_a_time:
                content = await _content(request, name)
                score = await asyncio.to_thread(_kept, conductor, content, name)
            conductor.add(score)
        except BattutaError as error:
            raise web.HTTPBadRequest(text=f"{name}: {error}") from None
        return web.json_response({"title": score.title, "piece": len(conductor.programme)})

    conductor.app.router.add_post("/pieces", upload)


async def _content(request: web.Request, name: str) -> bytes:
    content = bytearray()
    while (size := max(len(content), request.content_length or 0)) <= MOST_BYTES:
        try:
            chunk = await asyncio.wait_for(request.content.readany(), STALL_SECONDS)
        except (OSError, web.RequestPayloadError):
            raise BattutaError("it did not arrive whole") from None
        if not chunk:
            return bytes(content)
        content += chunk
    text = f"{name}: it is larger than the limit of {MOST_BYTES // MEGABYTE} MB"
    raise web.HTTPRequestEntityTooLarge(MOST_BYTES, size, text=text)


def _kept(conductor: Conductor, content: bytes, name: str) -> Score:
    score = parse_score(content, Path(name))
    score.piece()  # a play order that cannot be worked out is refused before anything is kept
    return replace(score, path=conductor.store.file(conductor.store.add_file(content)))
