"""The engraver as its users have it: a real worker process, and the cache."""

import io
import os
import subprocess
import sys

import psutil
import pytest
from PIL import Image

from battuta.cli import main
from notation.engraving.cache import Shelf
from notation.engraving.client import Engraver
from notation.engraving.view import View
from notation.engraving.worker import Worker
from notation.reading.score import read_score
from protocol.errors import BattutaError
from tests.scores import write_score

PATIENCE = 120
SMALL = View(width=600, height=400)


@pytest.fixture
def score(tmp_path, request):
    """Each test's own, so that none finds another's in the cache."""
    music = "C5 D5 E5 F5 | " * 60
    return read_score(write_score(tmp_path / "tune.musicxml", music, title=request.node.name))


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as shared:
        yield shared


@pytest.fixture
def calls(monkeypatch):
    """The jobs given to workers, each with its line."""
    made, call = [], Worker.call

    def noting(worker, job, *arguments, **options):
        made.append((job, *arguments[1:2]))
        return call(worker, job, *arguments, **options)

    monkeypatch.setattr(Worker, "call", noting)
    return made


def test_the_line_at_the_cursor_comes_first_and_lines_keep_their_bars(engraver, score, calls):
    music = engraver.open(score.path, score.piece(), SMALL, near=160)
    first, last = (music.laid_out(complete).result(PATIENCE) for complete in (False, True))
    line = first.line_at(160)
    assert line.exact and next(call for call in calls if call[0] == "measure")[1] == line.index
    assert [(a.start, a.end) for a in first.lines] == [(b.start, b.end) for b in last.lines]
    png = music.drawn(line.index).result(PATIENCE)
    assert Image.open(io.BytesIO(png)).size == (line.width, line.height)
    assert music.picture(line.index) == png
    music.close()


def test_one_stand_does_not_close_the_engraving_of_another(engraver, score):
    mine, theirs = (engraver.open(score.path, score.piece(), SMALL) for _ in range(2))
    assert mine is theirs
    mine.close()
    assert theirs.drawn(0).result(PATIENCE) and not theirs.closed
    theirs.close()
    assert theirs.closed


def test_the_cache_needs_no_worker_and_damage_in_it_is_mended(engraver, score, calls):
    def everything():
        music = engraver.open(score.path, score.piece(), View())
        layout = music.laid_out(complete=True).result(PATIENCE)
        pictures = [music.drawn(line.index).result(PATIENCE) for line in layout.lines]
        music.close()
        return layout, pictures, Shelf(music.key).folder

    *_, folder = cold = everything()
    calls.clear()
    assert everything() == cold and not calls
    for name in ("plan.json", "1.json", "2.png"):
        (folder / name).write_bytes((folder / name).read_bytes()[:99])
    assert everything() == cold
    assert {("plan",), ("measure", 1), ("draw", 2)} <= set(calls)


@pytest.mark.parametrize("job", ["measure", "draw"])
def test_a_line_that_kills_the_worker_is_marked_and_the_rest_go_on(score, monkeypatch, job):
    call = Worker.call

    def fatal(worker, name, *arguments, **options):
        if name == job and arguments[1] == 1:
            worker.start().kill()
        return call(worker, name, *arguments, **options)

    monkeypatch.setattr(Worker, "call", fatal)
    with Engraver() as engraver:
        music = engraver.open(score.path, score.piece(), View())
        pictures = [Image.open(io.BytesIO(music.drawn(i).result(PATIENCE))) for i in range(3)]
        lines = music.laid_out(complete=True).result(PATIENCE).lines
    assert [line.index for line in lines if line.failed] == [1]
    assert [picture.height for picture in pictures] == [line.height for line in lines[:3]]
    assert all(picture.getextrema() == (0, 255) for picture in pictures)


def test_what_cannot_be_engraved_is_said(engraver, score):
    music = engraver.open(score.path, score.piece(), View(parts=(7,)))
    with pytest.raises(BattutaError, match=r"tune\.musicxml: no part 8"):
        music.laid_out().result(PATIENCE)
    music = engraver.open(score.path, score.piece(), View())
    with pytest.raises(BattutaError, match="no line 99"):
        music.drawn(99).result(PATIENCE)
    music.close()
    with pytest.raises(BattutaError, match="not a picture"):
        engraver.rasterise("<svg", 100).result(PATIENCE)


def test_any_svg_is_drawn_to_size(engraver):
    svg = '<svg xmlns="http://www.w3.org/2000/svg" width="10" height="40"/>'
    assert Image.open(io.BytesIO(engraver.rasterise(svg, 200).result(PATIENCE))).size == (50, 200)


def test_a_worker_dies_with_its_parent():
    code = "from notation.engraving.worker import Worker\nw = Worker()\n"
    code += "print(w.start().pid, flush=True)\ninput()"
    pipe = subprocess.PIPE
    with subprocess.Popen([sys.executable, "-c", code], stdin=pipe, stdout=pipe) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    for _ in range(PATIENCE * 10):
        if not psutil.wait_procs([worker], 0.1)[1] or worker.status() == psutil.STATUS_ZOMBIE:
            return
    pytest.fail("the worker lives on")


def test_the_cache_drops_what_was_used_longest_ago(home):
    shelves = [Shelf(name) for name in "abc"]
    for age, shelf in enumerate(shelves):
        shelf.keep_picture(0, bytes(1000))
        os.utime(shelf.folder, (1e9 - age, 1e9 - age))
    shelves[0].prune_others(most_bytes=2500)
    assert [shelf.folder.exists() for shelf in shelves] == [True, True, False]


def test_the_command_writes_a_picture_a_line_and_clears_older_lines(score, tmp_path, capsys):
    out = tmp_path / "out"
    out.mkdir()
    (out / "line-099.png").touch()
    (out / "notes.txt").touch()
    assert main(["engrave", str(score.path), "--width", "800", "--out", str(out)]) == 0
    count = int(capsys.readouterr().out.split()[0])
    names = [f"line-{n:03}.png" for n in range(1, count + 1)]
    assert sorted(path.name for path in out.iterdir()) == [*names, "notes.txt"]
    assert Image.open(out / names[0]).width == 800
    assert main(["engrave", str(score.path), "--out", str(out / "notes.txt")]) == 2
