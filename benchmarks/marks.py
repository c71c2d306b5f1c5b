"""What 2,000 marks cost a frame, and how soon a leader's bowing is on the section's stands.

    python -m benchmarks.marks [--only frames|browser|section] [--seconds N]

Frames are a whole stand's, in CPU time, beside the same stand with clean paper. Chromium's are by
the wall clock. The section's datagrams cross a simulated hall's Wi-Fi; its HTTP is not delayed.
"""

import argparse
import math
import os
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path

import numpy as np

from conductor.marks.leaders import Leaders
from conductor.marks.service import MarksService
from conductor.node import Conductor
from conductor.thread import ConductorThread
from library.marks.book import Book
from library.sources import open_score
from library.store import Store
from machine import clock
from notation.engraving.client import Engraver
from notation.reading.score import Score
from performer.stand.window import Window
from protocol.marks.exchange import NOTICE
from protocol.marks.key import player_id
from protocol.marks.layer import CONDUCTOR, SECTION, Layer
from protocol.marks.mark import Kind, Mark, Pin
from protocol.marks.stamps import stamps
from tests.browser import Hall, find_chromium, launched, sees
from tests.performer.marks.easel import Easel, JoinedEasel
from tests.performer.stand.rig import FRAME
from tests.relay import Relay
from tests.simulation import HALL

SCORE, SIZE, MARKS = "corpus:beethoven/opus18no1/movement1", (1200, 1600), 2000
DESKS, BOWINGS = 4, 30
BROWSER_FRAMES = """async () => {
    const took = [];
    while (took.length < 360) {
        await new Promise(requestAnimationFrame);
        took.push(battuta.trace().draw_ms);
    }
    return took;
}"""
WORDS = ["rit.", "pizz.", "arco", "watch!", "a tempo", "sul G", "in 2"]


def a_seasons_marks(bars: int, rng: random.Random) -> Iterator[Mark]:
    """Half stamps, a third small drawings, and the rest words, slurs and highlights."""
    for number in range(MARKS):
        bar, beat, y = rng.randrange(bars - 1), rng.randrange(6) / 2, rng.choice([-3, -2, 6, 7])
        share, size = rng.random(), rng.uniform(0.7, 1.5)
        kind, text, pins = Kind.STAMP, rng.choice(list(stamps())), [Pin(bar, beat, 0, y)]
        if share < 0.33:
            turns = (step / 4 for step in range(26))
            kind, text = Kind.PEN, ""
            pins = [Pin(bar, beat, size * math.cos(t), y + size * math.sin(t)) for t in turns]
        elif share < 0.39:
            kind, text = Kind.TEXT, rng.choice(WORDS)
        elif share < 0.5:
            kind, text = Kind.PEN if share < 0.46 else Kind.HIGHLIGHTER, ""
            places = (divmod(beat + step / 10, 3) for step in range(30))
            pins = [Pin(bar + int(on), at, 0, y - math.sin(at)) for on, at in places]
        yield Mark(f"m{number}", kind, tuple(pins), text)


def frames(easel: Easel, marks: int, seconds: float) -> tuple[np.ndarray, float]:
    """Each frame's milliseconds in play, and the seconds for all marks to show after a jump."""
    easel.settle().until(lambda: len(easel.tool.pad.page.marks) == marks)
    easel.run(1)
    easel.conduct("start")
    rows = easel.run(seconds)
    easel.conduct("goto 200")
    rows += (after_jump := easel.run(2 * FRAME))
    while not easel.tool.overlay.current:
        after_jump += (more := easel.run(FRAME))
        rows += more
    return np.array([row["draw_ms"] for row in rows]), len(after_jump) * FRAME


def compare_frames(score: Score, engraver: Engraver, folder: Path, seconds: float) -> None:
    rng = random.Random(1)
    with closing(Store(folder / "clean")) as clean, closing(Store(folder / "marked")) as marked:
        book = Book(marked)
        layers = [Layer(score.id, 0, o) for o in (player_id(book.key), SECTION, CONDUCTOR)]
        book.write((rng.choice(layers), mark) for mark in a_seasons_marks(len(score.bars), rng))
        print(f"{len(score.bars)} bars at {SIZE[0]}x{SIZE[1]}; ms a frame (target: p99 within 4)")
        for mode in ("vertical", "horizontal", "page"):
            for store, marks in ((clean, 0), (marked, MARKS)):
                with Easel(score.path, engraver, store, SIZE, part="1", mode=mode) as easel:
                    took, wait = frames(easel, marks, seconds)
                p50, p99 = np.percentile(took, [50, 99])
                shown = f"  all shown {wait:.2f} s after a jump" if marks else ""
                print(
                    f"{mode:10} {marks:5} marks  p50 {p50:5.2f}  p99 {p99:5.2f}{shown}", flush=True
                )


def compare_browser_frames(score: Score, folder: Path) -> None:
    """The page's own script, by its clock. Chromium paints on other threads."""
    with launched() as chromium, Hall(chromium, Store(folder / "hall")) as hall:
        hall.add(SCORE)
        page = hall.stand(1)
        for marks in (0, MARKS):
            some = islice(a_seasons_marks(len(score.bars), random.Random(1)), marks)
            Book(hall.store).write((Layer(score.id, 0, SECTION), mark) for mark in some)
            hall.call(hall.conductor.post, NOTICE, -marks)
            sees(page, f"document.querySelectorAll('.mark').length >= {marks // 20}")
            for cue in ("goto 20", "tempo 300", "start"):
                hall.cue(cue)
            p50, p99 = np.percentile(page.evaluate(BROWSER_FRAMES), [50, 99])
            print(f"{'Chromium':10} {marks:5} marks  p50 {p50:5.2f}  p99 {p99:5.2f}", flush=True)


def bowing_delays(leader: Easel, desks: list[Easel]) -> Iterator[float]:
    """From the lifting of the pencil until the last desk has drawn the mark."""
    leader.tool.flip()
    leader.tool.write_in(SECTION)
    leader.tool.pencil.tool = Kind.STAMP
    for count in range(1, BOWINGS + 1):
        leader.tap(leader.note(count % 2, 0))
        lifted = clock.now()
        while not all(len(desk.marks) == count and desk.tool.overlay.current for desk in desks):
            if clock.now() > lifted + 60:
                raise SystemExit("a bowing never arrived")
            time.sleep(FRAME)
            for easel in (leader, *desks):
                easel.frame()
        yield clock.now() - lifted


def time_a_section(score: Score, engraver: Engraver, folder: Path) -> None:
    with ExitStack() as stack:
        homes = [stack.enter_context(closing(Store(folder / str(n)))) for n in range(DESKS + 2)]
        conductor = Conductor(f"Marks {os.getpid()}", homes.pop(), port=0)
        conductor.add(score)
        MarksService(conductor)
        Leaders(conductor.store).appoint(player_id(Book(homes[0]).key), score.parts[0].name, "")
        stack.enter_context(ConductorThread(conductor))
        address = stack.enter_context(Relay(conductor.port, HALL)).address
        easels = [stack.enter_context(JoinedEasel(address, engraver, h, part="1")) for h in homes]
        leader, *desks = (easel.settle() for easel in easels)
        leader.until(lambda: leader.tool.leads)
        delays = list(bowing_delays(leader, desks))
    print(
        f"a leader's bowing is on all {DESKS} desks in {np.median(delays):.2f} s,"
        f" at worst {max(delays):.2f} s of {BOWINGS} (target: 1 s)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seconds", type=float, default=25, help="of music in each mode")
    parser.add_argument("--only", choices=("frames", "browser", "section"))
    args = parser.parse_args()
    os.environ["BATTUTA_INTERFACE"] = "127.0.0.1"
    with tempfile.TemporaryDirectory() as scratch, Window(SIZE, headless=True):
        os.environ.setdefault("BATTUTA_HOME", scratch)
        with Engraver() as engraver:
            if args.only in (None, "frames"):
                compare_frames(open_score(SCORE), engraver, Path(scratch), args.seconds)
            if args.only in (None, "browser") and find_chromium():
                compare_browser_frames(open_score(SCORE), Path(scratch))
            if args.only in (None, "section"):
                time_a_section(open_score("corpus:bach/bwv66.6"), engraver, Path(scratch))


if __name__ == "__main__":
    main()
