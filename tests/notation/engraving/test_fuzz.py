"""Whatever the reader accepts can be broken into lines and handed to verovio."""

from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import given, reject, settings
from hypothesis import strategies as st

from notation.engraving import jobs
from notation.engraving.cache import key_of
from notation.engraving.excerpt import bar_id, write_excerpt
from notation.engraving.view import View
from notation.engraving.worker import Order
from notation.reading.score import read_score
from protocol.errors import BattutaError
from tests.notation.engraving.shop import Printed
from tests.notation.reading.test_fuzz import PARTS, damaged
from tests.scores import score_xml

SCORES = damaged() | PARTS.map(lambda parts: score_xml(*parts).encode())
VIEWS = st.builds(
    View,
    width=st.just(500),
    height=st.just(400),
    endless=st.booleans(),
    unrolled=st.booleans(),
    concert=st.booleans(),
)


@settings(max_examples=settings().max_examples // 3)
@given(SCORES, VIEWS)
def test_an_odd_score_is_laid_out(content, view):
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "odd.xml").write_bytes(content)
        try:
            piece = read_score(path).piece()
        except BattutaError:
            reject()
        plan = jobs._plan(Order(key_of(piece, view), path, piece.encoded, view))
    assert plan.layout.lines[-1].end == plan.slots[-1].end > 0
    for index, line in enumerate(plan.lines):
        excerpt = write_excerpt(plan, index).xml
        assert all(f'id="{bar_id(at)}"' in excerpt for at in line)


def test_a_metre_that_makes_no_sense_is_left_out(tmp_path):
    part = Printed(tmp_path, "C5:4 | 3/0 C5:4 | C5:4")
    assert len(part.bars) == 3 and len(part.all("meterSig")) == 1
