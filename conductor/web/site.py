"""Puts the web pages on a conductor, and says where they are."""

import sys
from urllib.parse import quote

import segno
from aiohttp import web

from conductor.door import is_here
from conductor.node import Conductor
from conductor.web import live, music, pages, uploads

SWITCH_SECONDS = 0.0005


def install(conductor: Conductor) -> None:
    """Call before the conductor runs."""
    # While a thread reads an upload, the loop waits this long after each stand that it writes to.
    sys.setswitchinterval(min(sys.getswitchinterval(), SWITCH_SECONDS))

    async def publish_links(_: web.Application) -> None:
        # A browser never sends a link's fragment, so the key stays off the network.
        conductor.links["podium"] = f"{conductor.url}/#key={quote(conductor.access.key, safe='')}"
        conductor.links["stand"] = _stand_link(conductor, conductor.url)

    async def invitation(request: web.Request) -> web.Response:
        if not conductor.access.caller(request).podium:
            raise web.HTTPForbidden(text="Only the podium shows the invitation.")
        # The address at which this page reaches us also works for its neighbours on the Wi-Fi.
        url = conductor.url if is_here(request.url.host) else f"http://{request.host}"
        link = _stand_link(conductor, url)
        rows = ["".join(map(str, row)) for row in segno.make_qr(link).matrix]
        return web.json_response({"link": link, "code": conductor.identity.code, "qr": rows})

    conductor.app.on_startup.append(publish_links)
    conductor.app.router.add_get("/invitation", invitation)
    for part in (pages, live, music, uploads):
        part.install(conductor)


def _stand_link(conductor: Conductor, url: str) -> str:
    code = conductor.identity.code
    return f"{url}/stand#code={quote(code, safe='')}" if code else f"{url}/stand"
