"""Small marks and keys for tests in every room."""

import itertools

from hypothesis import strategies as st

from protocol.marks.key import new_key, player_id
from protocol.marks.mark import Kind, Mark, Pin

SCORE, REVISED = "a" * 64, "b" * 64
ANN_KEY, BEN_KEY = new_key(), new_key()
ANN, BEN = player_id(ANN_KEY), player_id(BEN_KEY)
_serials = itertools.count()

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=8,
)


def stamp(bar=0, beat=0.0, name="down-bow", y=-2.0):
    return Mark(f"m{next(_serials)}", Kind.STAMP, (Pin(bar, beat, 0.0, y),), name)


def standing(marks):
    """The ids of those that are not erased."""
    return {mark.id for mark in marks if not mark.erased}
