"""Programs that are not Battuta follow the conductor."""

import json
import os
import shutil
import socket
import struct
import subprocess
import sys

import pytest
from pythonosc.osc_bundle import OscBundle
from pythonosc.osc_message_builder import OscMessageBuilder

from conductor.node import Conductor
from conductor.thread import ConductorThread
from library.store import Store
from notation.reading.score import read_score


@pytest.fixture
def conductor(name, duet, home):
    conductor = Conductor(name, Store(), port=0)
    conductor.add(read_score(duet))
    with ConductorThread(conductor) as thread:
        thread.call(conductor.cue, "start")
        yield conductor


def message(address, *values):
    builder = OscMessageBuilder(address)
    for value in values:
        builder.add_arg(value)
    return builder.build().dgram


def heard(udp, address):
    udp.settimeout(30)
    while True:
        bundle = OscBundle(udp.recv(65536))
        yield from (
            (bundle.timestamp, found.params) for found in bundle if found.address == address
        )


def assert_follows(conductor, states):
    """Each state foretells the next, and is the conductor's."""
    states = (state for state in states if state[1][1] == conductor.id and state[1][3])
    (then, first), (now, second) = next(states), next(states)
    _, _, _, _, quarter, per_second, bar, beat, phase, per_bar, tempo = first
    assert quarter + per_second * (now - then) == pytest.approx(second[4], abs=1e-4)
    assert (int(bar) - 1) * per_bar + beat - 1 + phase == pytest.approx(quarter)
    assert (tempo, quarter) == pytest.approx((120, conductor.position(then).quarter), abs=1e-4)


def test_a_python_osc_client_that_knows_only_the_manual_joins_and_follows(conductor):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.connect(("127.0.0.1", conductor.port))
        udp.send(message("/battuta/ping", 1, 77, bytes(320)))
        _, (version, nonce, _, _, name, _, cookie, _) = next(heard(udp, "/battuta/pong"))
        assert (version, nonce, name) == (1, 77, conductor.name)
        udp.send(
            message("/battuta/join", 1, cookie, b"-", "secret", "Pd", "", 1, -1, 0.0, 0.0, 0.0, "")
        )
        assert_follows(conductor, heard(udp, "/battuta/state"))


def test_a_multicast_listener_follows_without_sending_a_word(conductor):
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        udp.bind(("127.0.0.1" if sys.platform == "win32" else "239.255.47.47", 4748))
        membership = struct.pack("4s4s", *map(socket.inet_aton, ("239.255.47.47", "127.0.0.1")))
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        assert_follows(conductor, heard(udp, "/battuta/state"))


LINK_PEER = """
import asyncio, json, math, subprocess, sys, time
import aalink, battuta

async def main():
    command = [sys.executable, "-m", "battuta"]
    conduct = [*command, "conduct", sys.argv[1], "--link", "--port", "4747", "--seconds", "60"]
    with subprocess.Popen(conduct, stdout=subprocess.PIPE) as conductor:
        conductor.stdout.readline()
        for words in (["tempo", "90"], ["start"]):
            subprocess.run([*command, "cue", "--conductor", "10.9.0.1:4747", *words], check=True)
        link = aalink.Link(133)
        link.enabled, link.quantum = True, 4
        with battuta.Follower(conductor=("10.9.0.1", 4747)) as follower:
            agreed, deadline = 0, time.monotonic() + 40
            while agreed < 10 and time.monotonic() < deadline:
                await asyncio.sleep(0.1)
                place, phase = follower.place(), link.phase
                agrees = place and abs(math.remainder(place.quarter - phase, 4)) < 0.02
                agreed = agreed + 1 if agrees else 0
        print(json.dumps({"agreed": agreed, "tempo": round(link.tempo, 2)}), flush=True)
        conductor.kill()

asyncio.run(main())
"""
OWN_NETWORK = (
    "ip link set lo up && ip link add near type veth peer name far && ip link set far up"
    " && ip address add 10.9.0.1/24 dev near && ip link set near up"
    " && ip route add default dev near"
)


def test_an_ableton_link_app_takes_the_conductors_tempo_and_downbeat(duet, home):
    """Link uses every interface, so this runs in a network namespace that leads nowhere."""
    pytest.importorskip("aalink")
    isolated = ["unshare", "--net", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*isolated, OWN_NETWORK]).returncode:
        pytest.skip("cannot make a network namespace")
    env = {name: value for name, value in os.environ.items() if name != "BATTUTA_INTERFACE"}
    command = [*isolated, f'{OWN_NETWORK} && exec "$@"', "-", sys.executable, "-c", LINK_PEER, duet]
    done = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert json.loads(done.stdout or "null") == {"agreed": 10, "tempo": 90}, done.stderr
