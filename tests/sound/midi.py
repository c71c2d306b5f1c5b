"""MIDI messages for tests, and what a listener could tell about an instrument's state."""

import struct

from hypothesis import strategies as st

from protocol.midi_state import PARAMETER_DEFAULTS


def hexes(text):
    return [bytes.fromhex(message) for message in text.split(",")]


def messages(*, sostenuto=False):
    """Few keys and channels, so that messages meet."""
    key, value = st.integers(60, 63), st.sampled_from([0, 1, 64, 127])
    pedal = st.sampled_from([64, 66] if sostenuto else [64])
    controller = st.sampled_from([0, 1, 6, 7, 32, 38, 98, 99, 100, 101, 120, 121, 123])
    note = st.tuples(st.sampled_from([0x80, 0x90, 0x90]), key, value)
    other = st.one_of(
        st.tuples(st.just(0xB0), controller, value),
        st.tuples(st.sampled_from([0xA0, 0xE0]), key, value),
        st.tuples(st.sampled_from([0xC0, 0xD0]), value),
    )
    kinds = st.sampled_from([note, note, st.tuples(st.just(0xB0), pedal, value), other])
    return st.builds(
        lambda channel, data: bytes([data[0] | channel, *data[1:]]),
        st.sampled_from([0, 0, 0, 15]),
        kinds.flatmap(lambda kind: kind),
    )


def audible(state):
    return [
        (
            set(channel.down),
            set(channel.ringing),
            {key: value for key, value in channel.key_pressure.items() if value},
            [channel.controller(number) for number in range(120)],
            [channel.parameter(which) for which in PARAMETER_DEFAULTS],
            channel.selected,
            channel.program or (0, 0, 0),
            8192 if channel.bend is None else channel.bend,
            channel.pressure or 0,
        )
        for channel in (state.channels[0], state.channels[15])
    ]


def sounding(state):
    return {(n, key) for n, c in enumerate(state.channels) for key in (*c.down, *c.ringing)}


def strikes(played):
    return [(m[0] & 15, m[1]) for m in played if m[0] & 0xF0 == 0x90 and m[2]]


def smf(*tracks, kind=1, division=96):
    """A MIDI file, from each track's events in hex."""
    events = [bytes.fromhex(f"{track} 00 ff 2f 00") for track in tracks]
    header = b"MThd" + struct.pack(">Ihhh", 6, kind, len(tracks), division)
    return header + b"".join(b"MTrk" + struct.pack(">I", len(track)) + track for track in events)
