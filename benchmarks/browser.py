"""The browser stand: a crowd that opens a symphony at once, then one page's timing and frames.

The crowd is simulated. Each of its stands is an HTTP and WebSocket client with a loopback address
of its own (which needs Linux) that makes the page's requests in the page's order, and decodes and
draws nothing. Nothing is engraved beforehand.
The one page is real, in Chromium without a GPU.
"""

import argparse
import asyncio
import os
import random
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from library.store import Store
from tests.browser import HOST, IPAD, SHOWS_MUSIC, find_chromium, launched, sees, touch
from tests.conductor.web.crowd import open_at_once
from tests.processes import Nodes, free_port, wait_until
from tests.scores import write_score

STANDS, BARS = 80, 500
WINDS = ("Flute", "Oboe", "Clarinet", "Bassoon", "Horn", "Trumpet")
STRINGS = ("Violin 1", "Violin 2", "Viola", "Cello", "Bass")
RHYTHMS = (["1/2"] * 4, ["1/4"] * 8, ["1", "1/2", "1/2"], ["3/2", "1/2"], ["1", "1"], ["2"])
WATCHED_SECONDS = 8
FRAME_SECONDS = 1 / 60
WATCH = """(seconds) => new Promise((resolve) => {
    const rows = [];
    requestAnimationFrame(function frame(ms) {
        rows.push(window.battuta?.trace() ?? { t: ms / 1000 });
        if (ms / 1000 - rows[0].t < seconds) requestAnimationFrame(frame);
        else resolve(rows);
    });
})"""


def symphony(path):
    """A first movement of random notes for 18 parts, in which the winds rest half the time."""
    rng = random.Random(1)

    def bar():
        return " ".join(
            f"{rng.choice('CDEFGAB')}{rng.choice('45')}:{n}" for n in rng.choice(RHYTHMS)
        )

    def part(resting):
        rests = [rng.random() < resting for _ in range(BARS)]
        return " | ".join("r:2" if rests[index // 8] else bar() for index in range(BARS))

    parts = {f"{name} {number}": part(0.5) for name in WINDS for number in (1, 2)}
    parts |= {"Timpani": part(0.7)} | {name: part(0.1) for name in STRINGS}
    return write_score(path, parts=parts, title="Symphony", time="2/4", tempo=144)


def measure_crowd(conductor, port, store):
    def seconds(processes):
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    process = psutil.Process(conductor.pid)
    before = seconds([process])
    openings, margins = asyncio.run(open_at_once(port, store, STANDS))
    engravings = len({opening.key for opening in openings})
    print(f"{STANDS} simulated stands that need {engravings} engravings")
    print(f"{'seconds until':<30}{'first stand':>12}{'median':>8}{'last':>8}{'target':>8}")
    for name, waits, target in (
        ("the played line and the next", [opening.first_lines for opening in openings], 15),
        ("the whole screen", [opening.screen for opening in openings], ""),
    ):
        print(f"{name:<30}{min(waits):>12.1f}{np.median(waits):>8.1f}{max(waits):>8.1f}{target:>8}")
    print(
        f"cues before their time: {sum(margin > 0 for margin in margins)} of {len(margins)} "
        f"(target: all), the closest by {1000 * min(margins):.0f} ms\n"
        f"CPU seconds: conductor {seconds([process]) - before:.1f}, "
        f"engravers {seconds(process.children()):.1f}\n"
    )


def dropped(rows):
    frames = np.maximum(np.round(np.diff([row["t"] for row in rows]) / FRAME_SECONDS), 1)
    return 1 - len(frames) / frames.sum()


def report(name, rows, conductor, origin=0.0):
    """The error of a frame is the time between it and the conductor's being at its quarter."""
    rows = [row for row in rows if row["playing"]]
    wait_until(lambda: conductor.rows()[-1]["t"] > origin + rows[-1]["t"] + 0.5)
    truth = [row for row in conductor.rows() if row["t"] > origin + rows[0]["t"] - 0.5]
    quarters, times = ([row[key] for row in truth] for key in ("quarter", "t"))
    errors = [abs(np.interp(row["quarter"], quarters, times) - origin - row["t"]) for row in rows]
    work = np.quantile([row["draw_ms"] for row in rows], 0.95)
    print(f"{name:<26}{1000 * np.quantile(errors, 0.95):>13.2f}{dropped(rows):>16.1%}{work:>13.1f}")


def measure_page(nodes, conductor, port, scale):
    address = f"127.0.0.1:{port}"
    print(f"{'':<26}{'p95 error ms':>13}{'frames dropped':>16}{'p95 draw ms':>13}")
    print(f"{'target':<26}{5:>13}{'1%':>16}")
    with launched() as browser:
        size = {"width": IPAD[0], "height": IPAD[1]}
        page = browser.new_page(viewport=size, device_scale_factor=scale, has_touch=True)
        print(f"{'an empty page (peer)':<39}{dropped(page.evaluate(WATCH, 3)):>16.1%}")
        page.goto(f"http://{HOST}:{port}/stand?part=1")
        # The page's clock starts here, on the clock that the conductor's trace uses.
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable")
        metrics = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
        nodes.run("cue", "--conductor", address, "start")
        for mode, tempo in (("Scroll down", "120%"), ("Scroll across", "90%")):
            touch(page, "Menu", "View", mode, "Close")
            time.sleep(0.5)
            sees(page, SHOWS_MUSIC)
            page.evaluate(
                f"(seconds) => {{ window.watched = ({WATCH})(seconds); }}", WATCHED_SECONDS
            )
            nodes.run("cue", "--conductor", address, "tempo", tempo)
            rows = page.evaluate("watched")
            report(f"browser, {mode.lower()}", rows, conductor, metrics["NavigationStart"])
    words = ("--conductor", address, "--headless", "--trace", "TRACE", "--seconds", WATCHED_SECONDS)
    (peer := nodes.start("play", *words)).wait()
    report("pygame, headless (peer)", [row for row in peer.rows() if row["visible"]], conductor)


def end(conductor):
    """With its engravers, which may still be writing the rest of the symphony to its folder."""
    engravers = psutil.Process(conductor.pid).children()
    conductor.kill()
    for engraver in engravers:
        with suppress(psutil.NoSuchProcess):
            engraver.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", nargs="?", help="default: a generated movement")
    parser.add_argument("--scale", type=int, default=1, help="device pixels to one of the page's")
    parser.add_argument("--only", choices=["crowd", "page"])
    args = parser.parse_args()
    os.environ["BATTUTA_INTERFACE"] = "127.0.0.1"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, Nodes(folder) as nodes:
        score = args.score or symphony(Path(folder, "symphony.musicxml"))

        def conduct(name):
            port = free_port()
            node = nodes.start("conduct", score, "--name", name, "--port", port, "--trace", "TRACE")
            node.wait_for()
            return node, port

        if args.only != "page":
            conductor, port = conduct("Crowd")
            measure_crowd(conductor, port, Store(nodes.folder / "conductor"))
            end(conductor)
        if args.only != "crowd" and find_chromium():
            conductor, port = conduct("Page")
            measure_page(nodes, conductor, port, args.scale)
            end(conductor)
        elif args.only != "crowd":
            print("The real page is not measured: there is no Chromium on the PATH.")


if __name__ == "__main__":
    main()
