"""Small marks and keys for tests in every room."""

import itertools

from hypothesis import strategies as st

from protocol.marks.key import new_key, player_id
from protocol.marks.mark import Kind, Mark, Pin

SCORE, REVISED = "a" * 64, "b" * 64
ANN_KEY, BEN_KEY = new_key(), new_key()
ANN, BEN = player_id(ANN_KEY), player_id(BEN_KEY)
_serials = itertools.count()

_ATOMS = st.one_of(
    st.sampled_from([None, True, 10**400, "\ud800", "0/mine", "-1/section", "pen"]),
    st.integers(-2, 2),
    st.floats(),
    st.text(max_size=5),
)
_FLAT = _ATOMS | st.lists(_ATOMS, max_size=4)
JSON = _FLAT | st.lists(_FLAT, max_size=3) | st.dictionaries(_ATOMS.map(str), _FLAT, max_size=2)


@st.composite
def damaged(draw, plain):
    """Some JSON with one value, at any depth, replaced or left out."""
    if not (plain and isinstance(plain, dict | list | tuple)) or draw(st.integers(0, 7)) == 7:
        return draw(JSON)
    copy = dict(plain) if isinstance(plain, dict) else list(plain)
    place = draw(st.sampled_from(list(copy) if isinstance(copy, dict) else range(len(copy))))
    copy[place] = draw(damaged(copy[place]))
    if draw(st.integers(0, 9)) == 9:
        del copy[place]
    return copy


def stamp(bar=0, beat=0.0, name="down-bow", y=-2.0):
    return Mark(f"m{next(_serials)}", Kind.STAMP, (Pin(bar, beat, 0.0, y),), name)


def standing(marks):
    """The ids of those that are not erased."""
    return {mark.id for mark in marks if not mark.erased}
