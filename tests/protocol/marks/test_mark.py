import contextlib
import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.errors import BattutaError
from protocol.marks.edition import Edition
from protocol.marks.exchange import Answer, Ask, batch
from protocol.marks.key import ALPHABET, new_key, player_id, tidy_key
from protocol.marks.layer import Layer, section_name
from protocol.marks.mark import LONGEST_TEXT, MOST_PINS, Kind, Mark, Pin
from protocol.marks.stamps import stamps
from protocol.marks.strokes import distance_to, smoothed
from tests.marks import ANN, BEN, REVISED, SCORE, damaged, stamp

copies = st.builds(
    lambda bar, erasures: Mark("a", Kind.PEN, (Pin(bar, 0, 0, 0),), erasures=erasures),
    st.integers(0, 2),
    st.dictionaries(st.sampled_from("xyz"), st.integers(1, 4)),
)


@given(copies, copies, copies)
def test_copies_merge_the_same_in_any_order_and_any_number_of_times(a, b, c):
    assert a.merged(b) == b.merged(a)
    assert a.merged(b).merged(c) == a.merged(b.merged(c))
    assert a.merged(a) == a


def test_an_undo_does_not_take_back_what_somebody_else_erased():
    drawn = stamp()
    undone, erased = drawn.toggled("ann").toggled("ann"), drawn.toggled("ben")
    assert not undone.erased
    assert undone.merged(erased).erased


def test_a_mark_survives_json():
    mark = replace(stamp(3, 1.5), head=2.5, staff=1).toggled("ann")
    assert Mark.from_plain(json.loads(json.dumps(mark.to_plain()))) == mark


@given(damaged(stamp().toggled("ann").to_plain()))
def test_a_damaged_mark_is_refused_or_is_one_that_can_be_stored(plain):
    with contextlib.suppress(BattutaError):
        mark = Mark.from_plain(plain)
        assert Mark.from_plain(json.loads(json.dumps(mark.to_plain(), allow_nan=False))) == mark


@pytest.mark.parametrize(
    "fault",
    [
        {"pins": []},
        {"pins": [[0, 0, float("nan"), 0]]},
        {"pins": [[0, 0, 1e9, 0]]},
        {"pins": [[0, 0, 0, 0]] * (MOST_PINS + 1)},
        {"text": "x" * (LONGEST_TEXT + 1)},
        {"format": 2},
    ],
)
def test_marks_past_the_limits_or_from_the_future_are_refused(fault):
    with pytest.raises(BattutaError):
        Mark.from_plain({**stamp().to_plain(), **fault})


MARKS = {Layer(SCORE, 0, ANN): [stamp().toggled("ann")]}
EDITION = Edition(REVISED, SCORE, (0, None), (0,), ("1", "2"), ("Viola",))


@pytest.mark.parametrize(
    "message", [Ask((0,), "", MARKS), Answer("", True, MARKS, frozenset(MARKS), (EDITION,), ("a",))]
)
@given(data=st.data())
def test_a_damaged_message_gives_only_our_own_error(message, data):
    encoded = json.dumps(data.draw(damaged(json.loads(message.encode())))).encode()
    with contextlib.suppress(BattutaError):
        assert type(message).decode(encoded, SCORE, ANN).encode()


@given(st.text())
def test_any_typed_key_is_refused_or_has_one_spelling(typed):
    with contextlib.suppress(BattutaError):
        assert tidy_key(tidy_key(typed)) == tidy_key(typed)


def test_a_message_cannot_name_another_players_layer():
    plain = {"format": 1, "parts": [0], "since": "", "marks": {f"0/{BEN}": []}}
    with pytest.raises(BattutaError, match="private"):
        Ask.decode(json.dumps(plain).encode(), SCORE, ANN)


def test_a_batch_of_the_heaviest_marks_is_under_a_megabyte():
    layer = Layer(SCORE, 0, ANN)
    wordy = replace(stamp(), text="𝄞" * LONGEST_TEXT)
    long = replace(stamp(), pins=(Pin(1234, 12.3456, -123.45, -123.45),) * MOST_PINS)
    for mark in (wordy, long):
        assert len(Ask((0,), "", batch([(layer, mark)] * 5000)).encode()) < 1 << 20


def test_a_key_may_be_typed_carelessly_but_any_one_slip_is_caught():
    key = new_key()
    careless = key.lower().replace("-", " ").replace("0", "o").replace("1", "l")
    assert player_id(careless) == player_id(key)
    letters = key.replace("-", "")
    for i, right in enumerate(letters):
        for wrong in ALPHABET.replace(right, ""):
            with pytest.raises(BattutaError, match="slip"):
                tidy_key(letters[:i] + wrong + letters[i + 1 :])


def test_a_section_keeps_its_name_from_publisher_to_publisher():
    assert section_name("Violin II.") == section_name("violin 2") != section_name("Violin I")


def test_every_stamp_is_centred_and_no_taller_than_a_staff():
    for strokes in stamps().values():
        xs, ys = zip(*(point for stroke in strokes for point in stroke), strict=True)
        assert min(xs) == pytest.approx(-max(xs), abs=0.01)
        assert 0.4 < max(ys) < 2


def test_smoothing_rounds_a_bend_and_keeps_the_point_of_an_up_bow():
    assert (1, 3) in smoothed([(0, 0), (1, 3), (2, 0)])
    assert 0 < distance_to((4, 1), smoothed([(0, 0), (4, 1), (8, 0)])) < 0.5
