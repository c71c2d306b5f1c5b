"""200 synced objects and four live graphs at 60 frames a second, under 2,000 messages a second.

    python -m benchmarks.scene [--seconds N]

Another process sends the messages over loopback. The peers do less: python-osc's dispatcher only
finds each message's handler, and pygame.draw only draws the same figures, without smoothing.
"""

import argparse
import math
import multiprocessing
import random
import socket
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pygame
from pythonosc.dispatcher import Dispatcher

from performer.scene.content import Plot, Shape
from performer.scene.face import SceneFace
from performer.scene.files import Folders
from performer.scene.layout import Layout
from performer.scene.stage import Stage
from performer.stand.window import FRAME_SECONDS, Window
from protocol.osc import encode_message

EXAMPLES = Path(__file__).parent.parent / "examples" / "scene"
OBJECTS, GRAPHS, RATE, SIZE = 200, 4, 2000, (1280, 1000)
WARMING_SECONDS = 1.0
KINDS = [  # what is set, and how it is synced
    ("ellipse 0.03 0.03", "syncTop"),
    ("txt mf", "syncBottom"),
    ("rect 0.02 0.02", "hv"),
    ("polygon 0 0 0.04 0 0.02 0.04", "syncOver"),
]


def script() -> str:
    rng = random.Random(1)
    lines = ["./page set img ode.png", "./page height 2.", "./page mapf ode.map", "./page x -0.9"]
    for i in range(OBJECTS):
        kind, mode = KINDS[i % len(KINDS)]
        colour = " ".join(str(rng.randrange(200)) for _ in range(3))
        lines += [f"./o{i} set {kind}", f"./o{i} color {colour} 160", f"./o{i} duration 1 4"]
        lines += [f"./o{i} date {i % 56} 4", f"./o{i} tempo 60", f"./sync o{i} page {mode}"]
    for i in range(GRAPHS):
        full = " ".join(f"{0.7 * math.sin(n / 15):.3f}" for n in range(400))
        lines += [f"./signal/{name}{i} {full}" for name in "yth"]
        lines += [f"./signal/g{i} set y{i} t{i} h{i} 1. 0.8 1.", f"./g{i} set graph g{i}"]
        lines += [f"./g{i} {how}" for how in ("width 1.6", "height 0.45", "x 0.35")]
        lines += [f"./g{i} y {i / 2 - 0.75}"]
    return "\n".join(lines)


def datagrams(count: int) -> list[bytes]:
    """A fifth feed the graphs, and the rest move objects by `date` and `clock`."""
    rng, found = random.Random(2), []
    for n in range(count):
        target = f"/ITL/scene/o{rng.randrange(OBJECTS)}"
        if n % 5 == 0:
            values = [0.7 * math.sin(n / 300), 0.3 * abs(math.sin(n / 700)), math.sin(n / 2000)]
            address = f"/ITL/scene/signal/g{n // 5 % GRAPHS}"
            found.append(encode_message(address, "ffffff", [*values, 0, 0, 0]))
        elif n % 2:
            found.append(encode_message(target, "sii", ["date", rng.randrange(56), 4]))
        else:
            found.append(encode_message(target, "s", ["clock"]))
    return found


def send(address: tuple[str, int], count: int) -> None:
    packets = datagrams(count)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        start = time.monotonic()
        for n, packet in enumerate(packets):
            if (wait := start + n / RATE - time.monotonic()) > 0:
                time.sleep(wait)
            udp.sendto(packet, address)


class Timed(SceneFace):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage.scene)
        self.frames: list[tuple[float, float]] = []  # when each began, and its CPU time

    def frame(self, surface: pygame.Surface, now: float) -> bool:
        started = time.thread_time()
        drew = super().frame(surface, now)
        self.frames.append((now, time.thread_time() - started))
        return drew


def dispatcher_microseconds() -> float:
    dispatcher, packets = Dispatcher(), datagrams(1000)
    for name in [f"o{i}" for i in range(OBJECTS)] + [f"signal/g{i}" for i in range(GRAPHS)]:
        dispatcher.map(f"/ITL/scene/{name}", lambda *_: None)
    started = time.thread_time()
    for packet in packets:
        dispatcher.call_handlers_for_packet(packet, ("127.0.0.1", 0))
    return 1e6 * (time.thread_time() - started) / len(packets)


def plain_drawing_ms(stage: Stage, surface: pygame.Surface) -> tuple[float, int]:
    """The last frame again by pygame.draw, already laid out; and how many objects it shows."""
    spots = Layout(stage.scene).spots(stage.scene.time, 0j, complex(*SIZE))
    pygame.font.init()
    font, page, rounds = pygame.font.Font(None, 20), pygame.Surface((335, 1000)), 30
    started = time.thread_time()
    for _ in range(rounds):
        surface.fill("white")
        for spot in spots:
            content, colour = spot.node.content, spot.node.colour
            if isinstance(content, Shape):
                outline = content.outline[:: 8 if content.kind == "ellipse" else 1]
                points = [spot.at(p.real, p.imag) for p in outline]
                pygame.draw.polygon(surface, colour, [(p.real, p.imag) for p in points])
            elif isinstance(content, Plot):
                y, thickness = stage.scene.bank.samples(content.signal)[:2].tolist()
                for i, (middle, thick) in enumerate(zip(y, thickness, strict=True)):
                    top = spot.at(2 * i / len(y) - 1, -middle - thick / 2)
                    pygame.draw.rect(surface, colour, (top.real, top.imag, 2, thick * abs(spot.v)))
            else:
                picture = page if content.kind == "img" else font.render("mf", True, colour)
                surface.blit(picture, (spot.centre.real, 0))
    shown = len({spot.node for spot in spots if spot.node.links})
    return 1000 * (time.thread_time() - started) / rounds, shown


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--screenshot", type=Path)
    args = parser.parse_args()
    count = round(RATE * (WARMING_SECONDS + args.seconds))
    errors: list[str] = []
    stage = Stage(Folders([EXAMPLES]), error=errors.append)
    with closing(stage), Window(SIZE, headless=True) as window:
        stage.interpreter.run(script(), stage)
        stage.open(port=0)
        port = stage.port
        sender = multiprocessing.get_context("spawn").Process(
            target=send, args=(port.address, count)
        )
        sender.start()
        while not port.applied and sender.is_alive():
            time.sleep(0.01)
        face = Timed(stage)
        window.run(face, WARMING_SECONDS)
        face.frames.clear()
        before = time.process_time(), time.thread_time(), port.applied
        window.run(face, args.seconds, args.screenshot)
        cpu, own, applied = np.subtract(
            (time.process_time(), time.thread_time(), port.applied), before
        )
        plain_ms, shown = plain_drawing_ms(stage, window.surface)
        sender.join()
        time.sleep(0.2)
        lost = count - port.applied

    starts, costs = np.array(face.frames).T
    gaps, fps = np.diff(starts), (len(starts) - 1) / (starts[-1] - starts[0])
    median, p99 = np.percentile(1000 * costs, [50, 99])
    late, rate = np.mean(gaps > 1.5 * FRAME_SECONDS), applied / args.seconds
    each, peer = 1e6 * (cpu - own) / applied, dispatcher_microseconds()
    print(f"{shown} synced objects and {GRAPHS} graphs on {SIZE[0]}x{SIZE[1]}", *errors, sep="\n")
    print(f"frames a second    {fps:6.1f}   target 60; {late:.1%} late")
    print(f"messages a second  {rate:6.0f}   target {RATE}; {lost} of {count} lost")
    print(f"CPU a frame, ms    {median:6.1f}   p99 {p99:.1f}; pygame.draw alone {plain_ms:.1f}")
    print(f"CPU a message, µs  {each:6.0f}   python-osc's dispatcher alone {peer:.0f}")
    print(f"CPU in all         {cpu / args.seconds:6.0%}   of one core")
    met = fps >= 59 and rate >= 0.99 * RATE and shown == OBJECTS
    return 0 if met and not lost and not errors else 1


if __name__ == "__main__":
    sys.exit(main())
