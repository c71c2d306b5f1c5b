"""From a stand's grades to the podium, through a real conductor."""

import json
import urllib.request
from contextlib import closing

import pytest

from battuta.features.listening import equip_conductor
from conductor.node import Conductor
from conductor.thread import ConductorThread
from library.store import Store
from notation.reading.score import read_score
from performer.feed import Contact
from performer.link import Link
from protocol.errors import BattutaError
from tests.performer.practice.studio import melody
from tests.performer.stand.rig import FOLLOWING
from tests.processes import wait_until


def test_only_a_player_who_chooses_to_shares_and_can_take_it_back(
    studio, store, tmp_path, monkeypatch
):
    def sections():
        headers = {"Battuta-Podium": conductor.access.podium_token}
        request = urllib.request.Request(
            f"http://127.0.0.1:{conductor.port}/sections", None, headers
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return json.load(answer)

    stand, sent = studio(status=FOLLOWING), []
    stand.feed.request = lambda *asked: sent.append(asked) or link.request(*asked)
    stand.perform(melody([60, 62, 64, 65, 66.6, 68.6, 70.6, 72]))
    stand.graded()
    assert not sent
    monkeypatch.undo()  # the link keeps real time

    with closing(Store(tmp_path / "conductor")) as theirs:
        conductor = Conductor("Sharing", theirs, port=0)
        conductor.add(read_score(stand.stand.score_file))
        equip_conductor(None, conductor)
        with (
            ConductorThread(conductor),
            closing(Link(store, conductor=("127.0.0.1", conductor.port))) as link,
        ):
            wait_until(lambda: link.status.contact is Contact.IN_STEP)
            stand.stand.actions["share"].run()
            (section,) = wait_until(lambda: sections()["sections"])
            assert (section["notes"], section["in_tune"], section["in_time"]) == (8, 0.625, 1)
            (bar,) = sections()["bars"]
            assert bar["number"] == "2" and bar["sections"][0]["cents"] == pytest.approx(-30, abs=1)
            assert len(sent[0][2]) < 250  # a few numbers, and no sound
            with pytest.raises(BattutaError):
                link.request("GET", "/sections")
            stand.stand.actions["share"].run()
            wait_until(lambda: not sections()["sections"])
