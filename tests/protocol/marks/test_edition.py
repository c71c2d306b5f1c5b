import contextlib

from hypothesis import given
from hypothesis import strategies as st

from protocol.errors import BattutaError
from protocol.marks.edition import Edition, match_bars, match_parts
from tests.marks import REVISED, SCORE, damaged


def bar(tune):
    return [(tune, note) for note in range(4)]


@given(st.lists(st.sampled_from(["keep", "keep", "mend", "drop", "insert"]), max_size=200))
def test_bars_are_found_through_insertions_deletions_and_mended_notes(edits):
    old, new, truth = [], [], []
    for i, edit in enumerate(edits):
        if edit != "insert":
            old.append(bar(i))
            truth.append(None if edit == "drop" else len(new))
        if edit != "drop":
            new.append([*bar(i)[1:], "mended"] if edit == "mend" else bar(i))
    assert match_bars(old, new) == tuple(truth)


def test_an_exposition_is_not_taken_for_its_recapitulation():
    theme = [bar(i) for i in range(8)]
    mended = [*theme[:4], [*theme[4][1:], "mended"], *theme[5:]]
    assert match_bars([*theme, bar("x"), *mended], [*mended, bar("x"), *theme]) == tuple(range(17))


def test_a_whole_new_movement_in_front_moves_every_bar():
    old = [bar(i) for i in range(100)]
    assert match_bars(old, [bar(-i) for i in range(1, 301)] + old) == tuple(range(300, 400))


def test_parts_are_matched_by_name_and_respelt_ones_in_order():
    assert match_parts(["Viola", "Cello"], ["Flute", "VIOLA", "Cello"]) == (1, 2)
    assert match_parts(["Horn", "Horn", "Vc."], ["Horn", "Horn", "Cello"]) == (0, 1, 2)
    assert match_parts(["Oboe", "Viola"], ["Viola"]) == (None, 0)


@given(damaged(Edition(SCORE, REVISED, (0,), (0,), ("1",), ("Viola",)).to_plain()))
def test_a_damaged_edition_gives_only_our_own_error(plain):
    with contextlib.suppress(BattutaError):
        edition = Edition.from_plain(plain)
        assert Edition.from_plain(edition.to_plain()) == edition
