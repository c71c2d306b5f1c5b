"""The pages' WebSocket, as clients that behave and clients that do not would use it."""

import asyncio
from contextlib import suppress

import aiohttp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.browser import until
from tests.conductor.web.client import client

values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)
FIELDS = ("sent", "number", "words", "at", "name", "part", "ready", "error_ms", "loss", "lateness")
messages = st.fixed_dictionaries(
    {"type": st.sampled_from(["ping", "cue", "report", "leave", "join"]) | values},
    optional=dict.fromkeys(FIELDS, values),
)


def talk(served, conversation, **headers):
    async def run():
        port = served.conductor.port
        async with client(port, **headers) as first, client(port) as second:
            return await conversation(first, second)

    return asyncio.run(run())


def test_only_the_podium_cues_and_hears_the_roster(served):
    async def conversation(stand, podium):
        assert (await podium.join(podium=served.conductor.access.key))["type"] == "refused"
        await stand.join()
        await stand.send("report", part="Violin", name="Desk\n3", ready=True, loss=7)
        assert "only the conductor" in await stand.cue("start")
        await podium.join(podium=served.conductor.access.podium_token)
        assert await podium.cue("goto C") == ""
        assert "no bar" in await podium.cue("goto Z")
        (seat,) = (await podium.next("roster"))["roster"]
        assert (seat["name"], seat["ready"], seat["loss"]) == ("Desk 3", True, 1)
        await stand.send("forget", stand=seat["id"])
        await stand.send("ping", sent=1)
        assert (await stand.next("roster", "pong"))["type"] == "pong"

    talk(served, conversation)
    assert not served.position().leg.playing
    assert served.conductor.roster.seats


def test_a_cue_that_was_held_up_on_the_way_is_not_given(served):
    async def conversation(podium, _):
        await podium.join(podium=served.conductor.access.podium_token)
        return await podium.cue("start", at=served.conductor.now() - 5)

    assert "too long" in talk(served, conversation)
    assert not served.conductor.state.transport.legs[-1].playing


def test_with_a_code_nothing_is_told_without_it_and_guesses_are_slowed(served):
    served.stop()
    served.start(code="sesame")

    async def conversation(guesser, player):
        assert (await player.join(code="Sesame"))["type"] == "welcome"
        for path in ("/music/layout", "/music/lines/0", "/status"):
            assert (await guesser.get(path)).status == 403
        texts = []
        for guess in range(7):
            texts.append((await guesser.join(code=str(guess)))["text"])
            assert await guesser.next("state") is None
        assert "not the code" in texts[0] and "Too many" in texts[-1]

    talk(served, conversation)


@pytest.mark.parametrize("headers", [{"Origin": "http://example.test"}, {"Host": "example.test"}])
def test_a_page_of_another_site_cannot_open_the_socket(served, headers):
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        talk(served, lambda stranger, _: stranger.join(), **headers)


def test_a_stand_that_says_goodbye_leaves_the_roster_and_one_that_vanishes_stays(served):
    async def conversation(polite, vanishing):
        for stand, part in ((polite, "Viola"), (vanishing, "Cello")):
            await stand.join()
            await stand.send("report", part=part)
        await polite.send("leave")
        await polite.cue("stop")

    talk(served, conversation)
    until(
        lambda: (
            [seat["part"] for seat in served.call(served.conductor.status)["stands"]] == ["Cello"]
        )
    )


def test_no_message_from_a_stand_moves_the_music_or_troubles_the_conductor(served, caplog):
    state = served.conductor.state

    @settings(max_examples=25)
    @given(st.lists(messages, max_size=3))
    def check(sent):
        async def conversation(stand, _):
            await stand.join()
            with suppress(ConnectionError):
                for message in (*sent, {"type": "ping", "sent": -1.5}):
                    await stand.socket.send_json(message)
            while (pong := await stand.next("pong")) and pong["sent"] != -1.5:
                pass

        talk(served, conversation)

    check()
    assert served.conductor.state == state
    assert not caplog.records
