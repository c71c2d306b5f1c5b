"""One `battuta conduct` and many followers that run the real link, through the hall profile.

Each follower has a loopback address of its own, which needs Linux. All share one machine clock,
so a follower's error is known exactly. Packets are counted with no cues under way.
"""

import argparse
import os
import random
import resource
import tempfile
import time
from contextlib import ExitStack

import numpy as np
import psutil

from library.store import Store
from machine import clock
from performer.link import Link
from performer.link.remote import Remote
from tests.processes import Nodes, free_port, wait_until
from tests.relay import Relay
from tests.simulation import HALL

SCORE = "corpus:beethoven/opus18no1/movement1"
JOINS_PER_SECOND = 15
QUIET_SECONDS, CUES = 8, 12


def measure(count, nodes):
    port = free_port()
    conductor = nodes.start("conduct", SCORE, "--port", port, "--name", "Scale")
    wait_until(lambda: "Conducting" in conductor.output)
    store, process = Store(nodes.folder / "conductor"), psutil.Process(conductor.pid)
    ahead = store.get("rehearsal", "Scale")["clock_offset"]
    with ExitStack() as stack:
        relay, remote = stack.enter_context(Relay(port, HALL)), stack.enter_context(Remote(store))
        links, margins, errors = [], [], []
        for index in range(count):
            if index % 25 == 0:
                home = Store(nodes.folder / f"stands-{index}")
            address = f"127.1.{index // 250}.{index % 250 + 1}"
            links.append(Link(home, conductor=relay.address, interface=address))
            stack.callback(links[-1].close)
            time.sleep(1 / JOINS_PER_SECOND)
        wait_until(lambda: all(link.moment(clock.now()) for link in links))
        time.sleep(4)

        def sample(seconds):
            for _ in range(round(2 * seconds)):
                now = clock.now()
                errors.extend(abs(link.moment(now).time - now - ahead) for link in links)
                time.sleep(0.5)

        def note_margin(link):
            now = clock.now()
            margins.append(link.moment(now).transport.legs[-1].begins - now - ahead)

        began, cpu, packets = clock.now(), sum(process.cpu_times()[:2]), relay.packets
        sample(QUIET_SECONDS)
        packet_rate = (relay.packets - packets) / (clock.now() - began) / count
        for link in links:
            link.watch(lambda link=link: note_margin(link))
        rng, sighting = random.Random(1), remote.find(None, ("127.0.0.1", port))
        for words in ["start", *(f"tempo {rng.randint(60, 160)}" for _ in range(CUES - 1))]:
            remote.cue(sighting, words, clock.now())
            sample(1)
        share = (sum(process.cpu_times()[:2]) - cpu) / (clock.now() - began)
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
    print("stands  p95 error ms  cues in time  least margin ms  packets/s     CPU    MB")
    for count in counts:
        with tempfile.TemporaryDirectory() as folder, Nodes(folder) as nodes:
            measure(count, nodes)


if __name__ == "__main__":
    main()
