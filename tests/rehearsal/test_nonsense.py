"""Well-formed messages with any values, from someone who has a real address or even the baton."""

from dataclasses import fields, replace

from hypothesis import given, settings
from hypothesis import strategies as st

from protocol import wire
from protocol.cues import GRAMMAR
from protocol.errors import BattutaError
from protocol.rehearsal import Rehearsal, prepared
from protocol.state import State
from tests.pieces import Study
from tests.simulation import CLEAN, Air, SimulatedConductor, SimulatedStand

VALUES = {
    int: st.integers(-(2**31), 2**31 - 1),
    bool: st.booleans(),
    float: st.floats(),
    str: st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=80),
    bytes: st.binary(max_size=40),
}
MESSAGES = st.one_of(
    st.builds(kind, *(VALUES[field.type] for field in fields(kind)))
    for kind in wire.Message.__subclasses__()
)
WORDS = st.one_of(
    st.text(max_size=6),
    st.text("0123456789+-.,%@[]#eCX٣²", max_size=5),
    st.sampled_from(["nan", "inf", "1e400", "9" * 5000, "off", "score", "--count-in"]),
)
PIECE = prepared(Study())


@settings(max_examples=20)
@given(st.lists(MESSAGES, min_size=1, max_size=12))
def test_no_message_from_a_neighbour_upsets_the_conductor_or_a_stand(messages):
    air = Air(CLEAN)
    conductor = SimulatedConductor(air)
    stand, neighbour = SimulatedStand(air, conductor), SimulatedStand(air, conductor)
    air.run(0.7)
    state, cookie = conductor.rehearsal.state, neighbour.follower.session.latest.pong.cookie
    for message in messages:
        verified = replace(message, cookie=cookie) if hasattr(message, "cookie") else message
        datagram = wire.encode(0.0, verified)
        air.send(neighbour.address, [(datagram, conductor.address), (datagram, stand.address)])
    air.run(0.1)
    assert conductor.rehearsal.state == state
    conductor.cue("start")
    air.run(0.5)
    assert stand.quarter() > 0
    assert stand.error_ms(conductor) < 1


@given(
    st.lists(st.tuples(st.sampled_from(sorted(GRAMMAR)), st.lists(WORDS, max_size=3)), max_size=30)
)
def test_any_words_are_obeyed_or_refused_with_nothing_changed(cues):
    rehearsal = Rehearsal()
    rehearsal.add(PIECE)
    for now, (verb, words) in enumerate(cues):
        before = rehearsal.state
        try:
            rehearsal.cue(" ".join([verb, *words]), now, lead=0.2)
        except BattutaError:
            assert rehearsal.state == before
        assert State.from_plain(rehearsal.state.to_plain()) == rehearsal.state
        timeline = rehearsal.piece.timeline
        assert 0 <= rehearsal.state.transport.quarter_at(timeline, now + 0.5) <= timeline.quarters
