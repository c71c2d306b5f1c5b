"""A scene on its way from the conductor, and the commands as real processes."""

import hashlib
import json
import secrets
import shutil
import signal
import sys
import zipfile
from contextlib import closing

import pygame
import pytest
from pytest import approx
from pythonosc.udp_client import SimpleUDPClient

from library.store import Store
from machine import clock
from notation.engraving.client import Engraver
from performer.link import Link
from performer.scene import parcel
from performer.scene.heard import Heard
from performer.scene.tool import SceneTool
from performer.stand.stand import Options, Stand
from protocol.errors import BattutaError
from tests.performer.scene.bench import EXAMPLES, box, centre
from tests.processes import Nodes, free_port, wait_until

CURSOR = (255, 151, 95)  # page.inscore's orange, on white


@pytest.fixture
def nodes(tmp_path):
    with Nodes(tmp_path) as started:
        yield started


@pytest.fixture
def examples(folder):
    return shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)


def arrive(tmp_path, manifest, *contents):
    """The scene that a stand makes of some files, and its errors."""
    errors = []
    for content in (*contents, manifest):
        (tmp_path / (name := hashlib.sha256(content).hexdigest())).write_bytes(content)
    return parcel.unpack(name, tmp_path.joinpath, Heard(), errors.append), errors


def test_a_parcel_carries_every_file_and_knows_when_one_has_changed(examples, tmp_path):
    with zipfile.ZipFile(examples / "ode.mxl", "w") as packed:
        packed.write(examples / "ode.musicxml", "ode.musicxml")
    script = examples / "all.inscore"
    script.write_text("/ITL load page.inscore; ./s set file ode.mxl; ./late set txtf late.txt")
    sent = parcel.pack(script, [])
    scene, errors = arrive(tmp_path, sent.manifest, *sent.contents)
    assert not errors and list(scene.root.children) == ["page", "cursor", "s"]
    assert not sent.outdated
    (examples / "late.txt").write_text("here now")
    assert sent.outdated


def test_a_scene_too_large_to_send_is_refused(examples, monkeypatch):
    monkeypatch.setattr(parcel, "MOST_BYTES", 1000)
    with pytest.raises(BattutaError, match="a scene that is sent has at most"):
        parcel.pack(examples / "page.inscore", [])


def test_a_scene_that_was_sent_reaches_no_file_of_the_stands(examples, tmp_path):
    script = f"./o set img '{examples.as_posix()}/ode.png'; /ITL/scene save a.inscore"
    scene, errors = arrive(
        tmp_path, json.dumps({"format": 1, "script": script, "files": []}).encode()
    )
    assert not scene.root.children and len(errors) == 2


@pytest.mark.parametrize(
    ("manifest", "cause"),
    [(b'{"format": 2}', "newer Battuta"), (b"[", "damaged"), (b"1", "damaged")],
)
def test_a_parcel_that_cannot_be_read_is_an_empty_scene_and_a_message(tmp_path, manifest, cause):
    scene, (error,) = arrive(tmp_path, manifest)
    assert not scene.root.children and cause in error


def test_a_real_conductor_sends_a_page_moves_its_cursor_sends_it_again_and_withdraws_it(
    nodes, examples, tmp_path
):
    port, script = free_port(), examples / "page.inscore"
    where = f"127.0.0.1:{port}"
    name = f"Scene {secrets.token_hex(4)}"
    conductor = nodes.start(
        "conduct", examples / "ode.musicxml", "--scene", script, "--port", port, "--name", name
    )
    pygame.display.init()
    surface = pygame.Surface((550, 700))

    def shown(colour):
        stand.frame(surface, clock.now())
        return box(surface, colour, slack=10)

    with (
        closing(Store(tmp_path / "stand")) as store,
        Engraver() as engraver,
        closing(
            Stand(
                Link(store, None, ("127.0.0.1", port), "", ""), store, Options("1"), None, engraver
            )
        ) as stand,
    ):
        stand.add_tool(SceneTool(stand))
        first = wait_until(lambda: shown(CURSOR))
        area = stand.view.area
        scale = area.width / 1100
        assert (centre(first)[0], first[1]) == approx(
            (area.left + 272 * scale, area.top + 54 * scale), abs=2
        )
        nodes.run("cue", "--conductor", where, "goto", "16")
        last = wait_until(lambda: (now := shown(CURSOR)) != first and now)
        # The page has scrolled to its end, 3286 pixels down.
        assert (centre(last)[0], last[3]) == approx(
            (area.left + 667 * scale, area.bottom - (3286 - 3192) * scale), abs=2
        )
        script.write_text(script.read_text() + "/ITL/scene/cursor color 0 255 0 255;")
        assert wait_until(lambda: shown((0, 255, 0))) == last
        conductor.kill()
        conductor.wait()
        nodes.start("conduct", examples / "ode.musicxml", "--port", port, "--name", name)
        wait_until(lambda: not shown((0, 255, 0)))
        assert stand.moment.position.bar.written == 15  # resumed, but without the scene


def test_the_scene_command_draws_a_script_and_reports_its_bad_lines(nodes, folder):
    (folder / "a.inscore").write_text(
        "./o set gmn '[c]'\n./o set rect 1 1\n./o color red\n./o get x"
    )
    words = "--headless", "--size", "400x200", "--seconds", 0.1, "--screenshot", folder / "a.png"
    output = nodes.run("scene", folder / "a.inscore", *words)
    assert "a.inscore, line 1: /ITL/scene/o set: Guido" in output
    assert "/ITL/scene/o x 0.0;" in output
    assert box(pygame.image.load(folder / "a.png")) == (150, 50, 250, 150)
    assert "lost.inscore: no such script" in nodes.run("scene", "lost.inscore", code=2)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_a_stand_takes_osc_until_ctrl_c(nodes, examples):
    port = free_port()
    words = "--headless", "--size", "400x400", "--itl-port", port, "--files", examples
    stand = nodes.start("play", examples / "ode.musicxml", *words)
    wait_until(lambda: f"127.0.0.1:{port}" in stand.output or stand.poll() is not None)
    client = SimpleUDPClient("127.0.0.1", port)
    client.send_message("/ITL/scene/o", ["set", "img", "round.png"])
    client.send_message("/ITL/scene", ["save", "kept.inscore"])
    wait_until((examples / "kept.inscore").exists)
    assert 'set img "round.png"' in (examples / "kept.inscore").read_text()
    stand.send_signal(signal.SIGINT)
    stand.wait(60)
    assert "Traceback" not in stand.output
