"""A made-up player, whose every note is known. It shares no code with the training scenes."""

from dataclasses import dataclass

import numpy as np
import soundfile

from notation.reading.score import read_score
from performer.listening.part import Part
from performer.listening.tracker import Tracker, joined
from tests.scores import write_score

RATE = 16_000
REEDY = (1, 0.6, 0.45, 0.25, 0.2, 0.1, 0.06, 0.04)


@dataclass(frozen=True)
class Tone:
    midi: float
    start: float
    seconds: float
    vibrato: tuple[float, float] = (0, 0)  # Hz, and cents either way
    overshoot: float = 0  # cents at the attack
    level: float = 0.15
    harmonics: tuple[float, ...] = REEDY
    fade: float = 0.012  # seconds, at either end


def play(tones, rate=RATE, after=0.3, noise=2e-4):
    size = round((max(tone.start + tone.seconds for tone in tones) + after) * rate)
    samples = noise * np.random.default_rng(0).standard_normal(size)
    for tone in tones:
        time = np.arange(int(tone.seconds * rate) - 1) / rate
        cents = tone.vibrato[1] * np.sin(2 * np.pi * tone.vibrato[0] * time)
        cents += tone.overshoot * np.exp(-((time / 0.06) ** 2))
        hz = 440 * 2 ** ((tone.midi - 69 + cents / 100) / 12)
        phase = 2 * np.pi * np.cumsum(hz) / rate
        heard = [(n, size) for n, size in enumerate(tone.harmonics, 1) if n * hz.max() < rate / 2]
        wave = sum(size * np.sin(n * phase + n * n) for n, size in heard)
        envelope = np.minimum(np.minimum(time, tone.seconds - time) / tone.fade, 1)
        samples[round(tone.start * rate) :][: len(time)] += tone.level * envelope * wave
    return samples.astype(np.float32)


def performed(part, beats, held=1.0, **manner):
    """Every note on its beat, for a share of its length."""
    tones = []
    for note in part.notes:
        start, end = (beats.time_at(float(q)) for q in (note.quarter, note.quarter + note.length))
        tones.append(Tone(note.midi, start, held * (end - start), **manner))
    return tones


def part_of(folder, line, **options):
    return Part.of(read_score(write_score(folder / "part.musicxml", line, **options)), 0)


def save(path, samples, rate=RATE, **options):
    soundfile.write(path, samples, rate, **options)
    return path


def hear(samples, rate=RATE, **options):
    tracker = Tracker(rate, **options)
    return joined([*tracker.feed(samples), *tracker.finish()])


def during(frames, start, end):
    return frames.pitch[(frames.time >= start) & (frames.time <= end)]


def in_a_room(samples, seconds=0.6, rate=RATE):
    """With an echo 8 dB down, that dies away in so many seconds."""
    time = np.arange(round(seconds * rate)) / rate
    echo = np.random.default_rng(1).standard_normal(len(time)) * 1e-3 ** (time / seconds)
    echo *= 0.4 / np.linalg.norm(echo)
    echo[0], size = 1, len(samples) + len(echo)
    wet = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(echo, size), size)
    return wet[: len(samples)].astype(np.float32)
