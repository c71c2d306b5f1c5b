"""Play order. In a sketch, a dot is a whole note."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol.errors import BattutaError
from protocol.piece import Order
from tests.notation.reading.desk import CODA, SEGNO, bars, played, read, sounded

DA_CAPO, FINE = sounded("dacapo"), sounded("fine")
TWO_MOVEMENTS = bars('. "Fine" || . "D.C. al Fine" |] #1 @A . :| . "Fine" || . "D.C. al Fine" |]')

CLEAR = {
    "a repeat": (". |: . | . :| .", "1 2 3 2 3 4"),
    "back to the beginning": (". | . :| .", "1 2 1 2 3"),
    "a count": ("|: . :|x4 .", "1 1 1 1 2"),
    "back to back": ("|: . :| |: . :|", "1 1 2 2"),
    "nested": ("|: . |: . :| . :|", "1 2 2 3 1 2 2 3"),
    "endings": ("|: . | [1 . :| [2 . | .", "1 2 1 3 4"),
    "a long ending": ("|: . | [1 . | . :| [2 . | .", "1 2 3 1 4 5"),
    "a shared ending": ("|: . | [1,2 . :| [3 .", "1 2 1 2 1 3"),
    "three endings": ("|: . | [1 . :| [2 . :| [3 .", "1 2 1 3 1 4"),
    "only a first ending": ("|: . | [1 . :| .", "1 2 1 3"),
    "D.C.": ('. | . "D.C."', "1 2 1 2"),
    "D.C. al Fine": ('. "Fine" || . "D.C. al Fine"', "1 2 1"),
    "in full": ('. "Fine." || . "Menuetto da capo"', "1 2 1"),
    "D.S. al Fine": (f'. | {SEGNO} . "Fine" || . "D.S. al Fine"', "1 2 3 2"),
    "D.S. al Coda": (f'. | {SEGNO} . "To Coda" | . "D.S. al Coda" || {CODA} .', "1 2 3 2 4"),
    "as sound": (f". {FINE} | . {DA_CAPO}", "1 2 1"),
    "a coda as sound": (
        f". {sounded('tocoda', 'c')} | . {DA_CAPO} | {sounded('coda', 'c')} .",
        "1 2 1 3",
    ),
    "a segno by name": (
        f"{sounded('segno', 'a')} . | {sounded('segno', 'b')} . | . {sounded('dalsegno', 'a')}",
        "1 2 3 1 2 3",
    ),
    "sound outranks words": (
        f". | {sounded('segno', 's')} . | . {sounded('dalsegno', 's', 'da capo')}",
        "1 2 3 2 3",
    ),
    "markup as text": ('. "Fine" || . "<font size=9>D.C.</font> al Fine"', "1 2 1"),
    "no repeats after D.C.": ('|: . "Fine" :| |: . "D.C. al Fine" :|', "1 1 2 2 1"),
    "last ending after D.C.": ('|: . | [1 . :| [2 . "Fine" || . "D.C. al Fine"', "1 2 1 3 4 1 3"),
    "con repetizione": ('|: . "Fine" :| . "D.C. con rep."', "1 1 2 1 1"),
    "words about a jump": (f'{SEGNO} . | "tacet on D.S." . | .', "1 2 3"),
}
UNCLEAR = {
    "a second repeat with no start": (". :| . | . :|", "1 1 2 3 2 3", 3),
    "a start with no end": (". |: . | .", "1 2 3", 2),
    "endings numbered alike": ("|: . | [2 . :| [2 .", "1 2 1 3", 2),
    "an ending alone": (". | [2 . | .", "1 2 3", 2),
    "no segno": ('. | . "D.S."', "1 2", 2),
    "no Fine before a trio": ('. || "Trio" . | . "D.C."', "1 2 3 1", 3),
    "no Fine but a fermata": ('C5:4^ || . "D.C. al Fine"', "1 2 1", 2),
    "no coda sign": ('. "To Coda" | . "D.C. al Coda" || .', "1 2 1 3", 3),
    "two coda signs": (f'. | {CODA} . | . "D.C. al Coda" || {CODA} .', "1 2 3 1 4", 1),
    "words ahead of their barline": ('. "Fine" || "D.C. al Fine" C5:2 C5:2 | . |]', "1 2 3 1", 2),
}


@pytest.mark.parametrize(("sketch", "order"), CLEAR.values(), ids=CLEAR)
def test_clear_signs_are_followed_without_a_warning(sketch, order):
    score = read(bars(sketch))
    assert (played(score), score.warnings) == (order, ())


@pytest.mark.parametrize(("sketch", "order", "bar"), UNCLEAR.values(), ids=UNCLEAR)
def test_unclear_signs_get_the_usual_reading_and_a_warning(sketch, order, bar):
    score = read(bars(sketch))
    assert played(score) == order
    assert any(warning.startswith(f"bar {bar}: ") for warning in score.warnings)


@pytest.mark.parametrize(("sketch", "order"), CLEAR.values(), ids=CLEAR)
def test_a_sign_in_one_part_moves_every_part_and_in_two_counts_once(sketch, order):
    plain = bars(". | " * sketch.split(" ").count("."))
    assert played(read(plain, bars(sketch), plain, bars(sketch))) == order


def test_each_movement_has_its_own_beginning_and_its_own_fine():
    score = read(TWO_MOVEMENTS)
    assert played(score) == "1 2 1 3 3 4 5 3 4"
    assert [bar.movement for bar in score.bars] == [0, 0, 1, 1, 1]


def test_a_trio_numbered_from_one_still_goes_back_to_its_minuet():
    assert played(read(bars('. | . "Fine" |] #1 "Trio" . | . "D.C."'))) == "1 2 3 4 1 2"


def test_rehearsal_marks_that_are_numbers_are_found_in_their_own_movement():
    timeline = read(bars(". | . | @1 . |] #1 . | @1 . | .")).piece().timeline
    assert [timeline.find("[1]"), timeline.find("[1]", near=12), timeline.find("1")] == [2, 4, 0]


def test_each_jump_is_labelled():
    sketch = f'{SEGNO} . "To Coda" |: . | [1 . :| [2 . "D.S. al Coda" || {CODA} .'
    labels = [bar.label for bar in read(bars(sketch)).piece().timeline.bars]
    assert labels == ["", "", "", "2nd time", "2nd ending", "D.S.", "Coda"]


def test_skipping_repeats_takes_the_last_ending_and_keeps_the_jumps():
    score = read(bars('|: . | [1 . :| [2 . "Fine" || . "D.C. al Fine"'))
    assert played(score, Order(skip_repeats=True)) == "1 3 4 1 3"


def test_skipping_repeats_never_leaves_nothing():
    assert played(read(bars("[1 . :|")), Order(skip_repeats=True)) == "1"


def test_a_cut_is_left_out_of_every_pass():
    score = read(bars("|: . | . | . :|"))
    assert played(score, Order(cuts=((1, 1),))) == "1 3 1 3"
    with pytest.raises(BattutaError, match="no bar to play"):
        score.piece(Order(cuts=((0, 2),)))


@pytest.mark.parametrize(
    ("typed", "order"),
    [
        ("1-2 1 3-end", "1 2 1 4 5"),
        ("1 – 2, 4;", "1 2 5"),
        ("a-b", "2 3"),
        ("B-END x1", "4 5 3"),
        ("1 - 2", "1 2"),
    ],
)
def test_a_typed_order_replaces_the_signs(typed, order):
    assert played(read(bars("|: . | @A . | #X1 . :| @B . | .")), Order(typed=typed)) == order


def test_a_typed_order_leaves_other_movements_as_signed():
    assert played(read(TWO_MOVEMENTS), Order(typed="2:3 1")) == "1 2 1 5 3"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1-9", "there are bars 1 to 3"),
        ("3-1", "ends before it begins"),
        ("1-2-3", "not a passage"),
        ("2:1", "no movement 2"),
        (" , ", "names no bar"),
        ("1 " * 1001, "at most 2,000 letters"),
    ],
)
def test_a_wrong_typed_order_is_explained(typed, cause):
    with pytest.raises(BattutaError, match=cause):
        read(bars(". | . | .")).piece(Order(typed=typed))


SECTIONS = st.lists(
    st.tuples(st.integers(1, 3), st.integers(1, 4), st.booleans()), min_size=1, max_size=5
)


@given(SECTIONS, st.booleans())
def test_any_chain_of_sections_is_played_as_it_was_built(sections, da_capo):
    sketch, order, once, bar = "", [], [], 1
    for length, passes, endings in sections:
        body, bar = list(range(bar, bar + length)), bar + length
        sketch += "|: " * (passes > 1) + " | ".join("." * length)
        if passes > 1 and endings:
            sketch += f" | [{','.join(map(str, range(1, passes)))} . :| [{passes} . || "
            order += [*body, bar] * (passes - 1)
            body, bar = [*body, bar + 1], bar + 2
        else:
            sketch += f" :|x{passes} " if passes > 1 else " | "
            order += body * (passes - 1)
        order, once = order + body, once + body
    score = read(bars(f"{sketch} . {DA_CAPO * da_capo}"))
    order, once = [*order, bar], [*once, bar]
    assert played(score).split() == list(map(str, order + once * da_capo))
    assert played(score, Order(skip_repeats=True)).split() == list(map(str, once * (1 + da_capo)))
