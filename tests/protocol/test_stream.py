import math

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.osc import MalformedError
from protocol.stream import MOST_WAITING, Packet, Receiver, Sender


def contents(receiver, until=math.inf):
    return [delivery.content for delivery in receiver.deliveries(until)]


def packets_of(words, epoch=1, repeated=1):
    """One packet a word, a second apart."""
    sender, packets = Sender(epoch, repeated), []
    for second, word in enumerate(words):
        sender.change(second, word)
        packets.append(Packet.decode(sender.packet(second, since=-1).encode()))
    return sender, packets


def test_packets_that_come_twice_and_out_of_order_are_delivered_once_and_in_order():
    _, (a, b, c) = packets_of("abc")
    receiver = Receiver()
    assert [receiver.accept(packet) for packet in (c, a, c, b)] == [True, True, False, True]
    assert contents(receiver, until=1) == ["a", "b"]
    assert receiver.next_time == 2
    assert contents(receiver) == ["c"]


def test_a_repeated_change_stands_in_for_its_lost_packet():
    _, (a, _, c) = packets_of("abc", repeated=2)
    receiver = Receiver()
    receiver.accept(a)
    receiver.accept(c)
    assert contents(receiver) == ["a", "b", "c"]


def test_what_a_refresh_has_overtaken_is_dropped():
    sender, (a, _) = packets_of("ab")
    receiver = Receiver()
    receiver.accept(sender.packet(2, state="ab"))
    assert contents(receiver) == ["ab"]
    assert not receiver.accept(a)


def test_a_restarted_sender_counts_from_the_start_and_silences_the_old_one():
    (_, old), (_, new) = packets_of("abc", epoch=1), packets_of("x", epoch=2)
    receiver = Receiver()
    for packet in (old[1], new[0], old[2]):
        receiver.accept(packet)
    assert contents(receiver) == ["x"]


def test_a_flood_cannot_grow_the_buffer():
    receiver = Receiver()
    for packet in packets_of(range(MOST_WAITING + 50))[1]:
        receiver.accept(packet)
    assert len(contents(receiver)) == MOST_WAITING


@given(st.data(), st.integers(1, 4))
def test_whatever_the_air_does_nothing_goes_back_and_a_refresh_ends_it(data, repeated):
    sender, packets = packets_of(range(12), repeated=repeated)
    receiver, heard = Receiver(), []
    for packet in data.draw(st.lists(st.sampled_from(packets))):
        receiver.accept(packet)
        heard += contents(receiver, until=data.draw(st.integers(0, 12)))
    receiver.accept(sender.packet(12, state=99))
    heard += contents(receiver)
    assert heard == sorted(set(heard))
    assert heard[-1] == 99


@pytest.mark.parametrize(
    "plain",
    [7, [], [1, 1, math.nan, [], None], [1, 1, 0, [[math.inf, 1]], None], [1, "x", 0, [], 0]],
)
def test_nonsense_is_malformed(plain):
    with pytest.raises(MalformedError):
        Packet.decode(msgpack.packb(plain))
