"""The HTTP routes that every stand uses."""

from aiohttp import web

from conductor.access import public
from conductor.node import Conductor
from protocol import wire

FOR_EVER = {"Cache-Control": "private, max-age=31536000, immutable"}


def add_routes(conductor: Conductor) -> None:
    @public
    async def hello(_: web.Request) -> web.Response:
        facts = {
            "protocol": wire.VERSION,
            "name": conductor.name,
            "rehearsal": conductor.id,
            "epoch": conductor.epoch,
            "needs_code": bool(conductor.identity.code),
        }
        return web.json_response(facts, headers={"Cache-Control": "no-store"})

    async def status(_: web.Request) -> web.Response:
        return web.json_response(conductor.status(), headers={"Cache-Control": "no-store"})

    async def file(request: web.Request) -> web.StreamResponse:
        name = request.match_info["hash"]
        if conductor.score(name):
            return web.FileResponse(conductor.store.file(name), headers=FOR_EVER)
        pieces = (entry.piece.encoded for entry in conductor.programme if entry.piece.id == name)
        content = conductor.shared.get(name) or next(pieces, None)
        if content is None:
            raise web.HTTPNotFound(text="The conductor has no such file.")
        response = web.Response(body=content, headers=FOR_EVER, zlib_executor_size=1 << 14)
        if "gzip" in request.headers.get("Accept-Encoding", ""):
            response.enable_compression(web.ContentCoding.gzip)
        return response

    conductor.app.add_routes(
        [web.get("/hello", hello), web.get("/status", status), web.get("/files/{hash}", file)]
    )
