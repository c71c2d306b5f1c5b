"""One tablet floods or reads slowly. It is held to its share, and a player is still served."""

import asyncio
import socket
import time
from contextlib import ExitStack, suppress

import aiohttp
import pytest

from conductor import door
from conductor.web import live
from tests.conductor.web.client import TABLET, client

PEST, PLAYER = "127.0.0.2", "127.0.0.3"


@pytest.fixture(autouse=True)
def _more_loopback_addresses():
    try:
        socket.create_server((PEST, 0)).close()
    except OSError:
        pytest.skip("this system has only one loopback address")


def beside_a_player(served, pester):
    """Runs `pester(pest, player)`. The player joined before it, and must still hear a cue."""

    async def run():
        port = served.conductor.port
        async with client(port, PEST) as pest, client(port, PLAYER) as player:
            await player.join()
            await player.send("report", part="Viola")
            pinging = asyncio.create_task(player.keep_pinging())
            result = await pester(pest, player)
            served.cue("goto 2")
            while (await player.next("state"))["state"]["legs"][-1].get("quarter") != 4:
                pass
            assert (await player.get("/status")).status == 200
            pinging.cancel()
            return result

    return asyncio.run(run())


@pytest.mark.parametrize("in_json", [True, False])
def test_a_flood_of_pings_is_hung_up_on(served, in_json):
    async def pester(pest, _):
        await pest.join()
        with suppress(ConnectionError):
            for _ in range(5000):
                await (pest.send("ping", sent=0) if in_json else pest.socket.ping())
            await pest.send("ping", sent=1)
        while pong := await pest.next("pong"):
            assert pong["sent"] == 0

    beside_a_player(served, pester)


def test_a_flood_of_joins_takes_few_seats_and_nobody_elses(served):
    async def pester(pest, _):
        for token in range(3 * live.MOST_SEATS_A_HOST):
            await pest.join(token=str(token))
            await pest.send("report", part="Pest")
            await pest.cue("stop")
            await pest.socket.close()

    beside_a_player(served, pester)
    parts = [seat["part"] for seat in served.call(served.conductor.status)["stands"]]
    assert parts == ["Viola"] + ["Pest"] * live.MOST_SEATS_A_HOST


def test_a_host_has_few_sockets_and_a_silent_one_gives_back_its_place(served, monkeypatch):
    async def run():
        async with client(served.conductor.port, PEST) as pest:
            sockets = [await pest.http.ws_connect("/live") for _ in range(live.MOST_SOCKETS_A_HOST)]
            with pytest.raises(aiohttp.WSServerHandshakeError, match="429"):
                await pest.join()
            monkeypatch.setattr(live, "SILENCE_SECONDS", 0.1)
            pest.socket = sockets[0]
            await pest.send("join", token="quiet")
            assert await pest.next() is None
            monkeypatch.setattr(live, "SILENCE_SECONDS", 60)
            assert (await pest.join())["type"] == "welcome"

    asyncio.run(run())


def test_a_flood_of_requests_is_paced(served, monkeypatch):
    monkeypatch.setattr(door, "REQUESTS_A_SECOND", 40)
    served.stop()
    served.start(served.score)

    async def pester(pest, _):
        began = time.monotonic()
        assert {(await pest.get("/hello")).status for _ in range(60)} == {200}
        return time.monotonic() - began

    assert beside_a_player(served, pester) > 0.4  # a second's worth at once, and then the rate


def test_a_flood_of_engravings_is_refused_and_a_player_gets_music(served):
    async def pester(pest, player):
        query = TABLET | {"piece": served.conductor.piece.id}
        flood = (pest.get("/music/layout", **query, transpose=step) for step in range(1, 37))
        music, *answers = await asyncio.gather(player.get("/music/layout", **query), *flood)
        assert music.status == 200
        return [answer.status for answer in answers]

    assert beside_a_player(served, pester).count(429) >= 18


def test_idle_connections_are_limited(served):
    async def pester(pest, _):
        with ExitStack() as stack:
            for _ in range(door.MOST_CONNECTIONS_A_HOST):
                address = ("127.0.0.1", served.conductor.port)
                stack.enter_context(socket.create_connection(address, source_address=(PEST, 0)))
            with pytest.raises(aiohttp.ClientConnectionError):
                await pest.get("/hello")

    beside_a_player(served, pester)


def test_an_answer_that_is_not_read_is_dropped(served, monkeypatch):
    monkeypatch.setattr(door, "IDLE_SECONDS", 0.1)
    served.stop()
    served.start()
    name = served.call(served.conductor.share, bytes(32 << 20))
    with socket.create_connection(("127.0.0.1", served.conductor.port)) as sleeper:
        sleeper.sendall(f"GET /files/{name} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        assert b"200" in sleeper.recv(64)
        with pytest.raises(ConnectionError):
            for _ in range(600):
                sleeper.sendall(b"\r\n")
                time.sleep(0.1)


def test_a_page_that_does_not_read_is_owed_only_the_newest_state(served):
    count, bulk = 150, "x" * 200_000

    async def hear(stand, serial):
        heard = 1
        while (await stand.next("state"))["state"]["notices"].get("bulk", [-1])[0] < serial:
            heard += 1
        return heard

    async def pester(pest, player):
        await pest.join()
        pinging = asyncio.create_task(pest.keep_pinging())
        tcp = pest.socket.get_extra_info("socket")
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 16)
        served.call(setattr, served.conductor, "send", lambda _: None)  # too big for a datagram
        for serial in range(count):
            served.call(served.conductor.post, "bulk", [serial, bulk])
            await hear(player, serial)
        pinging.cancel()
        return await hear(pest, count - 1)

    assert beside_a_player(served, pester) < count / 2  # what the system's buffers held
