"""A whole evening: a real conductor, and whole stands behind bad Wi-Fi, used at random.

The stands share this process, one engraver and a few frames a second each. Each has its own home
and its own loopback address, which needs Linux. The truth is the conductor's trace.
"""

import json
import random
import time
from bisect import bisect_left
from collections import Counter
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from unittest import mock

import psutil
import pygame

from library.marks.book import Book
from library.store import Store
from machine import clock
from notation.engraving.client import Engraver
from performer.link import Link
from performer.link.remote import Remote
from performer.marks.tool import MarksTool
from performer.stand.stand import Options, Stand
from performer.stand.window import Window
from protocol.errors import BattutaError
from protocol.marks.layer import Layer
from tests.marks import stamp
from tests.processes import free_port, wait_until
from tests.relay import Relay
from tests.simulation import HALL

PROGRAMME = ["mozart/k155/movement1", "haydn/opus1no1/movement1", "mozart/k156/movement1"]
SIZE, ROUND_SECONDS = (640, 480), 0.2
EDGE_SECONDS = 0.03  # about a bar line, the trace's 60 rows a second cannot say
BACK_SECONDS = 1.0  # for a stand to catch up once it is in range again
TURN_SECONDS = 1.0  # a new piece is not announced ahead, and must be fetched


@dataclass
class Outcome:
    frames: int = 0
    wrong: int = 0  # frames with another bar than the conductor's
    longest_wrong: float = 0.0  # seconds, at one stand
    blame: Counter = field(default_factory=Counter)  # wrong frames, by the cue before them
    undrawn: int = 0  # frames whose bar was right, but not yet engraved
    marks: int = 0
    lost_marks: int = 0
    events: Counter = field(default_factory=Counter)
    usage: list = field(default_factory=list)  # (MB, threads, files) of conductor and of stands


class Desk:
    """One player's tablet, which can be switched off and on."""

    def __init__(self, evening, number):
        self.evening, self.number = evening, number
        self.store = Store(evening.nodes.folder / f"desk-{number}")
        self.surface, self.marks = pygame.Surface(SIZE), []
        self.away_until = 0.0
        self.switch_on()

    def switch_on(self):
        address = self.evening.relay.address
        link = Link(self.store, conductor=address, interface=f"127.1.0.{self.number}")
        options = Options(str(self.number % 4 + 1), headless=True)
        self.stand = Stand(link, self.store, options, None, self.evening.engraver)
        self.pad = MarksTool(self.stand).pad

    def restart(self):
        self.stand.close()
        self.switch_on()

    def drop(self):
        self.away_until = clock.now() + self.evening.rng.uniform(2, 12)

    def zoom(self):
        self.stand.preferences.set_zoom(self.evening.rng.choice([0.8, 1.0, 1.25]))

    def mark(self):
        if self.pad.player and self.pad.page.parts:
            layer = Layer(self.pad.page.score, self.pad.page.parts[0], self.pad.player)
            self.marks.append((layer, mark := stamp(self.evening.rng.randrange(60))))
            self.pad.add(layer, mark)

    def frame(self):
        """The trace's row, if this stand can be expected to know where the music is."""
        now = clock.now()
        self.evening.relay.cut_off[self.number] = now < self.away_until
        self.stand.frame(self.surface, now)
        in_range = now > self.away_until + BACK_SECONDS
        return self.stand.row if in_range and self.stand.row["quarter"] is not None else None

    def lost_marks(self, store):
        kept, _ = Book(store).changes(list({layer for layer, _ in self.marks}), 0)
        return sum(mark not in kept.get(layer, ()) for layer, mark in self.marks)


class Evening:
    def __init__(self, nodes, seed=1):
        self.nodes, self.rng, self.outcome = nodes, random.Random(seed), Outcome()
        self.port, self.conductors, self.turned = free_port(), [], 0.0
        self.store, self.cues = Store(nodes.folder / "conductor"), []

    def run(self, stands, seconds):
        with ExitStack() as stack:
            # No zeroconf in this hall, or a stand that is cut off would find a way round the relay.
            stack.enter_context(mock.patch.object(Link, "_keep_looking", lambda _: None))
            stack.enter_context(Window(SIZE, headless=True))
            self.relay = stack.enter_context(Relay(self.port, HALL))
            self.engraver = stack.enter_context(Engraver(most_open=4 * stands))
            self.remote = stack.enter_context(Remote(self.store))
            frames = stack.enter_context(closing((self.nodes.folder / "frames").open("w+")))
            self._start_conductor()
            self.desks = [Desk(self, number + 1) for number in range(stands)]
            stack.callback(lambda: [desk.stand.close() for desk in self.desks])
            self._settle(lambda: all(desk.stand.desk.ready for desk in self.desks))
            self._play(seconds, frames)
            self._count_marks()
            frames.seek(0)
            self._judge(map(json.loads, frames))
        return self.outcome

    def _start_conductor(self):
        scores = [f"corpus:{name}" for name in PROGRAMME]
        node = self.nodes.start("conduct", *scores, "--port", self.port, "--trace", "TRACE")
        self.conductors.append(node)

    def _settle(self, condition):
        def draw_and_look():
            for desk in self.desks:
                desk.frame()
            return condition()

        wait_until(draw_and_look)

    def _play(self, seconds, frames):
        began = clock.now()
        measure_at, crash_at = began + seconds / 10, began + 0.43 * seconds
        self._cue("start")
        while (now := clock.now()) < began + seconds:
            for desk in self.desks:
                if (row := desk.frame()) and row["t"] > self.turned + TURN_SECONDS:
                    drawn = bool(row["visible"]) and row["visible"][0] <= row["quarter"] + 1e-3
                    drawn = drawn and row["quarter"] <= row["visible"][1] + 1e-3
                    print(json.dumps([desk.number, row["t"], row["bar"], drawn]), file=frames)
            if now > crash_at:
                crash_at = began + 2 * seconds
                self.conductors[-1].kill()
                self.conductors[-1].wait()
                self._start_conductor()
                self.outcome.events["crash"] += 1
            elif "Conducting" in self.conductors[-1].output:
                self._meddle()
            if now > measure_at:
                measure_at += seconds / 10
                self.outcome.usage.append((_usage(self.conductors[-1].pid), _usage(None)))
            time.sleep(max(0.0, now + ROUND_SECONDS - clock.now()))

    def _meddle(self):
        rng = self.rng
        every_seconds = {"cue": 4, "piece": 45, "mark": 1.5, "zoom": 6, "drop": 10, "restart": 15}
        for event, seconds in every_seconds.items():
            if rng.random() < ROUND_SECONDS / seconds:
                self.outcome.events[event] += 1
                if event == "piece":
                    self._cue(f"piece {rng.randint(1, len(PROGRAMME))}")
                    self.turned = clock.now()
                elif event == "cue":
                    bar, tempo = rng.randint(1, 50), rng.randint(60, 160)
                    cues = [f"goto {bar}", f"tempo {tempo}", f"loop {bar} {bar + 3}", "loop off"]
                    self._cue(rng.choice([*cues, "start", "start", "start 1", "stop", "again"]))
                else:
                    getattr(rng.choice(self.desks), event)()

    def _cue(self, words):
        self.cues.append((clock.now(), words))
        self.remote.lookout.consider(address := ("127.0.0.1", self.port), clock.now())
        self.remote.ping(address)
        self.remote.cue(wait_until(lambda: self.remote.sightings(0.1))[-1], words, clock.now())

    def _count_marks(self):
        def lost():
            return sum(d.lost_marks(d.store) + d.lost_marks(self.store) for d in self.desks)

        with suppress(AssertionError, BattutaError):  # the count below says how many
            self._settle(lambda: not lost())
        self.outcome.marks = sum(len(desk.marks) for desk in self.desks)
        self.outcome.lost_marks = lost()

    def _judge(self, frames):
        truth = [(row["t"], row["bar"]) for node in self.conductors for row in node.rows()]
        outcome, wrong_since = self.outcome, {}
        for desk, t, bar, drawn in frames:
            first, last = (bisect_left(truth, (t + side * EDGE_SECONDS,)) for side in (-1, 1))
            near = truth[max(first - 1, 0) : last + 1]
            if near[-1][0] - near[0][0] > 0.5:
                continue  # the conductor was down
            outcome.frames += 1
            if bar in (true_bar for _, true_bar in near):
                wrong_since.pop(desk, None)
                outcome.undrawn += not drawn
            else:
                outcome.wrong += 1
                given, words = self.cues[bisect_left(self.cues, (t,)) - 1]
                outcome.blame[f"{t - given:.1f} s after {words}"] += 1
                spell = t - wrong_since.setdefault(desk, t) + ROUND_SECONDS
                outcome.longest_wrong = max(outcome.longest_wrong, spell)


def _usage(pid):
    process = psutil.Process(pid)
    ours = [process] if pid else [process, *_workers(process)]
    megabytes = sum(one.memory_info().rss for one in ours) / 1e6
    return round(megabytes), process.num_threads(), process.num_fds()


def _workers(process):
    return [child for child in process.children() if "conduct" not in child.cmdline()]
