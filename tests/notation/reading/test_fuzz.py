"""Whatever a file or a user says, the answer is a sound timeline or a clear refusal."""

from contextlib import suppress
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from notation.reading.notes import notes
from notation.reading.parts import signed_part
from notation.reading.summary import describe
from protocol.errors import BattutaError
from protocol.piece import Order, Piece
from tests.notation.reading.desk import CODA, SEGNO, bars, parse, read, sounded
from tests.notation.reading.test_files import SAVED
from tests.scores import score_xml


def barline(side, inside):
    return f'{{<barline location="{side}">{inside}</barline>}}'


SIGNS = [
    *("|:", "[1", "[2", "[1,2", "[3", "#0", "#1", "#X1", "#2", "@A", "@1", "3/4", "3+2/8", "q=50"),
    *('"Fine"', '"D.C."', '"D.S. al Coda"', '"D.C. con rep."', '"To Coda"', '"Trio"', '"Presto"'),
    *(SEGNO, CODA),
    *(sounded(way) for way in ("segno", "coda", "tocoda", "fine", "dacapo", "dalsegno")),
    *(
        barline(side, inside)
        for side in ("left", "right")
        for inside in (
            *(f'<repeat direction="{way}"/>' for way in ("forward", "backward")),
            *(f'<ending number="{n}" type="{t}"/>' for n in ("", 1, 2) for t in ("start", "stop")),
        )
    ),
]
BAR = st.tuples(
    st.lists(st.sampled_from(SIGNS), max_size=2).map(" ".join),
    st.sampled_from(["C5:4", "C5", "r:4", "C5:3~", "C5:9^", "C5:2( & r:4", "C5:0"]),
    st.lists(st.sampled_from(SIGNS), max_size=1).map(" ".join),
    st.sampled_from(["|", "|", "||", "|]", ":|", ":|x3", ":|x1"]),
).map(" ".join)
PARTS = st.lists(st.lists(BAR, min_size=1, max_size=10).map(" ".join), min_size=1, max_size=2)
VALUES = st.sampled_from(
    ["", "0", "-1", "0.5", "1e9", "9" * 12, "9" * 5000, "0.00001", "nan", "²", "٣", "1+", "yes"]
) | st.text(st.characters(categories=("L", "N", "P", "S")), max_size=5)
RICH = score_xml(
    f'{SEGNO} !p C#5( |: 3+2/8 @A C5+E5:2.5~) | [1 3/4 C5:3^ & r:3 :|x2 [2 x:3 "D.S." |]',
    'r | r:2.5 | "Solo" r:3 | r:3',
    transpose=-2,
)


def check(score, *orders):
    for order in (Order(), *orders):
        piece = score.piece(order)
        timeline = piece.timeline
        assert all(one.end == two.start for one, two in pairwise(timeline.bars))
        assert all(bar.length > 0 and bar.metre.length > 0 for bar in timeline.bars)
        assert timeline.seconds.total > 0 and describe(score, timeline)
        assert Piece.decode(piece.encoded).timeline.bars == timeline.bars
    for part in score.parts:
        assert len(signed_part(score, part.index).findall("part/measure")) == len(score.bars)
        assert all(0 <= n.quarter < timeline.quarters for n in notes(score, part.index, timeline))


@given(PARTS)
def test_any_jumble_of_signs_ends(parts):
    check(read(*parts), Order(skip_repeats=True))


@st.composite
def damaged(draw):
    root = etree.fromstring(RICH.encode())
    elements = list(root.iterdescendants())
    places = st.integers(0, len(elements) - 1).map(elements.__getitem__)
    for _ in range(draw(st.integers(1, 6))):
        element, harm = draw(places), draw(st.sampled_from(["value", "value", "drop", "move"]))
        if harm == "value" and element.keys():
            element.set(draw(st.sampled_from(element.keys())), draw(VALUES))
        elif harm == "value":
            element.text = draw(VALUES)
        elif harm == "drop" and (parent := element.getparent()) is not None:
            parent.remove(element)
        elif harm == "move":
            with suppress(ValueError):  # into itself
                draw(places).append(element)
    return etree.tostring(root)


@given(damaged())
def test_any_value_in_any_element_is_read_or_refused(content):
    with suppress(BattutaError):
        check(parse(content))


@given(st.sampled_from(sorted(SAVED)), st.integers(0, 2000), st.binary(max_size=4), st.booleans())
def test_damaged_bytes_are_read_or_refused(form, at, noise, cut):
    content = SAVED[form].encode() if isinstance(SAVED[form], str) else SAVED[form]
    at %= len(content)
    with suppress(BattutaError):
        check(parse(content[:at] + noise + (b"" if cut else content[at + len(noise) :])))


@given(st.lists(st.sampled_from([*"0123-:, []A²ß–", "end", "X1"]) | st.characters()).map("".join))
def test_any_typed_order_is_followed_or_explained(typed):
    score = read(bars("|: . | @A . :| #X1 . | @2 . |] #1 . | @A ."))
    with suppress(BattutaError):
        check(score, Order(typed=typed))
