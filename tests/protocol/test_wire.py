import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pythonosc.osc_bundle import OscBundle

from protocol import keys, osc, wire
from protocol.osc import MalformedError

JOIN = wire.Join(b"cookie", b"", "token", "Pult 3", "Viola", True, 7, 0.25, 0.02, 0.03, "midi")
BUNDLE = wire.encode(86400.004, JOIN)


def test_python_osc_reads_what_we_send_to_the_microsecond():
    bundle = OscBundle(keys.Signer("k").sign(BUNDLE))
    assert bundle.timestamp == pytest.approx(86400.004, abs=1e-6)
    assert [message.address for message in bundle] == ["/battuta/join", "/battuta/signature"]
    assert wire.decode(BUNDLE).messages == [JOIN]


def test_a_signature_holds_only_for_its_key_and_its_bytes():
    signer = keys.Signer("k")
    signed = signer.sign(BUNDLE)
    assert keys.is_signed(signed, signer.public)
    assert not keys.is_signed(signed, keys.Signer("other").public)
    assert not keys.is_signed(signed.replace(b"Viola", b"Cello"), signer.public)
    assert not keys.is_signed(BUNDLE, signer.public)


def test_the_longest_pong_is_no_longer_than_a_ping():
    signer = keys.Signer("k")
    pong = wire.Pong(1, "r" * 16, 1, "n" * wire.LONGEST_NAME, signer.public, bytes(16), True)
    assert len(signer.sign(wire.encode(1.0, pong))) <= len(wire.encode_ping(1)) == wire.PING_BYTES


@pytest.mark.parametrize(
    "datagram",
    [
        osc.BUNDLE + bytes(8) + struct.pack(">i", -4),
        b"/a\0\0,f\0\0",
        b"/a\0\0,s\0\0\xff\0\0\0",
        b"/a\0\0,b\0\0\xff\xff\xff\xfc",
        b"",
    ],
    ids=["negative size", "missing float", "not UTF-8", "negative blob", "empty"],
)
def test_what_would_trip_python_osc_is_refused(datagram):
    with pytest.raises(MalformedError):
        osc.decode(datagram)


def test_nesting_has_a_limit():
    datagram = osc.encode_message("/a", "", [])
    for _ in range(osc.DEEPEST):
        datagram = osc.encode_bundle(0.0, [datagram])
    assert len(osc.decode(datagram)) == 1
    with pytest.raises(MalformedError, match="nested"):
        osc.decode(osc.encode_bundle(0.0, [datagram]))


def test_a_later_releases_additions_are_ignored_and_another_version_is_told_apart():
    longer = osc.encode_message("/battuta/ping", "iibs", [wire.VERSION, 5, b"", "more"])
    unknown = osc.encode_message("/battuta/new", "i", [wire.VERSION])
    assert wire.decode(osc.encode_bundle(1.0, [unknown, longer])).messages == [wire.Ping(5)]
    with pytest.raises(wire.OtherVersionError):
        wire.decode(osc.encode_message("/battuta/ping", "i", [wire.VERSION + 1]))


def test_a_packet_cut_anywhere_is_refused():
    for size in range(len(BUNDLE)):
        with pytest.raises(MalformedError):
            wire.decode(BUNDLE[:size])


@settings(max_examples=500)
@given(st.integers(0, len(BUNDLE)), st.integers(0, 8), st.binary(max_size=8))
def test_any_damage_gives_messages_or_the_one_error(at, cut, patch):
    try:
        messages = wire.decode(BUNDLE[:at] + patch + BUNDLE[at + cut :]).messages
    except MalformedError:
        return
    assert all(isinstance(message, wire.Message) for message in messages)
