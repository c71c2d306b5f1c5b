"""One real `battuta conduct`, and many followers that reach it through the hall profile.

Each follower is a stand's own link code, with a clock up to 50 ppm off and a socket on a loopback
address of its own, which needs Linux. Two processes drive them and play the air, in real time.
When one falls behind, packets are later than the profile says, never sooner.
"""

import argparse
import multiprocessing
import os
import random
import resource
import selectors
import tempfile
import time
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np
import psutil

from library.store import Store
from machine import clock, network
from performer.link.remote import Remote
from protocol.rehearsal import Rehearsal
from tests.processes import Nodes, free_port, wait_until
from tests.simulation import HALL, Air, Host, SimulatedStand

SCORE = "corpus:beethoven/opus18no1/movement1"
DRIVERS = 2  # one core cannot play 500 stands
JOINING_AT_ONCE = 6  # for each driver: a stand pings 50 times a second at first
QUIET_SECONDS, CUES = 8, 12


class Stage(NamedTuple):
    errors: list[float]
    margins: list[float]
    packet_rate: float


class Gateway(Host):
    """The conductor as one stand sees it in the simulated air. Behind it is a real socket."""

    rehearsal = Rehearsal()

    def __init__(self, air, number, conductor):
        super().__init__(air)
        self.udp = network.udp_socket(address=f"127.1.{number // 250}.{number % 250 + 1}")
        self.conductor = conductor

    def receive(self, datagram, source):
        network.send(self.udp, datagram, self.conductor)


class TimedStand(SimulatedStand):
    """Notes how long before its time each cue was heard."""

    def __init__(self, air, gateway, ahead):
        self.ahead, self.margins = ahead, []
        super().__init__(air, gateway, skew=air.rng.uniform(-50e-6, 50e-6))

    @property
    def is_joining(self):
        return not (self.follower.shown and self.follower.shown.clock.settled)

    @property
    def error(self):
        return abs(self.follower.shown.clock.conductor_time(self.now()) - self.true_time)

    @property
    def true_time(self):
        return self.air.time + self.ahead

    def receive(self, datagram, source):
        shown = self.follower.shown
        before = shown and shown.state.transport
        super().receive(datagram, source)
        if before and (after := shown.state.transport) != before:
            self.margins.append(after.legs[-1].begins - self.true_time)


class Hall(ExitStack):
    def __init__(self, conductor, ahead, seed):
        super().__init__()
        self.conductor, self.ahead = conductor, ahead
        self.air, self.stands = Air(HALL, seed), []
        self.air.time = clock.now()
        self._selector = self.enter_context(selectors.DefaultSelector())

    def fill(self, numbers):
        waiting = list(numbers)
        while (joining := sum(stand.is_joining for stand in self.stands)) or waiting:
            if joining < JOINING_AT_ONCE and waiting:
                self._seat(waiting.pop())
            self.run(0.05)

    def _seat(self, number):
        gateway = Gateway(self.air, number, self.conductor)
        self.stands.append(stand := TimedStand(self.air, gateway, self.ahead))
        udp = self.enter_context(gateway.udp)
        self._selector.register(udp, selectors.EVENT_READ, (gateway.address, stand.address))

    def run(self, seconds):
        end = clock.now() + seconds
        while clock.now() < end:
            arrivals = [
                (datagram, *key.data)
                for key, _ in self._selector.select(0.001)
                for datagram, _ in network.waiting(key.fileobj)
            ]
            self.air.run(clock.now() - self.air.time)
            for datagram, gateway, stand in arrivals:
                self.air.send(gateway, [(datagram, stand)])

    @property
    def packets(self):
        """Both ways, lost ones included."""
        return sum(self.air.sent[stand.address] for stand in self.stands)


def drive(numbers, conductor, ahead, pipe):
    """A process's share of the stands. Each word from the pipe ends a stage, which is reported."""
    with Hall(conductor, ahead, seed=numbers.start) as hall:
        hall.fill(numbers)
        pipe.send("seated")
        while not pipe.poll():
            hall.run(0.05)
        pipe.recv()
        for _ in ("quiet", "cues"):
            began, packets, errors = clock.now(), hall.packets, []
            while not pipe.poll():
                hall.run(0.5)
                errors += (stand.error for stand in hall.stands)
            pipe.recv()
            margins = [margin for stand in hall.stands for margin in stand.margins]
            pipe.send(Stage(errors, margins, (hall.packets - packets) / (clock.now() - began)))


@contextmanager
def seated(count, conductor, ahead):
    """Gives a function that ends a stage and returns each driver's report of it."""

    def tell(word):
        for pipe in pipes:
            pipe.send(word)

    def end_stage():
        tell("next")
        return [pipe.recv() for pipe in pipes]

    with ExitStack() as stack:
        pipes = []
        for first in range(DRIVERS):
            ours, theirs = multiprocessing.Pipe()
            numbers = range(first, count, DRIVERS)
            driver = multiprocessing.Process(target=drive, args=(numbers, conductor, ahead, theirs))
            driver.start()
            stack.callback(driver.kill)
            theirs.close()
            pipes.append(ours)
        for pipe in pipes:
            pipe.recv()
        tell("seated")
        yield end_stage


def measure(count, nodes):
    address = "127.0.0.1", free_port()
    conductor = nodes.start("conduct", SCORE, "--port", address[1], "--name", "Scale")
    wait_until(lambda: "Conducting" in conductor.output)
    store, process = Store(nodes.folder / "conductor"), psutil.Process(conductor.pid)
    ahead = store.get("rehearsal", "Scale")["clock_offset"]
    with seated(count, address, ahead) as end_stage, Remote(store) as remote:
        began, cpu = clock.now(), sum(process.cpu_times()[:2])
        time.sleep(QUIET_SECONDS)
        quiet = end_stage()
        rng, sighting = random.Random(1), remote.find(None, address)
        for words in ["start", *(f"tempo {rng.randint(60, 160)}" for _ in range(CUES - 1))]:
            remote.cue(sighting, words, clock.now())
            time.sleep(1)
        share = (sum(process.cpu_times()[:2]) - cpu) / (clock.now() - began)
        cued = end_stage()

    errors = [error for stage in quiet + cued for error in stage.errors]
    margins = [margin for stage in cued for margin in stage.margins]
    packet_rate = sum(stage.packet_rate for stage in quiet) / count
    print(
        f"{count:>6}{1000 * np.quantile(errors, 0.95):>14.2f}"
        f"{f'{sum(m > 0 for m in margins)}/{CUES * count}':>14}{1000 * min(margins):>17.0f}"
        f"{packet_rate:>11.1f}{share:>8.1%}{process.memory_info().rss / 1e6:>6.0f}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[15, 150, 500])
    counts = parser.parse_args().counts
    os.environ["BATTUTA_INTERFACE"] = "127.0.0.1"
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    print("Targets at 150: 2 ms, every cue in time, 10 packets a second, 25% of a core, 200 MB")
    print("stands  p95 error ms  cues in time  least margin ms  packets/s     CPU    MB")
    for count in counts:
        with tempfile.TemporaryDirectory() as folder, Nodes(folder) as nodes:
            measure(count, nodes)


if __name__ == "__main__":
    main()
