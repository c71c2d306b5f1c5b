"""Serves the two pages and their files, from memory."""

import gzip
import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from aiohttp import web

from conductor.access import public
from conductor.node import Conductor

STATIC = Path(__file__).with_name("static")
# Not from `mimetypes`: a Windows registry may call JavaScript plain text, which browsers refuse.
TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".mp4": "video/mp4",
    ".svg": "image/svg+xml",
}
PAGES = {"/": "podium.html", "/stand": "stand.html"}
# Older Safari does not count a WebSocket to the page's own host as 'self'.
POLICY = (
    "default-src 'self'; img-src 'self' blob:; connect-src 'self' ws://{host}; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; object-src 'none'"
)


@dataclass(frozen=True, slots=True)
class _File:
    content: bytes
    packed: bytes
    tag: str


def install(conductor: Conductor) -> None:
    for path in (*PAGES, "/static/{name:.+}"):
        conductor.app.router.add_get(path, _serve)


@cache
def tools() -> list[str]:
    """The modules and style sheets that both pages load."""
    return sorted(f"/static/{name}" for name in _paths() if Path(name).parent == Path("tools"))


@cache
def _paths() -> dict[str, Path]:
    found = (path for path in STATIC.rglob("*") if path.suffix in TYPES)
    return {path.relative_to(STATIC).as_posix(): path for path in found}


@cache
def _read(path: Path) -> _File:
    content = path.read_bytes()
    return _File(content, gzip.compress(content), f'"{hashlib.sha256(content).hexdigest()[:16]}"')


@public
async def _serve(request: web.Request) -> web.StreamResponse:
    path = _paths().get(PAGES.get(request.path) or request.match_info["name"])
    if path is None:
        raise web.HTTPNotFound(text="The conductor has no such file.")
    kind = TYPES[path.suffix]
    headers = {"Content-Type": kind, "Cache-Control": "no-cache"}
    if kind.startswith("video/"):
        return web.FileResponse(path, headers=headers)  # Safari plays only what comes in ranges
    file = _read(path)
    headers |= {"ETag": file.tag, "Vary": "Accept-Encoding", "X-Content-Type-Options": "nosniff"}
    if kind == "text/html":
        headers["Content-Security-Policy"] = POLICY.format(host=request.host)
    if request.headers.get("If-None-Match") == file.tag:
        return web.Response(status=304, headers=headers)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return web.Response(body=file.packed, headers=headers | {"Content-Encoding": "gzip"})
    return web.Response(body=file.content, headers=headers)
