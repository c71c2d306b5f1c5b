"""Engraving over HTTP, and how it is shared."""

import asyncio
import io
from types import SimpleNamespace

import pytest
from aiohttp import web
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from conductor.web.screens import LONGEST_SIDE, STEP, view_for
from conductor.web.sharing import (
    CLAIMS_A_CLIENT,
    MOST_WAITING_A_CLIENT,
    Answers,
    Claims,
    Haste,
    Turns,
)
from library.sources import open_score
from protocol.errors import BattutaError
from tests.conductor.web.client import TABLET, client
from tests.conductor.web.music import overture


@pytest.fixture(scope="module")
def score(tmp_path_factory):
    return open_score(str(overture(tmp_path_factory.mktemp("score"))))


def view(score, **query):
    return view_for({name: str(value) for name, value in (TABLET | query).items()}, score)


def test_a_layout_and_its_pictures_are_served_and_bad_requests_are_explained(served):
    async def run():
        query = TABLET | {"piece": served.conductor.piece.id, "endless": 1}
        async with client(served.conductor.port) as stand:
            plan = await (await stand.get("/music/layout", **query)).json()
            line, query["key"] = plan["layout"]["lines"][0], plan["key"]
            async with stand.http.get("/music/lines/0", params=query) as response:
                picture = Image.open(io.BytesIO(await response.read()))
            assert (picture.size, picture.mode) == ((line["width"], line["height"]), "L")
            for path, change, status in [
                ("signatures/0", {}, 200),
                ("signatures/3", {}, 404),
                ("lines/999", {}, 404),
                ("lines/0", {"key": "older"}, 409),
                ("layout", {"piece": "0" * 64}, 404),
                ("layout", {"parts": "2"}, 400),
                ("layout", {"near": "nan"}, 400),
            ]:
                assert (await stand.get(f"/music/{path}", **query | change)).status == status

    asyncio.run(run())


def test_tablets_of_nearly_one_size_share_an_engraving(score):
    ipads = [(768, 972), (810, 1028), (820, 1128), (834, 1060), (834, 1142), (800, 1228)]
    assert len({view(score, width=width, height=height) for width, height in ipads}) <= 3
    assert view(score, width=810, height=1028) == view(score, width=834, height=1060)


@given(st.integers(200, 4000), st.integers(200, 3000), st.integers(-5, 5))
def test_an_engraving_fills_the_screens_width_and_nearly_its_height(score, width, height, zoom):
    found = view(score, width=width, height=height, zoom=zoom)
    shown = found.height * width / found.width
    assert height / STEP * 0.98 <= shown <= height * 1.02
    assert max(found.width, found.height) <= LONGEST_SIDE


@given(st.sampled_from([*TABLET, "zoom", "transpose"]), st.text() | st.floats() | st.integers())
def test_any_query_gives_a_view_or_a_clear_error(score, name, value):
    try:
        assert view(score, **{name: value}).width <= LONGEST_SIDE
    except BattutaError as error:
        assert str(error)


def test_an_answer_is_made_once_for_all_and_old_ones_make_room():
    made = []

    async def make():
        made.append(1)
        await asyncio.sleep(0)
        return b"1234"

    async def run():
        answers = Answers(most_bytes=10)
        assert await asyncio.gather(*(answers.get("a", make) for _ in range(9))) == [b"1234"] * 9
        for name in "bac":
            await answers.get(name, make)
        return [name for name in "abc" if answers.ready(name)]

    assert asyncio.run(run()) == ["a", "c"]
    assert len(made) == 3


def test_what_is_needed_now_goes_first_and_no_client_queues_without_limit():
    async def run():
        turns, done, engraved = Turns(lanes=2), [], asyncio.Event()

        async def ask(who, haste):
            async with turns.take(who, haste):
                if haste is Haste.NOW:
                    await engraved.wait()
                done.append(who)

        asks = [ask("greedy", Haste.NOW) for _ in range(MOST_WAITING_A_CLIENT + 5)]
        asks += [ask(haste.name, haste) for haste in reversed(Haste)]
        tasks = asyncio.gather(*asks, return_exceptions=True)
        await asyncio.sleep(0.01)
        engraved.set()
        refused = [each for each in await tasks if isinstance(each, web.HTTPTooManyRequests)]
        assert len(refused) == 5
        assert done[-3:] == ["NOW", "SOON", "AHEAD"]

    asyncio.run(run())


def test_a_restless_client_is_slowed_and_lets_go_of_its_oldest_engravings():
    claims, closed = Claims(), []

    def claim(who, name, now):
        claims.claim(who, name, now, lambda: SimpleNamespace(close=lambda: closed.append(name)))

    claim("steady", 0, 0.0)
    for name in range(CLAIMS_A_CLIENT + 3):
        claim("restless", name, float(name))
    assert closed == [0, 1, 2]
    with pytest.raises(web.HTTPTooManyRequests):
        for name in range(100, 110):
            claim("restless", name, 50.0)
    claim("steady", 1, 50.0)
