"""What a new user meets first: the wheel, the help and Ctrl-C."""

import argparse
import importlib
import shlex
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import psutil
import pytest
from hatchling.builders.wheel import WheelBuilder

from battuta import cli
from tests.processes import Nodes, free_port, wait_until
from tests.scores import write_score

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_every_file_of_every_package_and_nothing_else(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    packages = {init.parent for init in ROOT.glob("*/__init__.py")}
    packages -= {ROOT / name for name in ("benchmarks", "tests", "training")}
    files = [path for package in packages for path in package.rglob("*") if path.is_file()]
    assert packed == {f.relative_to(ROOT).as_posix() for f in files if f.suffix != ".pyc"}


def parsers(parser):
    """This one, and those of its verbs."""
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for verb in action.choices.values():
                yield from parsers(verb)


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_every_help_has_examples_that_the_command_takes(name):
    command = cli.parser_of(name, importlib.import_module(f"battuta.commands.{name}"))
    for parser in parsers(command):
        lines = parser.format_help().partition("Example")[2].replace("\\\n", "").splitlines()
        examples = [line for line in lines if line.strip().startswith(f"battuta {name}")]
        assert examples, parser.prog
        for example in examples:
            words = shlex.split(example.partition(" > ")[0].partition(" | ")[0], comments=True)
            command.parse_args(words[2:])


def test_help_loads_no_library():
    script = "import sys, battuta.cli; battuta.cli.main(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numpy", "pygame", "aiohttp", "lxml", "zeroconf", "asyncio"}.isdisjoint(loaded)


@pytest.mark.skipif(sys.platform == "win32", reason="there, Ctrl-C cannot be sent to one process")
def test_ctrl_c_ends_each_node_with_no_traceback_and_no_worker_left(tmp_path):
    score, port = tmp_path / "solo.musicxml", free_port()
    write_score(score, parts={"Flute": " | ".join(["C5 D5 E5 F5"] * 40)})
    with Nodes(tmp_path) as nodes:
        conductor = nodes.start("conduct", score, "--port", port, "--name", f"At {port}", "--click")
        stand = nodes.start(
            "play", "--conductor", f"127.0.0.1:{port}", "--headless", "--trace", "TRACE"
        )
        receiver = nodes.start("midi", "receive", "--port", free_port(), "--headless")
        stand.wait_for(lambda row: row["visible"])
        wait_until(lambda: "listening" in receiver.output)
        running = [stand, conductor, receiver]
        workers = [w for node in running for w in psutil.Process(node.pid).children(True)]
        assert workers
        for node in running:
            node.send_signal(signal.SIGINT)
            assert node.wait(30) in (0, cli.INTERRUPTED)
            assert "Traceback" not in node.output
        assert psutil.wait_procs(workers, 30)[1] == []
