import math
import random
from contextlib import suppress

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol import osc
from protocol.midi_receiver import MidiReceiver
from protocol.midi_sender import LONGEST_MESSAGE, MidiSender
from protocol.midi_state import MidiState
from protocol.midi_wire import PACKET, Report, decode_packet, encode_packet
from protocol.osc import MalformedError
from protocol.pacing import Reception
from protocol.stream import Change, Packet
from tests.sound.midi import audible, hexes, messages, sounding

AHEAD = 5000.0  # the receiver's clock, less the sender's
ON, OFF, OTHER = hexes("90 3c 50, 80 3c 40, 90 40 50")


def sent(sender, timed, until, now=0.0):
    """Each datagram with its time."""
    timed, datagrams = list(timed), []
    while (now := max(now, min(sender.next_time, timed[0][0] if timed else math.inf))) < until:
        while timed and timed[0][0] <= now:
            sender.take(*timed.pop(0))
        datagrams += [(now, datagram) for datagram in sender.datagrams(now)]
    return datagrams


def played(receiver, arrivals, until):
    """Each message with the time at which it came out, on the sender's clock."""
    out = []
    for time, datagram in [*sorted(arrivals), (until, None)]:
        while (due := receiver.next_time + 1e-9) < time + AHEAD:
            out += [(due - AHEAD, message) for _, message in receiver.due(due)]
        if datagram:
            receiver.accept(datagram, time + AHEAD)
    return out


def scale(seconds):
    steps = range(int(seconds * 10))
    return [(0.5 + i / 10, bytes([0x90, 40 + i // 2 % 60, 0 if i % 2 else 80])) for i in steps]


def through(datagrams, loss, queueing, seed=1):
    rng = random.Random(seed)
    return [(t + rng.expovariate(1 / queueing), d) for t, d in datagrams if rng.random() > loss]


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.floats(0, 0.1), messages()), max_size=30), st.randoms(), st.floats(0, 1)
)
def test_after_any_loss_and_reordering_one_refresh_makes_the_states_equal(steps, rng, loss):
    now, timed = 0.0, []
    for pause, message in steps:
        timed.append((now := now + pause, message))
    sender = MidiSender(1)
    datagrams = sent(sender, timed, now + 0.3)
    mangled = [(t + rng.uniform(0, 0.6), d) for t, d in datagrams if rng.random() > loss]
    (refresh,) = sender.datagrams(now + 1.0)
    assert not decode_packet(refresh)[1].changes
    heard = played(MidiReceiver(), [*mangled, (now + 1.0, refresh)], now + 1.2)
    assert audible(MidiState(message for _, message in heard)) == audible(sender.state)


def test_a_dead_sender_leaves_silence_and_its_chord_returns_with_it():
    sender, receiver = MidiSender(1), MidiReceiver()
    datagrams = sent(sender, [(0.1, message) for message in hexes("b0 40 7f, 90 3c 50")], 6.0)
    heard = played(receiver, [(t, d) for t, d in datagrams if t < 1], 2.5)
    assert heard[-1][0] < 2.5
    assert not sounding(MidiState(message for _, message in heard)) and not receiver.alive
    played(receiver, [(t, d) for t, d in datagrams if t > 5], 6.0)
    assert sounding(receiver.state) == {(0, 60)}


def test_every_note_keeps_its_spacing_on_a_hostile_network():
    timed = scale(20)
    arrivals = through(sent(MidiSender(1), timed, 21), loss=0.2, queueing=0.03)
    heard = played(MidiReceiver(), arrivals, 21)
    assert [message for _, message in heard] == [message for _, message in timed]
    delays = [out - taken for (out, _), (taken, _) in zip(heard, timed, strict=True)]
    assert min(delays) >= 0.12 and sorted(delays)[190] < 0.125


def test_a_message_that_comes_after_a_later_one_was_played_is_dropped():
    first = encode_packet(0, Packet(1, 1, 0.0, (Change(0.0, ON),)))
    second = encode_packet(1, Packet(1, 2, 0.05, (Change(0.05, OTHER),)))
    assert [m for _, m in played(MidiReceiver(), [(0.05, second), (0.1, first)], 1)] == [ON, OTHER]
    assert [m for _, m in played(MidiReceiver(), [(0.05, second), (0.3, first)], 1)] == [OTHER]


def test_a_restarted_sender_replaces_the_old_one_whose_packets_no_longer_count():
    old = sent(MidiSender(1), [(0.0, ON)], 0.9)
    new = [(t - 99.5, d) for t, d in sent(MidiSender(2), [(100.0, OTHER)], 100.4, now=100.0)]
    heard = played(MidiReceiver(), old + new, 1.0)
    assert [message for _, message in heard] == [ON, OTHER, OFF]


def test_a_packet_holds_the_new_messages_of_at_most_15_ms_even_from_a_stalled_sender():
    sender = MidiSender(1)
    for i in range(100):
        sender.take(i / 1000, ON)
    seen = 0
    for datagram in sender.datagrams(0.2):
        packet = decode_packet(datagram)[1]
        new, seen = packet.changes[seen - packet.serial :], packet.serial
        assert new[-1].time - new[0].time <= 0.015
    assert seen == 100


def test_a_burst_and_a_long_sysex_arrive_whole():
    dump = b"\xf0" + bytes(LONGEST_MESSAGE - 2) + b"\xf7"
    burst = [bytes([0xB0 | i % 16, 7, i % 128]) for i in range(2000)]
    datagrams = sent(MidiSender(1), [(0.1, message) for message in [*burst, dump, ON]], 0.5)
    assert [m for _, m in played(MidiReceiver(), datagrams, 0.6)] == [*burst, dump, ON]
    assert all(len(datagram) < 1400 or dump in datagram for _, datagram in datagrams)


def test_the_receiver_reports_loss_and_lateness_and_does_not_take_one_for_the_other():
    receiver = MidiReceiver()
    played(receiver, through(sent(MidiSender(1), scale(20), 20), loss=0.2, queueing=0.03), 20)
    reception = Report.decode(receiver.report.encode()).reception
    assert reception.loss == pytest.approx(0.2, abs=0.07)
    assert reception.lateness == pytest.approx(0.09, abs=0.03)


def traffic(accuracy=0.999, loss=0.02, lateness=0.02, receivers=1):
    sender = MidiSender(1, accuracy)
    sender.report, sender.receivers = Report(Reception(loss, lateness)), receivers
    packets = [decode_packet(datagram)[1] for _, datagram in sent(sender, scale(3), 3)]
    return sum(packet.state is not None for packet in packets), len(packets)


@pytest.mark.parametrize("harder", [{"accuracy": 0.99999}, {"loss": 0.1}, {"lateness": 0.2}])
def test_refreshes_come_sooner_for_more_accuracy_loss_or_lateness(harder):
    assert traffic(**harder)[0] > 2 * traffic()[0]


def test_a_crowd_gets_fewer_packets_each():
    assert traffic(loss=0.2, receivers=80)[1] < traffic(loss=0.2)[1] / 2


plain = st.recursive(
    st.none() | st.integers(-5, 2**63) | st.floats() | st.binary(max_size=4) | messages(),
    lambda inner: st.lists(inner, max_size=4),
    max_leaves=8,
)
changes = st.lists(st.tuples(st.floats(), plain), max_size=3)
blobs = st.tuples(st.integers(0, 3), st.integers(-5, 2**63), st.floats(), changes, plain)


@given(st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), blobs | plain), max_size=3))
def test_nonsense_is_refused_or_played_but_never_crashes_or_sticks(packets):
    receiver = MidiReceiver()
    for number, blob in packets:
        with suppress(MalformedError):
            receiver.accept(osc.encode_message(PACKET, "hb", [number, msgpack.packb(blob)]), 1.0)
    receiver.due(1.5)
    receiver.report.encode()
    receiver.due(3.0)
    assert not sounding(receiver.state) and receiver.next_time == math.inf


@pytest.mark.parametrize("loss", [-0.1, 1.5, math.nan])
def test_a_report_out_of_range_is_refused(loss):
    with pytest.raises(MalformedError):
        Report.decode(Report(Reception(loss, 0.0)).encode())
