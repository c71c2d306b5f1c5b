"""What listening costs a stand, and how soon it shows a note.

    python -m benchmarks.practice [--seconds N]

A headless stand of 1200x1600 plays a looped passage in real time, and a file at 48 kHz plays into
it. Each time round is saved and graded while the music goes on. The peer is the same stand when
it does not listen. A real microphone adds its own delay to the times given here.
"""

import argparse
import os
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

import numpy as np

from battuta.commands import play as play_command
from battuta.features import listening
from library.store import Store
from library.takes import Takes
from machine import clock
from notation.reading.score import read_score
from performer.practice.session import Session
from performer.solo import Solo
from performer.stand.stand import Options, Stand
from performer.stand.window import FRAME_SECONDS, Window
from tests.performer.listening.playing import Tone, play, save
from tests.scores import write_score

NOTES = {"C4": 60, "E4": 64, "G4": 67, "C5": 72, "A4": 69, "F4": 65, "D4": 62, "G3": 55}
BEAT, RATE = 60 / 118, 48_000  # out of step with the frames and the blocks
ALL_GRAPHS = "pitch,intonation,loudness,pitch+loudness,harmonics"
RUNS = {
    "not listening (peer)": None,
    "listening and grading": [],
    "following by ear too": ["--follow"],
    "with all five graphs": ["--graphs", ALL_GRAPHS],
}


class Frame(NamedTuple):
    began: float
    ended: float
    name: str  # in the top strip


class Watcher:
    """A window's face that notes each frame of a stand."""

    def __init__(self, stand):
        self.stand, self.handle, self.frames, self.done = stand, stand.handle, [], False
        self.session = next((tool for tool in stand.tools if isinstance(tool, Session)), None)

    def frame(self, surface, now):
        drew, session = self.stand.frame(surface, now), self.session
        name = session.reading.name if session and session.reading else ""
        self.frames.append(Frame(now, clock.now(), name))
        return drew

    @property
    def ready(self):
        stand, session = self.stand, self.session
        engraved = stand.desk.ready and stand.view.layout.complete and stand.score
        return engraved and (not session or session.ear.part)


def measure(folder, flags, seconds):
    """The share of a core, the frames, when the file began, and how many takes were graded."""
    play_command.add_arguments(parser := argparse.ArgumentParser())
    words = [] if flags is None else ["--start", "--audio", str(folder / "played.wav"), *flags]
    follows = "--follow" in words
    with (
        tempfile.TemporaryDirectory() as home,
        closing(Store(Path(home))) as store,
        Window(headless=True) as window,
        closing(
            Stand(Solo(read_score(folder / "part.xml")), store, Options(headless=True))
        ) as stand,
    ):
        listening.equip_stand(parser.parse_args([w for w in words if w != "--follow"]), stand)
        watcher = Watcher(stand)
        while not watcher.ready:
            window.run(watcher, 0.3)
        watcher.frames.clear()
        if follows:
            watcher.session.follow(True)
            watcher.session.tick(clock.now())
            watcher.session.ear.tape.rewind(began := clock.now() + 0.1)  # between two blocks
        else:
            stand.cue("loop 1 2")
            stand.cue("start")
            began = stand.feed.moment(0).transport.legs[-1].time
        cpu = time.process_time()
        window.run(watcher, seconds)
        share = (time.process_time() - cpu) / seconds
        return share, watcher.frames, began, sum(bool(take.grades) for take in Takes(store).all())


def delays_ms(frames, began, count):
    """From each note's beginning to the end of the first frame that shows its name."""
    delays = []
    for i in range(count):
        onset, name = began + i * BEAT, list(NOTES)[i % len(NOTES)]
        shown = (frame.ended for frame in frames if frame.ended > onset and frame.name == name)
        delays.append(1000 * (next(shown, np.inf) - onset))
    return delays


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10.0, help="of each of the four runs")
    seconds = parser.parse_args().seconds
    with tempfile.TemporaryDirectory() as name:
        os.environ["BATTUTA_HOME"], folder = name, Path(name)
        names = list(NOTES)
        two_bars = f"{' '.join(names[:4])} | {' '.join(names[4:])}"
        write_score(folder / "part.xml", " | ".join([two_bars] * 40), tempo=118)
        count = int(seconds / BEAT) - 1
        pitches = [NOTES[names[i % len(names)]] for i in range(count + 2)]
        tones = [Tone(midi, i * BEAT, 0.95 * BEAT, (5.5, 20)) for i, midi in enumerate(pitches)]
        save(folder / "played.wav", play(tones, RATE), RATE)
        print(f"{'':24}{'core':>7}{'added':>8}{'late frames':>14}{'graded':>8}  name shown after")
        peer = None
        for label, flags in RUNS.items():
            share, frames, began, graded = measure(folder, flags, seconds)
            peer = share if peer is None else peer
            late = int((np.diff([frame.began for frame in frames]) > 1.5 * FRAME_SECONDS).sum())
            row = f"{label:24}{share:7.1%}{share - peer:8.1%}{f'{late} of {len(frames)}':>14}"
            if flags is not None:
                delays = delays_ms(frames, began, count)
                row += f"{graded:8}  {np.median(delays):.0f} ms, at worst {max(delays):.0f} ms"
            print(row, flush=True)
    print(
        "Targets: listening adds at most 5% of a core and no late frame, and shows within 100 ms."
    )


if __name__ == "__main__":
    main()
