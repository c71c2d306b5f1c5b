"""Conductors and stands as real processes, on loopback."""

import json
import signal
import socket
import statistics
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil
import pytest

from library.keys import own_control_key
from library.store import Store
from machine import clock
from performer.feed import Contact
from performer.link import Link
from tests.processes import free_port, wait_until

STAND = ("play", "--headless", "--size", "640x480", "--trace", "TRACE")


def typical_error_ms(conductor, stand, since):
    """Over the half second after a time. All share this machine's clock, and play at 120."""
    for node in (conductor, stand):
        node.wait_for(lambda row: row["t"] > since + 0.6)
    t, quarter = np.array([(row["t"], row["quarter"]) for row in conductor.rows()]).T
    rows = [row for row in stand.rows() if since < row["t"] < since + 0.5]
    return statistics.median(500 * abs(r["quarter"] - np.interp(r["t"], t, quarter)) for r in rows)


def conduct(nodes, *words, home="conductor"):
    conductor = nodes.start("conduct", *words, "--trace", "TRACE", home=home)
    wait_until(lambda: "Conducting" in conductor.output or conductor.rows())
    return conductor


def test_stands_find_the_conductor_by_zeroconf_and_keep_in_step(nodes, name, duet):
    conductor = conduct(nodes, duet, "--name", name)
    violin = nodes.start(*STAND, "--rehearsal", name, "--part", "violin", home="violin")
    assert violin.wait_for()["quarter"] == 0
    nodes.run("cue", "--rehearsal", name, "goto", "40")
    nodes.run("cue", "--rehearsal", name, "start")
    cello = nodes.start(*STAND, "--rehearsal", name, "--part", "2", home="cello")  # joins late
    for stand in (violin, cello):
        row = stand.wait_for(lambda row: row["playing"] and row["visible"])
        assert row["visible"][0] <= row["quarter"] <= row["visible"][1]
        assert row["bar"] >= 39
        assert typical_error_ms(conductor, stand, row["t"]) < 10

    def roster():
        status = json.loads(nodes.run("cue", "--rehearsal", name, "status", "--json"))
        return sorted(stand["part"] for stand in status["stands"] if stand["ready"])

    wait_until(lambda: roster() == ["Cello", "Violin"])
    cello.kill()
    cello.wait()
    again = nodes.start(*STAND, "--rehearsal", name, home="cello")
    assert again.wait_for(lambda row: row["visible"])["bar"] >= 39
    wait_until(lambda: roster() == ["Cello", "Violin"])

    if sys.platform != "win32":
        workers = psutil.Process(violin.pid).children(recursive=True)
        for node in (violin, conductor):
            node.send_signal(signal.SIGINT)
            node.wait(20)
            assert "Traceback" not in node.output
        wait_until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))


def test_a_killed_conductor_resumes_and_one_that_ended_well_starts_afresh(nodes, name, duet):
    first = conduct(nodes, duet, "--name", name, "--port", free_port())
    with closing(Link(Store(nodes.folder / "stand"), name)) as link:
        nodes.run("cue", "--rehearsal", name, "start")
        wait_until(lambda: (moment := link.moment(clock.now())) and moment.position.playing)
        row = first.wait_for(lambda row: row["playing"])
        first.kill()
        first.wait()

        second = conduct(nodes, duet, "--name", name, "--port", free_port())
        resumed = second.wait_for()
        assert resumed["quarter"] == pytest.approx(
            row["quarter"] + 2 * (resumed["t"] - row["t"]), abs=0.01
        )
        assert link.moment(clock.now()).position.playing
        nodes.run("cue", "--rehearsal", name, "goto", "100")
        wait_until(lambda: link.moment(clock.now()).position.bar.written >= 99)
    second.kill()
    second.wait()
    nodes.run("conduct", duet, "--name", name, "--seconds", 0)
    assert conduct(nodes, duet, "--name", name).wait_for() | {"t": 0} == {
        "t": 0,
        "quarter": 0,
        "bar": 0,
        "playing": False,
    }


def test_another_machine_takes_over_and_the_old_conductor_steps_down(nodes, name, duet):
    old = conduct(nodes, duet, "--name", name, "--code", "forte")
    key = own_control_key(Store(nodes.folder / "conductor"))
    with closing(Link(Store(nodes.folder / "spare"), name, code="forte")) as link:
        for words in (["cut", "2", "9"], ["start"]):
            nodes.run("cue", "--rehearsal", name, *words)
        wait_until(
            lambda: (
                (m := link.moment(clock.now())) and m.position.playing and link.score_file(m.piece)
            )
        )
        row = old.wait_for(lambda row: row["playing"])
        psutil.Process(old.pid).suspend()

        new = conduct(nodes, "--take-over", "--key", key, "--code", "forte", home="spare")
        taken = new.wait_for()
        assert taken["quarter"] == pytest.approx(
            row["quarter"] + 2 * (taken["t"] - row["t"]), abs=0.1
        )
        nodes.run("cue", "--rehearsal", name, "goto", "100", home="spare")
        wait_until(lambda: link.moment(clock.now()).position.bar.written >= 99)

        psutil.Process(old.pid).resume()
        assert old.wait(60) == 0
        assert "taken over" in old.output
        assert link.status.contact is Contact.IN_STEP


def test_a_namesake_on_the_same_machine_is_another_rehearsal(nodes, name, duet):
    for _ in range(2):
        conduct(nodes, duet, "--name", name)
    with closing(Link(Store(nodes.folder / "stand"), name)) as link:
        assert len(wait_until(lambda: link.status.offers)) == 2
    assert "several rehearsals" in nodes.run("cue", "--rehearsal", name, "start", code=2)


def test_bad_input_gets_one_line_and_exit_2(nodes, name, duet):
    port = free_port()
    conduct(nodes, duet, "--name", name, "--port", port)
    cue = ("cue", "--conductor", f"127.0.0.1:{port}")
    for words, home, cause in [
        ((*cue, "goto", "999"), "conductor", "bars 1 to 120"),
        ((*cue, "tempo", "nan"), "conductor", "10 to 600"),
        ((*cue, "start"), "stranger", "control key"),
        (("cue", "--conductor", "nowhere", "stop"), "conductor", "HOST:PORT"),
        (("conduct", duet, "--port", port), "other", "in use"),
        (("conduct", duet.with_name("lost.xml")), "other", "lost.xml"),
    ]:
        (line,) = nodes.run(*words, home=home, code=2).splitlines()
        assert cause in line


def test_a_client_that_never_reads_holds_up_nobody(nodes, name, duet):
    port = free_port()
    conduct(nodes, duet, "--name", name, "--port", port)
    with closing(Link(Store(nodes.folder / "stand"), conductor=("127.0.0.1", port))) as link:
        score = wait_until(lambda: link.moment(clock.now())).piece.score
        with socket.create_connection(("127.0.0.1", port)) as idler:
            idler.sendall(f"GET /files/{score} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode() * 500)
            nodes.run("cue", "--conductor", f"127.0.0.1:{port}", "start")
            wait_until(lambda: link.moment(clock.now()).position.playing)


def test_the_example_prints_the_conductors_beats(nodes, name, duet, home):
    conduct(nodes, duet, "--name", name)
    nodes.run("cue", "--rehearsal", name, "start")
    example = (Path(__file__).parents[2] / "examples/follow.py").read_text()
    script = example.replace("Follower()", f"Follower({name!r})")
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True
    ) as child:
        lines = [child.stdout.readline() for _ in range(7)][1:]
        child.kill()
    assert all(line.endswith("tempo 120\n") for line in lines)
    assert len(set(lines)) == 6
    assert all(line.startswith("TICK") == ("beat 1," in line) for line in lines)
