import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.midi_repair import as_messages, repair, silence
from protocol.midi_state import MOST_PARAMETERS, MidiState, is_whole
from tests.sound.midi import audible, hexes, messages, sounding, strikes


@settings(max_examples=200)
@given(st.lists(messages(), max_size=40), st.lists(messages(), max_size=40))
def test_one_repair_makes_any_instrument_equal_any_other_and_the_next_does_nothing(ours, theirs):
    have, want = MidiState(ours), MidiState(theirs)
    refresh = as_messages(want)
    mended = repair(have, MidiState(refresh))
    assert audible(MidiState(ours + mended)) == audible(want)
    assert repair(have, MidiState(refresh)) == []


@given(st.lists(messages(sostenuto=True), max_size=60))
def test_a_refresh_can_be_executed_as_it_is(played):
    state = MidiState(played)
    assert audible(MidiState(as_messages(state))) == audible(state)
    assert repair(state, MidiState(as_messages(state))) == []


@settings(max_examples=150)
@given(*[st.lists(messages(sostenuto=True), max_size=40)] * 2)
def test_a_repair_leaves_no_stray_note_and_strikes_no_key_that_is_down(ours, theirs):
    have, want = MidiState(ours), MidiState(theirs)
    down = {(n, key) for n, channel in enumerate(have.channels) for key in channel.down}
    assert not down & set(strikes(repair(have, want)))
    assert sounding(have) <= sounding(want)
    assert [set(c.down) for c in have.channels] == [set(c.down) for c in want.channels]


def test_the_bank_comes_before_its_program_and_both_before_the_note():
    state = MidiState(hexes("90 3c 50, b0 00 01, b0 20 02, c0 05, b0 00 07"))
    assert as_messages(state) == hexes("b0 00 01, b0 20 02, c0 05, b0 00 07, 90 3c 50")


def test_a_note_held_only_by_the_pedal_is_struck_and_let_go_under_it():
    state = MidiState(hexes("90 3c 50, b0 40 7f, 90 3c 00, 90 40 51"))
    assert as_messages(state) == hexes("b0 40 7f, 90 3c 50, 80 3c 40, 90 40 51")


def test_a_ringing_note_is_left_alone_and_a_missed_one_joins_it():
    heard = hexes("b0 40 7f, 90 3c 50, 80 3c 00")
    want = MidiState(heard + hexes("90 40 51, 80 40 00"))
    assert repair(MidiState(heard), want) == hexes("90 40 51, 80 40 40")


def test_a_missed_change_of_pedal_clears_the_old_harmony_and_spares_the_keys_that_are_down():
    heard = hexes("b0 40 7f, 90 3c 50, 80 3c 00, 90 3e 50")
    want = MidiState(heard + hexes("b0 40 00, b0 40 7f"))
    assert repair(MidiState(heard), want) == hexes("b0 40 00, b0 40 7f")


def test_sostenuto_holds_only_the_keys_that_were_down():
    state = MidiState(hexes("90 24 50, b0 42 7f, 80 24 00, 90 3c 50, 80 3c 00"))
    assert sounding(state) == {(0, 0x24)}


@pytest.mark.parametrize(
    ("message", "left"),
    [("b0 7b 00", {(0, 60)}), ("b0 78 00", set()), ("f0 7e 7f 09 01 f7", set()), ("ff", set())],
)
def test_all_notes_off_spares_what_the_pedal_holds_but_a_reset_does_not(message, left):
    assert sounding(MidiState(hexes(f"b0 40 7f, 90 3c 50, {message}"))) == left


def test_silence_lifts_keys_and_pedals():
    played = hexes("b3 40 7f, 93 3c 50, 83 3c 00, 95 30 10, b5 42 7f")
    assert sounding(MidiState(played + silence(MidiState(played)))) == set()


def test_a_flood_of_parameters_keeps_the_bend_range():
    state = MidiState(hexes("b0 65 00, b0 64 00, b0 06 0c, b0 63 01"))
    for number in range(100):
        state.apply(bytes([0xB0, 98, number]))
        state.apply(bytes([0xB0, 6, 1]))
    assert len(state.channels[0].parameters) == MOST_PARAMETERS
    assert MidiState(as_messages(state)).channels[0].parameter((101, 0, 0)) == (12, 0)


@given(st.binary(max_size=4))
def test_whatever_passes_for_a_message_is_one_to_mido_too(data):
    import mido

    if is_whole(data):
        assert bytes(mido.Message.from_bytes(data).bin()) == data
        MidiState([data])
