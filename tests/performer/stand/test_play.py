"""`battuta play`, as a process and as a command line."""

import os
import signal
import sys

import psutil
import pygame
import pytest

from battuta.cli import main
from tests.processes import PATIENCE_SECONDS, Nodes, wait_until


def test_alone_it_plays_traces_and_leaves_a_picture_when_the_window_closes(duet, tmp_path):
    if sys.platform == "win32":
        pytest.skip("there a process cannot be asked to close its window by a signal")
    picture = tmp_path / "stand.png"
    options = ["--headless", "--size", "700x600", "--trace", "TRACE", "--screenshot", picture]
    with Nodes(tmp_path) as nodes:
        words = ["play", duet, "--part", "HORN", "--start", "--tempo", "600", *options]
        node = nodes.start(*words, home=os.environ["BATTUTA_HOME"])
        row = node.wait_for(lambda row: row["quarter"] > 4)
        node.terminate()
        assert node.wait(PATIENCE_SECONDS) == 0 and not node.output
    assert row.keys() == {"t", "quarter", "bar", "playing", "scroll", "visible", "draw_ms"}
    assert row["playing"] and row["visible"][0] <= row["quarter"] <= row["visible"][1]
    assert pygame.image.load(picture).get_size() == (700, 600)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a console of its own there")
def test_ctrl_c_ends_it_with_no_traceback_and_no_worker_left(duet, tmp_path):
    with Nodes(tmp_path) as nodes:
        node = nodes.start("play", duet, "--headless", "--trace", "TRACE")
        node.wait_for()
        workers = wait_until(psutil.Process(node.pid).children)
        node.send_signal(signal.SIGINT)
        assert node.wait(PATIENCE_SECONDS) == 130 and not node.output
    assert not any(worker.is_running() for worker in workers)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("missing.musicxml", "missing.musicxml"),
        ("EMPTY", "empty.musicxml"),
        ("DUET --part oboe", "no part 'oboe'"),
        ("DUET --part 3", "no part '3'"),
        ("DUET --tempo 0", "tempo"),
        ("DUET --tempo nan", "tempo"),
        ("DUET --tempo=-5", "tempo"),
        ("DUET --zoom nan", "--zoom"),
        ("DUET --size 10x10", "--size"),
        ("DUET --mode spiral", "--mode"),
        ("DUET --rehearsal Tutti", "alone"),
        ("--start", "need a SCORE"),
        ("DUET --trace no/such/folder", "cannot write the trace"),
        ("DUET --screenshot no/such/folder.png", "cannot save the screenshot"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(duet, tmp_path, capsys, words, cause):
    files = {"DUET": duet, "EMPTY": tmp_path / "empty.musicxml"}
    files["EMPTY"].touch()
    words = [str(files.get(word, word)) for word in words.split()]
    assert main(["play", *words, "--headless", "--seconds", "0"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a screen")
def test_with_no_screen_it_says_what_to_do_and_nothing_else(duet, monkeypatch, capfd):
    pygame.display.quit()
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)
    assert main(["play", str(duet), "--seconds", "0"]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert "--headless" in line
