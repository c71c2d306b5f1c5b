from contextlib import closing

import pytest

from conductor.node import Conductor
from conductor.thread import ConductorThread
from library.store import Store
from machine import clock
from notation.reading.score import read_score
from performer.link import Link
from performer.link.fetching import request
from protocol.errors import BattutaError
from tests.processes import wait_until
from tests.scores import write_score


@pytest.fixture
def served(tmp_path, home):
    write_score(tmp_path / "air.xml", "C4:4 | D4:4 | E4:4")
    conductor = Conductor("Access", Store(), port=0, code="Andante")
    conductor.add(read_score(tmp_path / "air.xml"))
    with ConductorThread(conductor) as thread:
        yield thread


def get(served, path, **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return request(("127.0.0.1", served.conductor.port), "GET", path, None, headers)


def test_scores_and_state_need_the_code_and_guesses_are_slowed(served):
    piece = served.conductor.piece
    assert b'"needs_code": true' in get(served, "/hello")
    for path in ("/status", f"/files/{piece.score}", f"/files/{piece.id}"):
        with pytest.raises(BattutaError, match="needs its code"):
            get(served, path)
        assert get(served, path, Battuta_Code="andante")
    refusals = []
    for guess in range(12):
        with pytest.raises(BattutaError) as refusal:
            get(served, "/status", Battuta_Code=str(guess))
        refusals.append(str(refusal.value))
    assert refusals[0] == "That is not the code."
    assert sum("Too many" in refusal for refusal in refusals) >= 4
    assert get(served, "/status", Battuta_Podium=served.conductor.access.podium_token)


@pytest.mark.parametrize("header", [{"Host": "example.org"}, {"Origin": "http://example.org"}])
def test_another_site_is_refused(served, header):
    with pytest.raises(BattutaError, match=r"Other sites|by its address"):
        get(served, "/hello", **header)


def test_only_shared_files_are_served(served):
    private = served.conductor.store.add_file(b"a take")
    for name in (private, "..%2Fbattuta.sqlite"):
        with pytest.raises(BattutaError, match="no such file"):
            get(served, f"/files/{name}", Battuta_Code="Andante")


def test_a_stand_cues_only_while_it_holds_the_baton(served):
    conductor = served.conductor
    address = ("127.0.0.1", conductor.port)
    with closing(Link(Store(), conductor=address, code="Andante", name="Leader")) as link:
        wait_until(lambda: link.moment(clock.now()))
        with pytest.raises(BattutaError, match="only the conductor"):
            served.call(conductor.cue, "start", by=link.id)
        served.call(conductor.cue, "baton leader")
        wait_until(lambda: link.status.may_cue)
        link.cue("goto 2")
        link.cue("step +1")
        wait_until(lambda: link.moment(clock.now()).position.quarter == 8)
        with pytest.raises(BattutaError, match="no bar"):
            link.cue("goto 9")
        with pytest.raises(BattutaError, match="only the conductor"):
            served.call(conductor.cue, "say hello", by=link.id)
        served.call(conductor.cue, "baton back")
        wait_until(lambda: not link.status.may_cue)
    wait_until(lambda: not conductor.roster.seats)
