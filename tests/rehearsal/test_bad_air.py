"""Conductors and stands on the simulated Wi-Fi."""

import random

import pytest

from performer.feed import Contact
from protocol import keys, osc, wire
from protocol.pacing import SHORTEST_LEAD
from tests.simulation import (
    CLEAN,
    HALL,
    HOSTILE,
    Air,
    Host,
    Profile,
    SimulatedConductor,
    SimulatedStand,
)


def playing(profile=HALL, seed=1, stands=1, **options):
    air = Air(profile, seed)
    conductor = SimulatedConductor(air)
    joined = [SimulatedStand(air, conductor, **options) for _ in range(stands)]
    air.run(4)
    conductor.cue("start")
    air.run(1)
    return air, conductor, *joined


def worst_error(air, conductor, stand, seconds, step=0.02):
    errors = []
    for _ in range(round(seconds / step)):
        air.run(step)
        errors.append(stand.error_ms(conductor))
    return max(errors)


class Stranger(Host):
    def __init__(self, air):
        super().__init__(air, profile=CLEAN)
        self.heard = []

    def send(self, datagram, to):
        self.air.send(self.address, [(datagram, to.address)])

    def receive(self, datagram, source):
        self.heard.append(datagram)

    def cookie(self, conductor):
        self.send(wire.encode_ping(1), conductor)
        self.air.run(0.01)
        return wire.decode(self.heard.pop()).messages[0].cookie


@pytest.mark.parametrize("seed", range(3))
def test_every_cue_turns_a_stand_in_time_at_twenty_per_cent_loss(seed):
    air, conductor, stand = playing(HOSTILE, seed)
    for words in ["tempo 90", "beats 3", "stop", "start 1", "tempo score", "ramp 140 2"] * 2:
        conductor.cue(words)
        assert worst_error(air, conductor, stand, 1.5) < 5


def test_a_late_joiner_is_in_step_within_two_seconds():
    air, conductor, _ = playing(HOSTILE)
    late = SimulatedStand(air, conductor)
    assert late.quarter() is None
    air.run(2)
    assert late.status.contact is Contact.IN_STEP
    assert late.error_ms(conductor) < 5


def test_five_minutes_without_wifi_cost_under_ten_milliseconds_and_no_jump():
    air, conductor, stand = playing(skew=100e-6)
    air.run(600)
    stand.in_range = False
    assert worst_error(air, conductor, stand, 300, step=1) < 10
    assert stand.status.contact is Contact.ON_ITS_OWN
    assert not conductor.roster.describe(conductor.now())[0]["present"]
    stand.in_range = True
    for _ in range(120):
        before = stand.quarter()
        air.run(1 / 60)
        assert stand.quarter() - before == pytest.approx(2 / 60, rel=0.06)
    assert stand.status.contact is Contact.IN_STEP
    assert stand.status.loss < 0.1


def test_a_cue_missed_in_a_dropout_is_made_good_within_a_second():
    air, conductor, stand = playing(HOSTILE)
    stand.in_range = False
    conductor.cue("goto 50")
    air.run(40)
    stand.in_range = True
    air.run(1)
    assert stand.error_ms(conductor) < 10


def test_a_tablet_that_slept_and_woke_at_another_address_is_back_in_its_seat():
    air, conductor, stand = playing()
    conductor.offset += 900  # while the tablet's clock stood still
    stand.move()
    air.run(2)
    assert stand.error_ms(conductor) < 3
    assert [seat.address for seat in conductor.roster.seats.values()] == [stand.address]


def test_a_restarted_conductor_is_found_at_a_new_address_and_the_music_never_stops():
    air, old, stand = playing()
    del air.hosts[old.address]
    assert worst_error(air, old, stand, 5) < 3
    new = SimulatedConductor(air, epoch=2)
    new.offset = old.offset
    new.rehearsal.resume(0, old.rehearsal.state)
    new.refresher.notice_change(new.now())
    stand.discover(new)
    assert worst_error(air, new, stand, 3) < 3
    new.cue("goto 9")
    air.run(1)
    assert stand.error_ms(new) < 3


def test_a_cue_given_as_the_conductor_comes_back_waits_for_the_stands():
    air, old, stand = playing()
    del air.hosts[old.address]
    air.run(1)
    new = SimulatedConductor(air, epoch=2)
    new.move(old.address)
    new.offset = old.offset
    new.rehearsal.resume(0, old.rehearsal.state)
    new.refresher.await_stands(new.now())
    new.cue("goto 40")
    assert worst_error(air, new, stand, 3) < 5
    assert 156 < new.quarter() < 160


def test_a_replaced_conductor_is_told_so_by_the_stands_and_moves_none():
    air, old, stand = playing()
    old.in_range = False
    new = SimulatedConductor(air, epoch=1 << 16)
    stand.discover(new)
    air.run(5)
    old.in_range = True
    old.cue("goto 70")
    assert worst_error(air, new, stand, 5) == 0
    assert old.switchboard.superseded
    assert not new.switchboard.superseded


@pytest.mark.parametrize(
    "other", [{"key": "other", "epoch": 9}, {"rehearsal": "other", "epoch": 9}]
)
def test_a_second_conductor_of_the_same_name_moves_no_stand(other):
    air, conductor, stand = playing()
    namesake = SimulatedConductor(air, **other)
    namesake.roster.seats = dict(conductor.roster.seats)  # it even sends to them
    namesake.cue("goto 70")
    stand.discover(namesake)
    conductor.in_range = False
    assert worst_error(air, conductor, stand, 6) < 3
    assert [offer.label for offer in stand.status.offers] == ["Strings"]


def test_namesakes_are_told_apart_and_the_player_chooses():
    air = Air()
    conductors = [SimulatedConductor(air, key=key) for key in "ab"]
    stand = SimulatedStand(air, *conductors)
    air.run(2)
    assert stand.status.contact is Contact.CHOOSING
    wanted = next(o for o in stand.status.offers if conductors[1].address[0] in o.label)
    stand.follower.choose(wanted.id, "", stand.now())
    air.run(2)
    assert [len(conductor.roster.seats) for conductor in conductors] == [0, 1]


def test_a_player_moves_from_the_tutti_to_a_sectional_and_keeps_its_code_from_it():
    air = Air(CLEAN)
    tutti, sectional = SimulatedConductor(air, code="forte"), SimulatedConductor(air, key="b")
    stand = SimulatedStand(air, tutti, code="forte")
    air.run(1)
    stand.discover(sectional)
    air.run(10)
    assert (stand.status.contact, stand.status.offers) == (Contact.IN_STEP, ())
    stand.follower.look_around(stand.now())
    air.run(1)
    [offer] = stand.status.offers
    air.send(stand.address, stand.follower.choose(offer.id, "", stand.now()))
    air.run(2)
    assert (len(tutti.roster.seats), len(sectional.roster.present(sectional.now()))) == (0, 1)
    assert (stand.status.contact, stand.follower.wishes.code) == (Contact.IN_STEP, "")


def test_doubled_reordered_cut_and_replayed_packets_move_no_stand():
    air, recorded = Air(), []
    earlier = SimulatedConductor(air)
    stand = SimulatedStand(air, earlier)
    air.tap = lambda datagram, _, to: to == stand.address and recorded.append(datagram)
    air.run(1)
    for _ in range(20):
        earlier.cue("goto 90")
    conductor = SimulatedConductor(air, epoch=2)
    del air.hosts[earlier.address]
    stand.discover(conductor)
    for words in ("start", "goto 30", "goto 3"):
        air.run(2)
        conductor.cue(words)
    air.run(1)
    air.tap, rng = None, random.Random(1)
    for datagram in rng.sample(recorded * 2, 2 * len(recorded)):
        stand.receive(datagram, conductor.address)
        stand.receive(datagram[: rng.randrange(len(datagram))], conductor.address)
        assert stand.error_ms(conductor) < 3
    assert {"stale", "malformed"} <= set(stand.follower.dropped)


def test_only_the_control_key_cues_and_a_cue_counts_once():
    air, conductor, _ = playing()
    stranger = Stranger(air)
    cue = wire.encode(
        0.0, wire.CueRequest(stranger.cookie(conductor), 1, conductor.now(), "tempo +10")
    )
    signed = keys.Signer("k").sign(cue)
    for datagram in (cue, keys.Signer("guess").sign(cue), signed, signed):
        stranger.send(datagram, conductor)
    air.run(30)
    stranger.send(signed, conductor)
    air.run(1)
    assert conductor.rehearsal.state.transport.legs[-1].tempo == 110
    assert conductor.switchboard.dropped == {"unsigned": 2, "stale": 1}


def test_a_flood_leaves_the_others_in_step_and_the_roster_bounded():
    air, conductor, stand = playing()
    stranger = Stranger(air)
    cookie = stranger.cookie(conductor)
    for count in range(15_000):
        stranger.send(wire.encode_ping(count, [wire.Join(cookie, b"", str(count))]), conductor)
        air.run(0.001)
        if count % 3000 == 0:
            conductor.cue(f"tempo {100 + count // 1000}")
    assert stand.error_ms(conductor) < 3
    assert stand.status.contact is Contact.IN_STEP
    assert len(conductor.roster.seats) == 2
    assert len(stranger.heard) < 0.2 * 15_000


def test_no_reply_to_an_unverified_address_is_larger_than_its_request():
    air, conductor, _ = playing()
    stranger, forged = Stranger(air), bytes(16)
    for request in (
        wire.encode_ping(1),
        wire.encode(0.0, wire.Ping(1)),
        wire.encode(0.0, *[wire.Ping(1)] * 20),
        wire.encode_ping(1, [wire.Join(forged, b"", "t")]),
        wire.encode(0.0, wire.CueRequest(forged, 1, conductor.now(), "goto nowhere")),
        osc.encode_message("/battuta/ping", "i", [99]),
        osc.encode_message("/battuta/ping", "ib", [99, bytes(300)]),
    ):
        stranger.heard.clear()
        stranger.send(request, conductor)
        air.run(3)
        assert sum(map(len, stranger.heard)) <= len(request)


def test_with_a_code_nothing_is_multicast_and_guesses_are_slowed():
    air = Air()
    conductor = SimulatedConductor(air, code="Largo")
    guesser, player = SimulatedStand(air, conductor), SimulatedStand(air, conductor, code="largo ")
    air.run(2)
    assert (guesser.status.contact, player.status.contact) == (Contact.NEEDS_CODE, Contact.IN_STEP)
    for guess in [*"abcdefghijklmnopqrstuvwxyz", "Largo"]:
        guesser.follower.choose("", guess, guesser.now())
        air.run(1.2)
    assert guesser.quarter() is None
    assert "Too many" in guesser.status.advice
    air.run(65)
    assert guesser.status.contact is Contact.IN_STEP
    assert air.sent[wire.MULTICAST] == 0


def test_one_bad_stand_is_refreshed_more_often_and_slows_no_other():
    air, conductor, *good = playing(CLEAN, stands=3)
    bad = SimulatedStand(air, conductor, profile=Profile(0.02, 0.06, 0.3))
    air.run(20)
    air.sent.clear()
    air.run(20)
    assert conductor.refresher.lead(conductor.now()) == SHORTEST_LEAD
    assert 8 < air.sent[bad.address] / 20 <= 10
    assert all(air.sent[stand.address] / 20 < 6 for stand in good)
