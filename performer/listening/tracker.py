"""The streaming pitch tracker: the same code hears a microphone and a file."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from performer.listening import bass, ghosts, partials
from performer.listening.audio import AudioFile
from performer.listening.salience import CANDIDATES, COUNT, LAG, Salience
from performer.listening.spectra import AHEAD, HOP, LONG, MIDDLE, RATE, Analyser, Resampler, Spectra
from performer.listening.units import Floats, hz_to_midi, midi_to_hz, power_to_db

FRAME_SECONDS = HOP / RATE  # at most; up to 1% less if the input's rate is no multiple of 100
DELAY_SECONDS = (AHEAD + LAG * HOP) / RATE  # how far past a frame's time the tracker listens
SHOWN_HARMONICS = 6
SILENT_DB = -80.0
TONE_SLACK_DB = 2.0
VOICED_ODDS = -1.5
BATCH_SECONDS = 0.64  # more at once would fall out of the processor's cache

# The score pulls towards its register, never its note: a semitone costs next to nothing, and
# the most that it can cost (in log odds) is less than a clearly played wrong octave has to spare.
PULL_SEMITONES, PULL_LIMIT = 3.5, 3.0

# For some times in the audio: the lowest and highest pitch written around each; NaN if none is.
Register = Callable[[Floats], tuple[Floats, Floats]]


class Frames(NamedTuple):
    """Arrays with a row for each frame."""

    time: Floats  # of the window's centre, from the first sample
    pitch: Floats  # NaN for none
    db: Floats  # loudness; a full-scale sine has 0
    harmonics: Floats  # dB of the first few, at the likeliest pitch even if none is heard
    tone_db: Floats  # loudness of the pitch alone, without a click or a neighbour


class Tracker:
    """Feed it samples in blocks of any size: the frames are the same."""

    def __init__(self, rate: float, a4: float = 440.0, register: Register | None = None) -> None:
        self.a4, self.register = a4, register
        self._rate = rate
        self._resampler, self._analyser, self._salience = Resampler(rate), Analyser(), Salience()
        # So set back, each window ends with a hop, and waits for no sound that it will not use.
        self._analyser.feed(np.zeros(AHEAD % HOP, np.float32))
        self._zero = -(AHEAD % HOP) / self._resampler.rate - self._resampler.delay
        self._next = -LAG  # the number of the next frame to be judged; 1 is the first in the sound
        self._middle: Floats = np.zeros((LAG, MIDDLE // 2 + 1), np.float32)
        self._db: Floats = np.full(ghosts.PAST + LAG, SILENT_DB, np.float32)

    def feed(self, samples: Floats) -> Iterator[Frames]:
        batch = round(BATCH_SECONDS * self._rate)
        for start in range(0, len(samples), batch):
            spectra = self._analyser.feed(self._resampler.feed(samples[start : start + batch]))
            if spectra and (frames := self._judge(spectra)).time.size:
                yield frames

    def finish(self) -> Iterator[Frames]:
        """The last frames, which were waiting for sound that will not come."""
        return self.feed(np.zeros(round((DELAY_SECONDS + FRAME_SECONDS) * self._rate), np.float32))

    def _judge(self, spectra: Spectra) -> Frames:
        count, first = len(spectra.db), self._next
        self._next += count
        time = self._zero + np.arange(first, self._next) * (HOP / self._resampler.rate)
        middle = np.concatenate([self._middle, spectra.middle])
        levels = np.concatenate([self._db, spectra.db])
        self._middle, self._db = middle[count:], levels[count:]
        middle, db = middle[:count], levels[ghosts.PAST : -LAG]

        odds, voicing = self._salience.feed(spectra)
        bass.favour(odds, spectra.long)
        if self.register:
            odds -= _pull(*self.register(time))
        rough = midi_to_hz(_peak(odds))
        hz, powers = partials.measure(middle, MIDDLE, rough)
        if (low := rough < bass.LOW_HZ).any():
            # The long window lies back, so the newest one is centred near the frame being judged.
            hz[low], powers[low] = partials.measure(spectra.long[low], LONG, rough[low])
        hz *= self._resampler.rate / RATE
        pitch = hz_to_midi(hz, self.a4)
        unplayed = ghosts.ghostly(hz, levels, spectra.middle)
        pitch[(voicing < VOICED_ODDS) | (db < SILENT_DB) | unplayed] = np.nan
        # The short window shows a dip between two notes best, unless another sound fills it.
        tone_db = np.minimum(db, power_to_db(powers.sum(axis=1)) + TONE_SLACK_DB)
        columns = time, pitch, db, power_to_db(powers[:, :SHOWN_HARMONICS]), tone_db
        return Frames(*(column[max(0, 1 - first) :] for column in columns))


def track(
    path: Path,
    a4: float = 440.0,
    register: Register | None = None,
    progress: Callable[[float], None] | None = None,
) -> Iterator[Frames]:
    """The frames of an audio file, a batch at a time. `progress` is told the share done."""
    with AudioFile(path) as audio:
        tracker = Tracker(audio.rate, a4, register)
        for count, block in enumerate(audio.blocks(BATCH_SECONDS)):
            if progress:
                progress(count * BATCH_SECONDS / max(audio.seconds, (count + 1) * BATCH_SECONDS))
            yield from tracker.feed(block)
        yield from tracker.finish()
    if progress:
        progress(1.0)


def joined(batches: Iterable[Frames]) -> Frames:
    return Frames(*map(np.concatenate, zip(*batches, strict=True)))


def _pull(lowest: Floats, highest: Floats) -> Floats:
    outside = np.fmax(np.fmax(lowest[:, None] - CANDIDATES, CANDIDATES - highest[:, None]), 0)
    return np.minimum(np.square(outside / PULL_SEMITONES) / 2, PULL_LIMIT)


def _peak(odds: Floats) -> Floats:
    """The likeliest pitch of each frame, between the candidates."""
    near = odds[:, 1 : COUNT - 1].argmax(axis=1)[:, None] + np.arange(3)
    chosen = odds[np.arange(len(odds))[:, None], near]
    shares = np.exp(chosen - chosen.max(axis=1, keepdims=True))
    return np.asarray((shares * CANDIDATES[near]).sum(axis=1) / shares.sum(axis=1))
