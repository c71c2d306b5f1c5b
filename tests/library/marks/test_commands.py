"""`battuta marks`, and the paper that it prints."""

import io
import json
import re
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

from battuta.cli import main
from library.marks.book import Book
from library.marks.cuts import keep_cuts
from library.store import Store
from notation.reading.score import read_score
from protocol.marks.layer import SECTION, Layer
from tests.marks import ANN, ANN_KEY, BEN, BEN_KEY, stamp
from tests.scores import write_score

TUNE = "C4 D4 E4 F4 | G4:2 A4:2 | B4 A4 G4 F4 | D5:3 r | C4:4"


@pytest.fixture
def book(home):
    with closing(Store()) as store:
        Book(store).adopt(ANN_KEY)
        yield Book(store)


@pytest.fixture
def score(book, tmp_path):
    score = read_score(write_score(tmp_path / "old.xml", parts={"Flute": TUNE, "Viola": TUNE}))
    owners = {ANN: stamp(3, name="breath"), SECTION: stamp(1), BEN: stamp(0, name="ff")}
    book.write((Layer(score.id, 1, owner), mark) for owner, mark in owners.items())
    return score


@pytest.fixture
def marks(capsys):
    def run(*words, code=0):
        assert (main(["marks", *map(str, words)]) or 0) == code
        return capsys.readouterr()[bool(code)]

    return run


def test_the_list_has_what_this_player_may_see(marks, score):
    lines = ["Viola, bar 2: down-bow (section)", "Viola, bar 4: breath (mine)"]
    assert marks("list", score.path).splitlines() == lines
    assert [row["marks"] for row in json.loads(marks("list", "--json"))] == [2]
    assert marks("key", *BEN_KEY.lower().split("-")).strip() == BEN_KEY
    assert "ff (mine)" in marks("list", score.path, "--part", "viola")
    assert "16 letters" in marks("key", "ABC", code=2)


def test_moving_to_an_edition_lists_the_marks_that_found_no_bar(marks, score, tmp_path):
    new = write_score(tmp_path / "new.xml", parts={"Viola": TUNE.replace("D5:3 r |", "")})
    lost = "Viola, old bar 4: breath (mine)"
    assert lost in marks("move", score.path, new)
    assert json.loads(marks("list", new, "--json"))["unmatched"] == [lost]


def test_the_pdf_has_the_marked_part_with_its_pencils_and_cuts(marks, book, score, tmp_path):
    def blue_and_red(*flags):
        assert "Viola" in marks("pdf", score.path, "--out", tmp_path / "a.pdf", *flags)
        pdf = (tmp_path / "a.pdf").read_bytes()
        (jpeg,) = re.findall(rb"stream\n(\xff\xd8.*?)endstream", pdf, re.DOTALL)
        red, _, blue = np.asarray(Image.open(io.BytesIO(jpeg)), np.int16).transpose(2, 0, 1)
        return (blue - red > 60).sum() > 100, (red - blue > 60).sum() > 100

    keep_cuts(book.store, score.id, [(2, 3)])
    assert blue_and_red() == (True, True)
    assert blue_and_red("--hide", "section", "--hide", "conductor") == (False, False)
    assert "the score itself" in marks("pdf", score.path, "--out", score.path, code=2)
