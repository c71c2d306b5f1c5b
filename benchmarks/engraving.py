"""How soon the first line comes, beside verovio's load of the whole score; scaling; memory.

    python -m benchmarks.engraving [SCORE [PART]]

Each time is from the start of a fresh Python process, with all its imports. "Cold" is a first
start on a machine: no score, line or font is in the cache.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

from library.sources import open_score
from machine.clock import now
from notation.reading import container
from tests.scores import write_score

LINES = """
import sys
from pathlib import Path
from notation.engraving.client import Engraver
from notation.engraving.view import View
with Engraver() as engraver:
    from notation.reading.score import read_score
    score = read_score(Path(sys.argv[1]))
    music = engraver.open(score.path, score.piece(), View(parts=(int(sys.argv[2]),)))
    lines = music.laid_out().result().lines
    for line in lines[: int(sys.argv[3])]:
        music.drawn(line.index).result()
    print(len(lines), flush=True)
"""
VEROVIO = """
import sys, verovio
verovio.enableLog(verovio.LOG_OFF)
assert verovio.toolkit().loadFile(sys.argv[1])
print(flush=True)
"""
BAR = "C5:1/2( D5:1/2) E5. F#5:1/4 G5:1/4 A5:1/2 G5 | "
STAND_SECONDS = 12


def seconds_to_answer(home: Path, code: str, *arguments: object) -> float:
    command = [sys.executable, "-c", code, *map(str, arguments)]
    started = now()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=_in(home)) as process:
        if not process.stdout.readline():
            raise SystemExit("a run failed")
        return now() - started


def as_utf8(path: Path, copy: Path) -> Path:
    """verovio refuses UTF-16, so it is given the score unpacked and decoded, free of charge."""
    opener = container.unpacked(path.read_bytes())
    xml = b"".join(container.xml_chunks(opener, container.encodings(opener)[0]))
    copy.write_bytes(xml.lstrip())
    return copy


def stand_megabytes(home: Path, path: Path, part: int) -> tuple[float, float]:
    """The peak resident memory of a playing stand with its workers, and of the workers alone."""
    command = [sys.executable, "-m", "battuta", "play", str(path), "--part", str(part + 1)]
    command += ["--headless", "--start", "--tempo", "600", "--size", "1200x1600"]
    stand = psutil.Popen([*command, "--seconds", str(STAND_SECONDS)], env=_in(home))
    whole = workers = 0
    while psutil.wait_procs([stand], 0.1)[1]:
        try:
            theirs = sum(child.memory_info().rss for child in stand.children(recursive=True))
            whole, workers = max(whole, theirs + stand.memory_info().rss), max(workers, theirs)
        except psutil.NoSuchProcess:
            continue
    if stand.returncode:
        raise SystemExit("the stand failed")
    return whole / 1e6, workers / 1e6


def _in(home: Path) -> dict[str, str]:
    return os.environ | {"BATTUTA_HOME": str(home), "BATTUTA_INTERFACE": "127.0.0.1"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("score", nargs="?", default="corpus:beethoven/opus132")
    parser.add_argument("part", nargs="?", default="1")
    args = parser.parse_args()
    score = open_score(args.score)
    part = score.find_part(args.part)
    print(f"{score.path.name}: {len(score.parts)} parts, {len(score.bars)} bars; {part.name}")
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch) / "home"
        cold, cached = (seconds_to_answer(home, LINES, score.path, part.index, 1) for _ in "12")
        peer = seconds_to_answer(home, VEROVIO, as_utf8(score.path, Path(scratch) / "whole.xml"))
        sooner = f"{peer / cold:.1f} times sooner (target: 5, on a symphony's movement)"
        print(f"verovio loads the whole score  {peer:6.2f} s")
        print(f"first line, cold               {cold:6.2f} s  {sooner}")
        print(f"first line, from the cache     {cached:6.2f} s  (target: 1 s)", flush=True)

        paths = [write_score(Path(scratch) / f"{n}.musicxml", BAR * n) for n in (60, 600)]
        short, long = (seconds_to_answer(home, LINES, path, 0, 10**6) for path in paths)
        growth = f"{long / short:.1f} times as long (target: at most 10)"
        print(f"every line of 60 bars          {short:6.2f} s")
        print(f"every line of 600 bars         {long:6.2f} s  {growth}")

        whole, workers = stand_megabytes(Path(scratch) / "other", score.path, part.index)
        print(
            f"a stand with its worker, cold  {whole:6.0f} MB (target: 300), workers {workers:.0f}"
        )


if __name__ == "__main__":
    main()
