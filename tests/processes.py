"""Real `battuta` processes, and waiting for what they do."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

PATIENCE_SECONDS = 60


def wait_until(condition, seconds=PATIENCE_SECONDS):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Node(subprocess.Popen):
    def __init__(self, words, home, files):
        self.log, self.trace = files.with_suffix(".log"), files.with_suffix(".jsonl")
        words = [self.trace if word == "TRACE" else word for word in words]
        with self.log.open("w") as log:
            super().__init__(
                [sys.executable, "-m", "battuta", *map(str, words)],
                env={**os.environ, "BATTUTA_HOME": str(home)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    @property
    def output(self):
        return self.log.read_text("utf-8", errors="replace")

    def rows(self):
        """The rows of its trace that have a position."""
        assert self.poll() in (None, 0, -9), self.output
        lines = self.trace.read_text().split("\n")[:-1] if self.trace.exists() else []
        return [row for row in map(json.loads, lines) if row["quarter"] is not None]

    def wait_for(self, condition=lambda row: True):
        """The newest row, once it meets a condition."""
        return wait_until(lambda: [row for row in self.rows()[-1:] if condition(row)])[0]


class Nodes:
    """Starts commands, each with a home under one folder, and ends those that are left."""

    def __init__(self, folder):
        self.folder, self._started = Path(folder), []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for node in self._started:
            node.kill()
            node.wait()

    def start(self, *words, home="conductor"):
        """The word TRACE stands for the node's trace file."""
        files = self.folder / f"node-{len(self._started)}"
        self._started.append(Node(words, self.folder / home, files))
        return self._started[-1]

    def run(self, *words, home="conductor", code=0):
        node = self.start(*words, home=home)
        assert node.wait(PATIENCE_SECONDS) == code, node.output
        return node.output
