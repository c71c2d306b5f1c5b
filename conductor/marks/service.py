"""The routes under `/marks/`. The disk is only ever touched off the conductor's loop."""

import asyncio
import secrets
import sys
from collections import Counter
from collections.abc import AsyncIterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from aiohttp import web

from conductor.access import public
from conductor.marks.cuts import CutKeeper
from conductor.marks.leaders import Leaders
from conductor.marks.printer import Printer
from conductor.node import Conductor
from library.marks.book import Book
from library.marks.editions import replace_edition, unmatched
from notation.reading.score import Score
from protocol.errors import BattutaError
from protocol.marks import strokes
from protocol.marks.exchange import KEY_HEADER, NOTICE, Answer, Ask
from protocol.marks.key import player_id
from protocol.marks.layer import CONDUCTOR, SECTION, Layer, seen_by
from protocol.marks.stamps import CENTRED, stamps
from protocol.wire import clipped

# From one address in one run: years of marking, yet no stand can fill the conductor's disk.
MOST_BYTES_TAKEN = 64 << 20


class _Visit(NamedTuple):
    score: str
    names: Sequence[str]  # of its parts
    player: str
    podium: bool


class MarksService:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor, self._book = conductor, Book(conductor.store)
        self._leaders = Leaders(conductor.store)
        self._cuts = CutKeeper(conductor)
        self._run = secrets.token_hex(4)  # a stand's `since` means nothing to another run
        self._taken: Counter[str | None] = Counter()
        conductor.on_replace.append(self._replaced)
        conductor.app.cleanup_ctx.append(self._running)
        conductor.app.add_routes(
            [
                web.get("/marks/shapes", _shapes),
                web.get("/marks/leaders", self._list_leaders),
                web.put("/marks/leaders", self._set_leader),
                web.post("/marks/{score:[0-9a-f]{64}}", self._exchange),
                web.get("/marks/{score:[0-9a-f]{64}}.pdf", Printer(conductor).pdf),
            ]
        )

    async def _running(self, _: web.Application) -> AsyncIterator[None]:
        keeping = asyncio.create_task(self._cuts.run())
        yield
        keeping.cancel()

    async def _exchange(self, request: web.Request) -> web.Response:
        score, caller = request.match_info["score"], self._conductor.access.caller(request)
        player, names = player_id(request.headers.get(KEY_HEADER, "")), await self._parts(score)
        ask = await asyncio.to_thread(Ask.decode, body := await request.read(), score, player)
        if ask.parts and ask.parts[-1] >= len(names):
            raise BattutaError(f"this score has {len(names)} parts")
        if ask.marks:
            self._taken[request.remote] += len(body)
            if self._taken[request.remote] > MOST_BYTES_TAKEN:
                raise web.HTTPTooManyRequests(text="This stand has sent too many marks.")
        if caller.stand:
            self._leaders.meet(caller.stand, player)
        visit = _Visit(score, names, player, caller.podium)
        answer, news = await asyncio.to_thread(self._trade, visit, ask)
        if news:
            self._announce()
        response = web.Response(body=answer, content_type="application/json")
        response.enable_compression()
        return response

    async def _parts(self, score: str) -> Sequence[str]:
        """Of a score on the programme, or of an earlier edition that a player has marked."""
        if played := self._conductor.score(score):
            return [part.name for part in played.parts]
        for edition in await asyncio.to_thread(self._book.editions):
            if edition.old == score:
                return edition.names
        raise web.HTTPNotFound(text="That score is not on the programme.")

    def _trade(self, visit: _Visit, ask: Ask) -> tuple[bytes, bool]:
        """The answer, and whether other stands have something to fetch."""
        book, seen = self._book, seen_by(visit.player, visit.score, ask.parts)
        owns = frozenset(layer for layer in seen if self._owns(visit, layer))
        taken = [(layer, mark) for layer in owns for mark in ask.marks.get(layer, ())]
        if taken:
            book.write(taken)
        editions = tuple(book.lineage(visit.score))
        era, _, serial = ask.since.rpartition(" ")
        whole = era != (now := f"{self._run} {len(editions)}") or not _is_serial(serial)
        marks, newest = book.changes(seen, 0 if whole else int(serial))
        lost = tuple(unmatched(book, visit.score, visit.player, ask.parts)) if whole else ()
        answer = Answer(f"{now} {newest}", whole, marks, owns, editions if whole else (), lost)
        return answer.encode(), any(not layer.private for layer, _ in taken)

    def _owns(self, visit: _Visit, layer: Layer) -> bool:
        if layer.owner == SECTION:
            return self._leaders.leads(visit.player, visit.names[layer.part])
        return visit.podium if layer.owner == CONDUCTOR else layer.owner == visit.player

    async def _list_leaders(self, request: web.Request) -> web.Response:
        self._require_podium(request)
        roster = self._conductor.roster.describe(self._conductor.now())
        return web.json_response(await asyncio.to_thread(self._leaders.describe, roster))

    async def _set_leader(self, request: web.Request) -> web.Response:
        self._require_podium(request)
        try:
            wish = await request.json()
            player, part, name = (clipped(wish[field]) for field in ("player", "part", "name"))
            leads = bool(wish["leads"])
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            raise BattutaError("a leader is {player, part, name, leads}") from None
        if leads:
            await asyncio.to_thread(self._leaders.appoint, player, part, name)
        else:
            await asyncio.to_thread(self._leaders.dismiss, player, part)
        self._announce()
        return await self._list_leaders(request)

    def _require_podium(self, request: web.Request) -> None:
        if not self._conductor.access.caller(request).podium:
            raise web.HTTPForbidden(text="Only the conductor names the leaders.")

    def _replaced(self, old: Score, new: Score) -> None:
        def moved(moving: asyncio.Future[Any]) -> None:
            if not moving.cancelled() and (error := moving.exception()):
                print(f"battuta: the marks stay in the old edition: {error}", file=sys.stderr)
            self._cuts.look_again(new.id)
            self._announce()

        move = partial(replace_edition, self._conductor.store, old, new)
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # the conductor has not begun, so nobody waits
            move()
        else:
            loop.run_in_executor(None, move).add_done_callback(moved)

    def _announce(self) -> None:
        self._conductor.post(NOTICE, self._conductor.state.notices.get(NOTICE, 0) + 1)


@public
async def _shapes(_: web.Request) -> web.Response:
    """The pencil as Python defines it, so that a browser draws the same."""
    return web.json_response(
        {"stamps": [*stamps().items()], "centred": CENTRED, **strokes.MEASURES}
    )


def _is_serial(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 18
