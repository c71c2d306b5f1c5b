from fractions import Fraction as F  # noqa: N817

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.cues import passage, quarter_of
from protocol.errors import BattutaError
from protocol.piece import Order, Piece
from tests.pieces import COMMON, FIVE_EIGHT, SIX_EIGHT, Study, timeline

MIXED = timeline(
    {"length": F(1), "missing": F(3), "number": "0"},
    {"number": "1", "tempos": ((F(0), 120.0), (F(2), 60.0))},
    {"number": "2", "metre": SIX_EIGHT, "letter": "A", "fermatas": (F(3),)},
    {"number": "X1", "metre": FIVE_EIGHT, "letter": "12"},
    {"number": "1", "movement": 1},
    {"number": "2", "movement": 1, "letter": "A"},
)


def test_seconds_follow_tempo_changes_within_a_bar():
    assert [MIXED.seconds.at(q) for q in (1, 3, 5, 8)] == pytest.approx([0.5, 1.5, 3.5, 5.0])


def test_beats_are_the_metres_own_or_imposed():
    assert [MIXED.beats().at(q) for q in (1, 5, 8, 10.5)] == pytest.approx([1, 5, 7, 9])
    assert [MIXED.beats(2).at(q) for q in (1, 5, 8)] == pytest.approx([0.5, 2.5, 4.5])


@given(st.floats(0, MIXED.quarters), st.sampled_from([None, 1, 3]))
def test_each_map_has_its_inverse(quarter, beats):
    for axis in (MIXED.seconds, MIXED.beats(beats)):
        assert axis.quarter_at(axis.at(quarter)) == pytest.approx(quarter, abs=1e-9)


def test_beats_of_a_pickup_an_uneven_metre_and_a_cadenza():
    assert MIXED.bars[0].beat_offsets() == [-3, -2, -1, 0, 1]
    assert MIXED.bars[3].beat_offsets() == [0, 1.5, 2.5]
    assert timeline({"metre": COMMON, "length": F(6)}).bars[0].beat_offsets(2) == [0, 2, 4, 6]


@pytest.mark.parametrize(
    ("place", "near", "index"),
    [
        ("1", 0, 1),
        ("1", 11, 4),
        ("a", 0, 2),
        ("A", 11, 5),
        ("x1", 0, 3),
        ("[12]", 0, 3),
        ("A-2", 0, 0),
    ],
)
def test_places_are_found_in_the_present_movement(place, near, index):
    assert quarter_of(place, MIXED, near) == MIXED.bars[index].start


@pytest.mark.parametrize("place", ["12", "Z", "[]", "A-9", "1@2", "q:nan", "q:99"])
def test_an_unknown_place_is_refused(place):
    with pytest.raises(BattutaError):
        quarter_of(place, MIXED, 0)


def test_a_bar_is_the_first_time_through_unless_asked_otherwise():
    played = Study(8, repeated=4).piece(Order()).timeline
    assert [quarter_of(place, played, 20) for place in ("2", "2@2")] == [4, 20]


def test_a_passage_includes_its_last_bar_but_ends_before_a_letter():
    assert [bar.number for bar in passage("1", "2", MIXED, 0)] == ["1", "2"]
    assert [bar.number for bar in passage("0", "A", MIXED, 0)] == ["0", "1"]


def test_a_piece_arrives_whole_and_under_the_same_id():
    piece = Piece("f" * 64, "Étude <1>", ("Viola",), Order(True, "1-2", ((1, 2),)), MIXED)
    arrived = Piece.decode(piece.encoded)
    assert (arrived.id, arrived.title, arrived.order) == (piece.id, piece.title, piece.order)
    assert arrived.timeline.bars == MIXED.bars


@pytest.mark.parametrize("text", [b"", b"[]", b'{"format": 1, "bars": []}', b'{"format": 2}'])
def test_a_damaged_or_newer_piece_is_refused(text):
    with pytest.raises(BattutaError):
        Piece.decode(text)
