"""`battuta inspect` beside music21's parse of the same file, and ten times the bars.

    python -m benchmarks.reading [SCORE]

Each time is that of a fresh Python process with all its imports, and with no cache unless it says
so. The target is meant for a symphony's movement: in a small score, starting Python is most of it.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from library.sources import open_score
from machine.clock import now
from tests.scores import write_score

MUSIC21 = """
import sys
from music21 import converter
converter.parse(sys.argv[1], forceSource=True, storePickle=False)
"""
STRAIN = "|: !p " + "C5:1/2( D5:1/2) E5. F#5:1/4 G5:1/4 A5:1/2 G5 | " * 8 + "[1 C5:4 :| [2 D5:4 || "
BARS_IN_A_STRAIN = 10
PARTS = 12
RUNS = 5  # of inspect, which is short enough for a hiccup of the machine to show


def seconds(home: Path, *arguments: object) -> float:
    started = now()
    subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {"BATTUTA_HOME": str(home)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=True,
    )
    return now() - started


def inspect_seconds(home: Path, path: Path) -> float:
    return seconds(home, "-m", "battuta", "inspect", path, "--json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("score", nargs="?", default="corpus:beethoven/opus132")
    score = open_score(parser.parse_args().score)
    print(f"{score.path.name}: {len(score.parts)} parts, {len(score.bars)} bars")
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        homes = [home / str(run) for run in range(RUNS)]
        cold, cached = (median(inspect_seconds(h, score.path) for h in homes) for _ in range(2))
        print(f"inspect                  {cold:6.2f} s")
        print(f"inspect, from the cache  {cached:6.2f} s", flush=True)
        peer = seconds(home, "-c", MUSIC21, score.path)
        print(
            f"music21 parses it        {peer:6.2f} s  {peer / cold:.1f} times as long (target: 10)"
        )

        short, long = (
            inspect_seconds(
                home, write_score(home / "a.xml", *[STRAIN * (bars // BARS_IN_A_STRAIN)] * PARTS)
            )
            for bars in (200, 2000)
        )
        growth = f"{long / short:.1f} times as long (target: at most 10)"
        print(f"{PARTS} parts of 200 bars     {short:6.2f} s")
        print(f"{PARTS} parts of 2,000 bars   {long:6.2f} s  {growth}")


if __name__ == "__main__":
    main()
