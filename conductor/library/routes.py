"""`/library`: the podium's library. `/library/programme`: what stands keep for practice."""

import asyncio
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from aiohttp import web

from conductor.access import Handler
from conductor.library import wishes
from conductor.library.librarian import Librarian, described, keep_score, save_set_list
from conductor.node import Conductor
from library import adding, shelving
from library.cards import plain_text
from library.catalogue import Catalogue
from library.set_lists import Item
from library.wording import counted
from notation.reading.limits import MOST_BYTES
from protocol.errors import BattutaError

Result = TypeVar("Result")

UNCACHED = {"Cache-Control": "no-store"}


def add_routes(conductor: Conductor, librarian: Librarian) -> None:
    store, one_at_a_time = conductor.store, asyncio.Lock()
    latest: dict[object, bytes] = {}  # thirty stands ask for the same within a second

    async def programme(_: web.Request) -> web.Response:
        name, pieces = librarian.name or conductor.name, librarian.pieces(as_left=False)
        key = (name, *((score.title, item) for score, item in pieces))
        async with one_at_a_time:
            if key not in latest:
                latest.clear()
                latest[key] = await _aside(lambda: described(store, name, pieces))
            return web.Response(body=latest[key], content_type="application/json", headers=UNCACHED)

    async def overview(request: web.Request) -> dict[str, Any]:
        words, pieces = request.query.get("words", ""), librarian.pieces(as_left=False)
        titles = {score.id: score.title for score, _ in pieces}
        answer = await _aside(lambda: wishes.overview(store, words, titles))
        return answer | {"playing": librarian.name}

    async def change(request: web.Request) -> dict[str, Any]:
        try:
            wish = await request.json()
        except (ValueError, LookupError, RecursionError, OSError):
            wish = None
        return await _grant(conductor, librarian, wish)

    async def upload(request: web.Request) -> dict[str, Any]:
        name = plain_text(request.query.get("name", "")) or "Untitled"
        try:
            content = await request.clone(client_max_size=MOST_BYTES).read()
        except (OSError, web.RequestPayloadError):
            raise BattutaError(f"{name}: it did not arrive whole") from None
        arrival = await _aside(lambda: adding.parsed(content, name, name))
        if old := request.query.get("replace"):
            return await _replace(conductor, old, arrival)
        return {"said": await _aside(lambda: adding.shelve_all(store, [lambda: arrival]))}

    def for_podium(answer: Callable[[web.Request], Awaitable[dict[str, Any]]]) -> Handler:
        async def handle(request: web.Request) -> web.Response:
            if not conductor.access.caller(request).podium:
                raise web.HTTPForbidden(text="Only the podium has the library.")
            return web.json_response(await answer(request), headers=UNCACHED)

        return handle

    conductor.app.add_routes(
        [
            web.get("/library", for_podium(overview)),
            web.post("/library", for_podium(change)),
            web.post("/library/files", for_podium(upload)),
            web.get("/library/programme", programme),
        ]
    )


async def _grant(conductor: Conductor, librarian: Librarian, wish: object) -> dict[str, Any]:
    """What touches the programme. The rest needs only the store."""
    store, first_new = conductor.store, len(conductor.programme) + 1
    match wish:
        case {"play": str(name)}:
            score, _ = await _aside(lambda: shelving.open_item(store, Item(name)))
            conductor.add(score)
            return {"said": f"{score.title} is on the programme", "piece": first_new}
        case {"play_set_list": str(name)}:
            set_list = await _aside(lambda: shelving.find_set_list(store, name))
            librarian.put_on(
                set_list.name, await _aside(lambda: shelving.open_set_list(store, set_list))
            )
            return {"said": f"{set_list.name} is on the programme", "piece": first_new}
        case {"save_set_list": str(name)}:
            pieces = librarian.pieces(as_left=True)
            await _aside(lambda: save_set_list(store, name, pieces))
            librarian.name = plain_text(name)
            return {"said": f"Saved {name}"}
        case {"keep": str(name)} if loose := conductor.score(name):
            await _aside(lambda: keep_score(store, loose))
            return {"said": f"{loose.title} is in the library"}
        case {"remove": str(name)}:
            card = await _aside(lambda: Catalogue(store).named(name))
            if any(entry.piece.score == card.id for entry in conductor.programme):
                raise BattutaError("a piece that is on the programme cannot be removed")
    return await _aside(lambda: wishes.grant(store, wish))


async def _replace(conductor: Conductor, name: str, arrival: adding.Arrival) -> dict[str, Any]:
    """Put a corrected edition in a score's place, in the library and on the programme."""
    catalogue = Catalogue(conductor.store)
    old = await _aside(lambda: catalogue.named(name))
    at = conductor.position(conductor.now())
    if at and at.playing and conductor.piece and conductor.piece.score == old.id:
        raise BattutaError(f"stop {old.title} before you replace it")
    moved = await _aside(lambda: shelving.replace_score(conductor.store, old, arrival))
    new = await _aside(lambda: catalogue.open(catalogue.named(arrival.score.id)))
    for index, entry in enumerate(conductor.programme):
        if entry.piece.score == old.id:
            conductor.replace(index, new)
    said = f"Replaced {old.title}, and moved {counted(moved.moved, 'mark')}"
    return {"said": said, "unmatched": moved.unmatched}


async def _aside(work: Callable[[], Result]) -> Result:
    """Not `asyncio.to_thread`: Ctrl-C would have to wait for a server that does not answer."""
    future: Future[Result] = Future()

    def run() -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, name="library", daemon=True).start()
    return await asyncio.wrap_future(future)
