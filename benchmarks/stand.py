"""A stand's cost a frame in each mode, its memory, and how soon it shows music.

    python -m benchmarks.stand [SCORE [PART]] [--changes N]

Frames and first lines are those of `battuta play --headless` at 1200x1600 with every feature, so
they leave out only the display's own copy. "Cold" is a first start on a machine.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
import pygame

from library.sources import open_score
from library.store import Store
from notation.engraving.client import Engraver
from performer.stand.folio import PICTURE_BYTES
from performer.stand.view import Mode
from tests.performer.stand.rig import Rig
from tests.processes import wait_until

SIZE = (1200, 1600)
SECONDS = 6  # of music in each mode
SECOND_PIECE = "corpus:mozart/k155/movement1"
VEROVIO = """
import sys, verovio
verovio.enableLog(verovio.LOG_OFF)
sys.exit(not verovio.toolkit().loadFile(sys.argv[1]))
"""


class Run(NamedTuple):
    first_line: float  # seconds from the start of the process
    draw_ms: list[float]  # of the frames in which the music moves
    megabytes: float  # at the peak, with the workers


def megabytes(process: psutil.Process) -> float:
    total = 0
    for member in (process, *process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
    return total / 1e6


def play(folder: Path, path: Path, part: int, mode: Mode, seconds: float) -> Run:
    trace = folder / "trace.jsonl"
    trace.write_text("")

    def rows() -> list[dict]:
        if stand.poll() is not None:
            raise SystemExit("the stand failed")
        peaks.append(megabytes(stand))
        time.sleep(0.1)
        return [json.loads(line) for line in trace.read_text().split("\n")[:-1]]

    words = [path, "--part", part + 1, "--mode", mode, "--trace", trace, "--tempo", 360]
    words += ["--headless", "--start", "--size", "{}x{}".format(*SIZE)]
    started, peaks = time.monotonic(), []
    with psutil.Popen([sys.executable, "-m", "battuta", "play", *map(str, words)]) as stand:
        try:
            wait_until(lambda: any(row["playing"] for row in rows()[-1:]), 300)
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                peaks.append(megabytes(stand))
                time.sleep(0.2)
            traced = rows()
        finally:
            stand.terminate()
    first = next(row["t"] for row in traced if row["visible"])
    return Run(first - started, [row["draw_ms"] for row in traced if row["playing"]], max(peaks))


def bare_frame_ms() -> float:
    """What pygame takes to clear the screen and copy one picture over it."""
    screen, picture, costs = pygame.Surface(SIZE), pygame.Surface(SIZE), []
    picture.fill("ivory")
    for _ in range(200):
        started = time.thread_time()
        screen.fill("white")
        screen.blit(picture)
        costs.append(1000 * (time.thread_time() - started))
    return float(np.percentile(costs, 99))


def first_lines(path: Path, cold: float, cached: float) -> None:
    print(f"first line on screen, cached  {cached:6.2f} s  (target: 1)")
    print(f"first line on screen, cold    {cold:6.2f} s", flush=True)
    started = time.monotonic()
    if subprocess.run([sys.executable, "-c", VEROVIO, path]).returncode:
        print("verovio cannot load this file as it is")
        return
    peer = time.monotonic() - started
    target = "(target: 5, on a symphony's movement)"
    print(f"verovio loads the whole score {peer:6.2f} s  {peer / cold:.1f} times as long {target}")


def restless(folder: Path, path: Path, part: int, changes: int) -> None:
    """A player who never stops changing the zoom, the mode and the piece, then reads it through."""
    rng, paths, sizes = random.Random(1), [path, open_score(SECOND_PIECE).path], []
    with (
        Engraver() as engraver,
        closing(Store(folder / "restless")) as store,
        Rig(paths, engraver, store, SIZE, part=str(part + 1), headless=True) as rig,
    ):
        wishes, desk = rig.stand.preferences, rig.stand.desk

        def show(cue: str) -> None:
            rig.conduct(cue)
            rig.frame(0.2)
            rig.until(lambda: desk.ready)

        show("piece 1")
        for _ in range(changes):
            wishes.set_zoom(rng.uniform(0.8, 2.0))
            wishes.set_mode(rng.choice(list(Mode)))
            show(f"piece {rng.choice('12')}")
            sizes.append(megabytes(psutil.Process()))
        peaks = ", ".join(f"{max(third):.0f}" for third in np.array_split(sizes, 3))
        print(f"memory over {changes} changes, by thirds {peaks} MB  (target: under 300)")

        wishes.set_mode(Mode.VERTICAL)
        wishes.set_zoom(2.0)
        show("piece 1")
        most, seen = 0, {}
        while sum(seen.values()) < 2 * PICTURE_BYTES:
            view = rig.stand.view
            most = max(most, desk.folio.picture_bytes)
            for placed in view.lines:
                seen[placed.index] = desk.folio.picture(placed.line).bytes
            if view.lines[-1].index == len(view.layout.lines) - 1:
                break
            show(f"goto q:{view.lines[-1].line.end}")
        read, bound = sum(seen.values()) / 1e6, PICTURE_BYTES / 1e6
        print(f"line pictures: {read:.0f} MB read, {most / 1e6:.0f} MB held  (bound: {bound:.0f})")
        rig.until(lambda: rig.stand.view.layout.complete and not rig.frame(1.0))
        print(f"stopped: {sum(rig.frame() for _ in range(600))} of 600 frames drawn  (target: 0)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("score", nargs="?", default="corpus:beethoven/opus18no1/movement1")
    parser.add_argument("part", nargs="?", default="1")
    parser.add_argument("--changes", type=int, default=12, help="90 show where memory levels off")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.environ.update(BATTUTA_INTERFACE="127.0.0.1", SDL_VIDEODRIVER="dummy")
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program is compiled
        os.environ["BATTUTA_HOME"] = str(folder / "look-up")
        score = open_score(args.score)
        path, part = score.path, score.find_part(args.part)
        print(f"{path.name}: {len(score.parts)} parts, {len(score.bars)} bars; {part.name}")

        os.environ["BATTUTA_HOME"] = str(folder / "home")
        runs = {mode: play(folder, path, part.index, mode, SECONDS) for mode in Mode}
        print(f"{'':<11} median ms  p99 ms (target: 4)  MB with worker (target: 300)")
        for mode, run in runs.items():
            median, p99 = np.percentile(run.draw_ms, (50, 99))
            print(f"{mode:<11}{median:>10.2f}{p99:>8.2f}{run.megabytes:>28.0f}")
        print(f"{'bare pygame':<21}{bare_frame_ms():>8.2f}  to clear the screen and copy a picture")

        cached = play(folder, path, part.index, Mode.VERTICAL, 0)
        first_lines(path, runs[Mode.VERTICAL].first_line, cached.first_line)
        restless(folder, path, part.index, max(args.changes, 3))


if __name__ == "__main__":
    main()
