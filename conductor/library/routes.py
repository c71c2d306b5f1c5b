"""`/library`: the podium's library. `/library/programme`: what stands keep for practice."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from aiohttp import web

from conductor.library.librarian import Librarian, described, keep_score, save_set_list
from conductor.node import Conductor
from library import adding, shelving
from library.catalogue import Catalogue
from library.set_lists import Item, SetLists
from library.store import Store
from library.wording import counted, file_size
from protocol.errors import BattutaError

Result = TypeVar("Result")

MOST_SHOWN = 100  # scores; typing narrows them down
UNCACHED = {"Cache-Control": "no-store"}


def add_routes(conductor: Conductor, librarian: Librarian) -> None:
    store, one_at_a_time = conductor.store, asyncio.Lock()
    latest: dict[object, bytes] = {}  # thirty stands ask for the same within a second

    async def programme(_: web.Request) -> web.Response:
        name, pieces = librarian.name or conductor.name, librarian.pieces(as_left=False)
        key = (name, *(item for _, item in pieces))
        async with one_at_a_time:
            if key not in latest:
                latest.clear()
                latest[key] = await _aside(lambda: described(store, name, pieces))
            return web.Response(body=latest[key], content_type="application/json", headers=UNCACHED)

    async def podium(request: web.Request) -> web.Response:
        if not conductor.access.caller(request).podium:
            raise web.HTTPForbidden(text="Only the podium has the library.")
        if request.method == "GET":
            words, pieces = request.query.get("words", ""), librarian.pieces(as_left=False)
            loose = {score.id: score.title for score, _ in pieces}
            answer = await _aside(lambda: _overview(store, words, loose))
            return web.json_response(answer | {"playing": librarian.name}, headers=UNCACHED)
        try:
            wish = await request.json()
        except (ValueError, LookupError, RecursionError):
            wish = None
        return web.json_response(await _grant(conductor, librarian, wish))

    routes = [web.get("/library", podium, allow_head=False), web.post("/library", podium)]
    conductor.app.add_routes([*routes, web.get("/library/programme", programme)])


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
            librarian.name = name
            return {"said": f"Saved {name}"}
        case {"keep": str(name)} if loose := conductor.score(name):
            await _aside(lambda: keep_score(store, loose))
            return {"said": f"{loose.title} is in the library"}
        case {"remove": str(name)} if conductor.score(name):
            raise BattutaError("a piece that is on the programme cannot be removed")
    return await _aside(lambda: _change(store, wish))


def _change(store: Store, wish: object) -> dict[str, Any]:
    catalogue, lists = Catalogue(store), SetLists(store)
    match wish:
        case {
            "edit": str(name),
            "title": str(title),
            "composer": str(by),
            "tags": str(tags),
            "rights": str(rights),
        }:
            catalogue.edit(name, title=title, composer=by, tags=[tags], rights=rights)
        case {"remove": str(name)}:
            shelving.remove_score(store, catalogue.named(name))
        case {"set_list": str(name), "append": str(score)}:
            return {
                "said": f"Added to {lists.append(name, [Item(catalogue.named(score).id)]).name}"
            }
        case {"set_list": str(name), "move": int(number), "to": int(to)}:
            lists.move(name, number, to)
        case {"set_list": str(name), "drop": int(number)}:
            lists.change(name, number, lambda _: None)
        case {"delete_set_list": str(name)}:
            lists.delete(name)
        case {"remote": str(name), **rest}:
            return _remote(store, name, rest)
        case _:
            raise BattutaError("the library cannot do that")
    return {}


def _remote(store: Store, name: str, wish: object) -> dict[str, Any]:
    from library.remote import accounts, sync

    folder = accounts.named(store, name).open()
    match wish:
        case {"browse": str(path)}:
            found = [f for f in folder.browse(path) if f.is_folder or adding.is_score(f.name)]
            rows = [
                {"path": f.path, "name": f.name, "folder": f.is_folder, "size": file_size(f.size)}
                for f in found
            ]
            return {"found": rows}
        case {"fetch": str(path)}:
            return {"said": adding.shelve_all(store, adding.pending_remote(folder, path))}
        case {"sync": True}:
            return {"said": str(sync.sync(store, folder))}
    raise BattutaError("the library cannot do that")


def _overview(store: Store, words: str, on_programme: dict[str, str]) -> dict[str, Any]:
    catalogue = Catalogue(store)
    cards = catalogue.search(words, limit=MOST_SHOWN + 1)
    return {
        "scores": [card.shown() | {"scoring": card.scoring} for card in cards[:MOST_SHOWN]],
        "more": len(cards) > MOST_SHOWN,
        "loose": [
            {"id": name, "title": title}
            for name, title in on_programme.items()
            if not catalogue.get(name)
        ],
        "set_lists": [
            {
                "name": set_list.name,
                "length": counted(len(set_list.items), "piece"),
                "pieces": [
                    {"title": line.title, "settings": line.settings}
                    for line in shelving.lines_of(store, set_list)
                ],
            }
            for set_list in SetLists(store).all()
        ],
        "remotes": sorted(store.all("remote")),
    }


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
