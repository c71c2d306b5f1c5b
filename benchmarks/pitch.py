"""How fast pitch is tracked beside Praat and pYIN, and what live listening costs.

    python -m benchmarks.pitch [--minutes N]

The player is synthetic, so this measures cost and not skill on real instruments. Accuracy is
shown only to prove that each tracker did the work. Times are CPU seconds, on every thread.
"""

import argparse
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does, before numpy loads

import numpy as np
import psutil
import soundfile

from machine import clock
from notation.reading.score import read_score
from performer.listening.beats import Beats
from performer.listening.listener import Listener
from performer.listening.part import Part
from performer.listening.sources import Block, Playback
from performer.listening.tracker import joined, track
from performer.listening.units import Floats, hz_to_midi
from performer.solo import Solo
from tests.performer.listening.playing import Tone, performed, play, save
from tests.scores import write_score

RATE = 48_000
LOWEST_HZ, HIGHEST_HZ = 32, 4200
PHRASE = "C4:1/2 E4:1/2 G4:1/2 G4:1/2 A4:1/4 B4:1/4 C5:1/2 G4 | F4:1/2 D4:1/2 B3:1/2 G3:1/2 C4:2"
PHRASES, PHRASE_SECONDS = 150, 4  # a ten-minute part
FILE_SECONDS, PYIN_SECONDS, LIVE_SECONDS = 40, 4, 12

Track = Callable[[Path], tuple[Floats, Floats]]  # times, and pitches with NaN for none


def battuta(path: Path) -> tuple[Floats, Floats]:
    frames = joined(track(path))
    return frames.time, frames.pitch


def praat(floor: float) -> Track:
    import parselmouth

    def run(path: Path) -> tuple[Floats, Floats]:
        pitch = parselmouth.Sound(str(path)).to_pitch_ac(0.01, floor, pitch_ceiling=HIGHEST_HZ)
        hz = pitch.selected_array["frequency"]
        return pitch.xs(), hz_to_midi(np.where(hz > 0, hz, np.nan))

    return run


def pyin(path: Path) -> tuple[Floats, Floats]:
    import librosa

    samples, rate = librosa.load(path, sr=22_050)
    hz, _, _ = librosa.pyin(samples, fmin=LOWEST_HZ, fmax=HIGHEST_HZ, sr=rate, hop_length=220)
    return np.arange(len(hz)) * 220 / rate, hz_to_midi(hz)


def timed(name: str, tracker: Track, tones: list[Tone], seconds: int, folder: Path) -> float:
    """CPU seconds for a second of audio: the best of a few runs, after one to warm up."""
    tracker(save(folder / "warm.wav", play(tones[:1], RATE), RATE))
    tones = [tone for tone in tones if tone.start < seconds]
    path, costs = save(folder / "timed.wav", play(tones, RATE, after=0), RATE), []
    while len(costs) < 3 and sum(costs) < 3:
        start = time.process_time()
        times, pitches = tracker(path)
        costs.append(time.process_time() - start)
    middles = times.searchsorted([tone.start + tone.seconds / 2 for tone in tones])
    right = np.mean(abs(pitches[middles] - [tone.midi for tone in tones]) < 0.5)
    cost = min(costs) / seconds
    print(f"  {name:24}{1000 * cost:8.1f} ms a second of audio, {right:5.0%} of notes right")
    return cost


def on_a_file(tones: list[Tone], folder: Path) -> list[bool]:
    print(f"A {RATE // 1000} kHz file, a pitch every 10 ms")
    ours = timed("Battuta, from 32 Hz", battuta, tones, FILE_SECONDS, folder)
    same = timed("Praat, from 32 Hz", praat(LOWEST_HZ), tones, FILE_SECONDS, folder)
    timed("Praat, from 75 Hz", praat(75), tones, FILE_SECONDS, folder)
    slow = timed("pYIN, from 32 Hz", pyin, tones, PYIN_SECONDS, folder)
    return [
        verdict(f"{same / ours:.1f} times as fast as Praat (more than 1)", same > ours),
        verdict(f"{slow / ours:.0f} times as fast as pYIN (at least 20)", slow >= 20 * ours),
    ]


def live(feed: Solo, part: Part, audio: Path) -> list[bool]:
    print(f"Live for {LIVE_SECONDS} s in real time: tracking, following and recording at once")
    ages = []
    with closing(Listener(Playback(audio))) as listener:
        listener.attend(part, feed.moment)
        listener.follow(part, 0, feed.cue)
        listener.record(audio.with_name("live.flac"), lambda take: None)
        start, others = clock.now(), time.process_time() - time.thread_time()
        while clock.now() < start + LIVE_SECONDS:
            time.sleep(1 / 60)
            if frame := listener.latest:
                ages.append(1000 * (clock.now() - frame.time))
        share = (time.process_time() - time.thread_time() - others) / (clock.now() - start)
        place = listener.place.quarter if listener.place else 0.0
    age, wanted = np.percentile(ages, 95), 2 * LIVE_SECONDS
    return [
        verdict(f"{share:.1%} of a core (at most 5%)", share <= 0.05),
        verdict(f"the newest pitch is {age:.0f} ms old at p95 (at most 100)", age <= 100),
        verdict(f"followed to quarter {place:.1f} (of {wanted})", abs(place - wanted) < 1),
    ]


class Hurried:
    """A source that plays one phrase over and over, as fast as it is read."""

    def __init__(self, phrase: Floats, seconds: float) -> None:
        self.resident: list[int] = []  # bytes, before each phrase
        self.ended = threading.Event()
        self._phrase, self._phrases = phrase, seconds / PHRASE_SECONDS

    def open(self) -> int:
        return RATE

    def read(self) -> Block | None:
        if (count := len(self.resident)) >= self._phrases:
            self.ended.set()
            return None
        self.resident.append(psutil.Process().memory_info().rss)
        return Block(self._phrase, count * PHRASE_SECONDS)

    def close(self) -> None:
        pass


def long_take(part: Part, audio: Path, minutes: float) -> list[bool]:
    print(f"A take of {minutes:g} minutes, followed and recorded")
    phrase = soundfile.read(audio, PHRASE_SECONDS * RATE, dtype="float32")[0]
    source = Hurried(phrase, 60 * minutes)
    with closing(Listener(source)) as listener:
        listener.follow(part, 0, lambda words, now: None)
        listener.record(audio.with_name("long.flac"), lambda take: None)
        source.ended.wait()
    grown = (source.resident[-1] - source.resident[60 // PHRASE_SECONDS]) / 1e6
    return [verdict(f"memory grew {grown:.1f} MB after the first minute (under 2)", grown < 2)]


def verdict(text: str, held: bool) -> bool:
    print(f"  {'ok  ' if held else 'MISS'}  {text}", flush=True)
    return held


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="of the long take (2 or more)")
    minutes = max(2, parser.parse_args().minutes)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        score = read_score(write_score(folder / "part.musicxml", " | ".join([PHRASE] * PHRASES)))
        part = Part.of(score, 0)
        opening = part.between(0, 2 * FILE_SECONDS)
        tones = performed(opening, Beats([0, 0.5], [0, 1]), held=0.9, vibrato=(5.5, 20))
        audio = save(folder / "player.wav", play(tones, RATE), RATE)
        held = live(Solo(score), part, audio) + long_take(part, audio, minutes)
        held += on_a_file(tones, folder)
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
