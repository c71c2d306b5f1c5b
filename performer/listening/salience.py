"""How likely each pitch is to be the player's, and whether there is one at all.

A harmonic comb whose weights were learnt: one small network judges every candidate pitch from
the spectrum at its harmonics and between them, and then from its own verdicts on the frames
around. `training/pitch.py` fits it, to synthetic sound only.
"""

from functools import cache
from importlib.resources import files

import numpy as np

from performer.listening.spectra import BANDS, LOWEST_BAND, STEPS, Spectra, runs_of
from performer.listening.units import Floats, Ints

LOWEST, HIGHEST = 23, 109  # MIDI: 31 to 4,435 Hz
CANDIDATES = LOWEST + np.arange((HIGHEST - LOWEST) * STEPS + 1) / STEPS
COUNT = len(CANDIDATES)

# Multiples of a candidate that are looked at in the long, middle and short window. Sound at
# the fractions speaks for a lower pitch.
TEETH = (
    (1 / 2, 1, 3 / 2, 2, 5 / 2, 3, 7 / 2, 4, 9 / 2, 5, 6, 7, 8, 9),
    (1 / 3, 1 / 2, 2 / 3, 1, 4 / 3, 3 / 2, 2, 5 / 2, 3, 7 / 2, 4, 5, 6, 7, 8),
    (1 / 2, 1, 3 / 2, 2, 5 / 2, 3, 4, 5, 6),
)
MARGIN = 60  # empty bands on either side, for the teeth that fall outside the spectrum
WIDTH = BANDS + 2 * MARGIN

LAG, PAST = 2, 14  # frames that a verdict waits for, and looks back on
MOMENTS = (LAG, 1, 0, -1, -3, -7, -PAST)
NEIGHBOURS = (-1, 1)  # candidates beside this one, in its own frame
TRAITS = 8  # numbers that the first stage passes on for each candidate

Weights = dict[str, Floats]


def tooth_starts() -> Ints:
    """For each tooth, where its band for the lowest candidate lies in a frame's padded bands."""
    first = MARGIN + (LOWEST - LOWEST_BAND) * STEPS
    return np.array(
        [
            window * WIDTH + first + round(12 * STEPS * np.log2(multiple))
            for window, multiples in enumerate(TEETH)
            for multiple in multiples
        ]
    )


def loudness_inputs(under_db: Floats) -> Floats:
    """For each frame with all its context: its level, and the levels around it from that."""
    around = runs_of(np.maximum(under_db, -60), PAST + LAG + 1)
    now = around[:, PAST : PAST + 1]
    return np.concatenate([now / 20, np.tanh((around - now) / 12)], axis=1)


@cache
def _weights() -> Weights:
    with (files(__package__) / "salience.npz").open("rb") as file, np.load(file) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


class Salience:
    """Answers for frame n when it is fed frame `n + LAG`."""

    def __init__(self) -> None:
        self._weights = _weights()
        self._teeth = tooth_starts()
        self._traits: Floats = np.zeros((PAST + LAG, TRAITS, COUNT + 2), np.float32)
        self._best: Floats = np.zeros((PAST + LAG, TRAITS), np.float32)
        self._under_db: Floats = np.full(PAST + LAG, -60, np.float32)
        self._moments = PAST + np.array(MOMENTS)
        taps = [(PAST + moment, 0) for moment in MOMENTS] + [(PAST, n) for n in NEIGHBOURS]
        self._context = np.array(
            [
                (frame * TRAITS + trait) * (COUNT + 2) + 1 + beside
                for frame, beside in taps
                for trait in range(TRAITS)
            ]
        )

    def feed(self, spectra: Spectra) -> tuple[Floats, Floats]:
        """Log odds: of each candidate (frame, candidate), and of there being a pitch (frame)."""
        w, count = self._weights, len(spectra.db)
        frames = np.arange(count)[:, None]
        fresh = self._comb(spectra.bands, frames)
        traits = np.concatenate([self._traits, fresh])
        best = np.concatenate([self._best, fresh.max(axis=2)])
        under_db = np.concatenate([self._under_db, spectra.under_db])
        self._traits, self._best, self._under_db = traits[count:], best[count:], under_db[count:]

        overall = [best[frames + self._moments].reshape(count, -1), loudness_inputs(under_db)]
        scene = _rectified(np.concatenate(overall, axis=1) @ w["scene"], w["scene_bias"])
        context = runs_of(traits.ravel(), COUNT)[frames * traits[0].size + self._context]
        hidden = _rectified(w["context"] @ context, (scene @ w["steer"])[:, :, None])
        verdict = np.concatenate([scene, hidden.max(axis=2)], axis=1)
        voicing = _rectified(verdict @ w["voice"], w["voice_bias"]) @ w["voiced"] + w["voiced_bias"]
        return w["pitch"] @ hidden, voicing

    def _comb(self, bands: Floats, frames: Ints) -> Floats:
        w = self._weights
        padded = np.zeros((len(bands), 3, WIDTH), np.float32)
        padded[:, :, MARGIN:-MARGIN] = bands
        teeth = runs_of(padded.ravel(), COUNT)[frames * 3 * WIDTH + self._teeth]
        hidden = _rectified(w["comb"] @ teeth, w["register"])
        traits = np.zeros((len(bands), TRAITS, COUNT + 2), np.float32)
        traits[:, :, 1:-1] = w["traits"] @ hidden
        return traits


def _rectified(sums: Floats, bias: Floats) -> Floats:
    sums += bias
    return np.maximum(sums, 0, out=sums)
