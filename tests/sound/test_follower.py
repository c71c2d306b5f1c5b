from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.cues import Cue
from protocol.errors import BattutaError
from protocol.midi_state import MidiState
from protocol.piece import Order, Piece
from protocol.steering import Steering
from sound.accompaniment import NO_LINES, Note
from sound.click import Stroke
from sound.follower import Follower
from sound.mix import Mix
from sound.playhead import View
from tests.pieces import FIVE_EIGHT, SIX_EIGHT, plain, timeline
from tests.sound.midi import sounding, strikes

BLOCK = 1024 / 44100
CLICK = Mix(click=True)
QUARTERS = {0: [Note(q, q + 1, 40 + q, 80, 0) for q in range(16)]}
PART = Mix(parts={0: 0.8})


def rehearse(bars, cues, seconds, mix=CLICK, lines=NO_LINES, heard=-0.2, wobble=lambda: 0.0):
    """The clicks and messages, when each cue is heard `heard` seconds after it takes effect."""
    piece, steering = Piece("", "", ("A", "B"), Order(), bars), Steering(bars)
    follower, cues, clicks, messages = Follower(), sorted(cues.items()), [], []
    for start in np.arange(0.0, seconds, BLOCK).tolist():
        while cues and cues[0][0] + heard <= start:
            time, words = cues.pop(0)
            with suppress(BattutaError):  # a random cue may make no sense just then
                steering.steer(Cue.parse(words), time)
        view = View(piece, steering.transport, wobble())
        now = mix(start) if callable(mix) else mix
        strokes, notes = follower.advance(view, lines, now, start, start + BLOCK)
        clicks += strokes
        messages += notes
    return clicks, messages


def pattern(clicks):
    return "".join("Db."[stroke] for _, stroke in clicks)


def times(events):
    return pytest.approx([time for time, _ in events], abs=5e-5)


def struck(messages):
    return [(round(time, 3), m[1]) for time, m in messages if strikes([m])]


def left_on(messages, at=np.inf):
    return {key for _, key in sounding(MidiState(m for time, m in messages if time <= at))}


def test_clicks_fall_on_the_beats_through_the_scores_change_of_tempo_and_end_with_the_piece():
    clicks, _ = rehearse(timeline({}, {"tempos": ((Fraction(0), 60.0),)}), {1.0: "start"}, 9)
    assert pattern(clicks) == "DbbbDbbb"
    assert times(clicks) == [1, 1.5, 2, 2.5, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("bar", "subdivide", "expected"),
    [
        ({}, 2, "D.b.b.b."),
        ({}, 3, "D..b..b..b.."),
        ({"metre": SIX_EIGHT}, 2, "D..b.."),
        ({"metre": SIX_EIGHT}, 4, "D.....b....."),
        ({"metre": FIVE_EIGHT}, 2, "D..b."),
        ({"length": Fraction(3, 2), "missing": Fraction(5, 2)}, 2, ".b."),
    ],
)
def test_subdivisions_suit_the_metre(bar, subdivide, expected):
    clicks, _ = rehearse(timeline(bar), {1.0: "start"}, 4, Mix(click=True, subdivide=subdivide))
    assert pattern(clicks) == expected


def test_four_four_taken_in_two_has_two_clicks():
    clicks, _ = rehearse(plain(2), {0.3: "beats 2", 0.5: "tempo 60", 1.0: "start"}, 6)
    assert (pattern(clicks), times(clicks)) == ("DbDb", [1, 2, 3, 4])


def test_a_count_in_leads_into_a_pickup_and_may_sound_alone():
    bars = timeline({"length": Fraction(1), "missing": Fraction(3)}, {})
    clicks, _ = rehearse(bars, {1.0: "start 1"}, 8)
    assert pattern(clicks) == "DbbbDbb" + "bDbbb"
    assert times(clicks) == [1 + i / 2 for i in range(12)]
    assert pattern(rehearse(bars, {1.0: "start 1"}, 8, Mix(count_in=True))[0]) == "DbbbDbb"


@pytest.mark.parametrize("start", ["start", "start 1"])
def test_a_start_heard_late_keeps_its_first_click_and_the_rest_are_on_time(start):
    clicks, _ = rehearse(plain(2), {1.0: start}, 2.9, heard=0.06)
    assert clicks[0] == (pytest.approx(1.07, abs=0.02), Stroke.DOWNBEAT)
    assert times(clicks[1:]) == [1.5, 2, 2.5]


def test_a_clock_that_wobbles_neither_drops_nor_doubles_anything():
    rng = np.random.default_rng(1)
    cues, mix = {0.5: "loop 1 1", 1.0: "start 1"}, Mix(click=True, parts={0: 0.8})
    clicks, messages = rehearse(
        plain(4), cues, 18.8, mix, QUARTERS, wobble=lambda: rng.uniform(-0.02, 0.02)
    )
    assert pattern(clicks) == "Dbbb" * 9
    assert [key for _, key in struck(messages)] == [40, 41, 42, 43] * 8


def test_a_loop_goes_round_on_time_and_cuts_a_note_that_runs_past_its_end():
    lines = {0: [Note(0, 1, 60, 80, 0), Note(3, 6, 62, 80, 0), Note(4, 5, 64, 80, 0)]}
    _, messages = rehearse(plain(2), {0.5: "loop 1 1", 1.0: "start"}, 4, PART, lines)
    assert struck(messages) == [(1, 60), (2.5, 62), (3, 60)]
    assert left_on(messages, 3.01) == {60}


def test_a_jump_ends_the_old_notes_and_takes_up_those_under_way():
    lines = {0: [Note(0, 4, 60, 80, 0), Note(6, 12, 62, 80, 0)]}
    _, messages = rehearse(plain(4), {1.0: "start", 1.7: "goto 3"}, 2, PART, lines)
    assert struck(messages) == [(1, 60), (1.7, 62)]
    assert left_on(messages) == {62}


def test_a_fermata_holds_its_note_in_silence_of_the_click():
    cues = {0.5: "fermatas wait", 1.0: "start", 5.0: "release"}
    bars = timeline({"fermatas": (Fraction(2),)})
    clicks, messages = rehearse(bars, cues, 7, Mix(click=True, parts={0: 0.8}), QUARTERS)
    assert left_on(messages, 4.9) == {41}
    assert [round(time, 1) for time, _ in clicks] == [1, 1.5, 5, 5.5]


def test_a_change_of_tempo_does_not_strike_a_long_note_again():
    lines = {0: [Note(0, 8, 60, 80, 0)]}
    cues = {1.0: "start", 1.6: "tempo 60", 2.2: "ramp 200 1"}
    assert struck(rehearse(plain(4), cues, 5, PART, lines, heard=0.05)[1])[1:] == []


def test_a_unison_sounds_until_its_longer_note_ends_and_a_muted_part_stops_at_once():
    lines = {0: [Note(0, 1, 60, 80, 40)], 1: [Note(0, 8, 60, 80, 40)]}

    def mix(time):
        return Mix(parts={0: 0.8, 1: 0.8} if time < 2 else {0: 0.8})

    _, messages = rehearse(plain(2), {1.0: "start"}, 3, mix, lines)
    assert (left_on(messages, 1.9), left_on(messages, 2.05)) == ({60}, set())


def test_forty_sounds_fit_the_channels_and_keep_off_the_drums():
    lines = {part: [Note(0, 1, part, 80, 3 * part)] for part in range(40)}
    lines[40] = [Note(0, 1, 50, 80, None)]
    _, messages = rehearse(plain(1), {1.0: "start"}, 1.2, Mix(parts=dict.fromkeys(lines, 1)), lines)
    notes = strikes(message for _, message in messages)
    assert len(notes) == 41 and [key for channel, key in notes if channel in (9, 15)] == [50]


CUES = ["start", "start 1", "stop", "goto 1", "goto 3", "loop 2 2", "loop 1 2 20", "loop off"]
CUES += ["hold", "release", "tap", "tempo 600", "tempo 40", "ramp 300 1", "again 0", "beats 3"]


@settings(max_examples=40)
@given(
    st.dictionaries(st.floats(0.6, 4), st.sampled_from(CUES), max_size=10),
    st.sampled_from([-0.2, 0.0, 0.1, 0.5]),
)
def test_no_cues_leave_a_note_stuck(cues, heard):
    lines = {**QUARTERS, 1: [Note(q, q + 5, 41 + q % 3, 80, 0) for q in range(0, 16, 2)]}
    cues = {0.5: "start", **cues, 4.1: "stop"}
    _, messages = rehearse(plain(4), cues, 4.8, Mix(parts={0: 1, 1: 1}), lines, heard)
    assert strikes(message for _, message in messages) and not left_on(messages)
    assert messages == sorted(messages, key=lambda timed: timed[0])
