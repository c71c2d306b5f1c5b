"""Made-up players in made-up rooms, with the pitch that a listener should hear in each frame."""

from dataclasses import dataclass

import numpy as np

from performer.listening.spectra import HOP, RATE
from performer.listening.units import Floats, midi_to_hz

Random = np.random.Generator
FRAMES = 600
SAMPLES = FRAMES * HOP
PADDED = 1 << 17  # room for the echo
TABLE = 4096
HZ = np.fft.rfftfreq(PADDED, 1 / RATE)
CONCORDS = (0, 0, 3, 4, 5, 5, 7, 8, 8, 9)  # semitones over a tune, in any octave
LANES = 3  # notes take turns on these, so that each one's echo can be measured alone


@dataclass(frozen=True)
class Player:
    centre: float  # MIDI
    seconds: float  # of a usual note
    slope_db: float  # an octave
    body_db: Floats  # resonances, by MIDI number
    even_db: float  # a clarinet's even harmonics are weak
    vibrato: float  # semitones either way
    unsteady: float
    glides: float  # the share of joined notes that slide
    detached: float
    plucked: bool

    @classmethod
    def any(cls, rng: Random, centre: float) -> "Player":
        midi = np.arange(140)
        bumps = [
            rng.uniform(-8, 18)
            * np.exp(-(((midi - rng.uniform(55, 108)) / rng.uniform(2, 9)) ** 2))
            for _ in range(4)
        ]
        small = np.minimum(0, midi - centre - rng.uniform(-15, 22)) * rng.uniform(0, 1.2)
        sings = rng.random() < 0.25
        return cls(
            centre=centre,
            seconds=rng.choice([0.13, 0.25, 0.4, 0.7]) * (1.5 if centre < 40 else 1),
            slope_db=rng.uniform(-14, -1) if rng.random() < 0.92 else -50,
            body_db=sum(bumps) + small,
            even_db=rng.uniform(-28, -8) * (rng.random() < 0.18),
            vibrato=rng.uniform(0, 1.2 if sings else 0.35) * (rng.random() < 0.6),
            unsteady=rng.uniform(0.05, 0.3) if sings else rng.uniform(0, 0.07),
            glides=0.9 if sings else rng.choice([0, 0.2]),
            detached=rng.choice([0.1, 0.3, 0.9], p=[0.5, 0.3, 0.2]),
            plucked=not sings and rng.random() < 0.12,
        )


def scene(rng: Random) -> tuple[Floats, Floats, Floats]:
    """Samples; and for each frame the pitch, and whether the player is sounding it."""
    centre = rng.uniform(*((23, 108), (40, 80), (23, 38))[rng.choice(3, p=[0.4, 0.48, 0.12])])
    lanes, pitches, levels = _melody(rng, Player.any(rng, centre))
    room = _room(rng)
    lanes = _filtered(lanes, room)
    energy = np.array([_frame_power(lane) for lane in lanes])
    loudest, frames = energy.argmax(axis=0), np.arange(FRAMES)
    sounding = energy[loudest, frames] > 0.025 * levels[loudest, frames]
    sound = lanes.sum(axis=0)
    level = np.sqrt(energy.sum(axis=0)[sounding].mean()) if sounding.any() else 1.0
    if rng.random() < 0.03:
        sound, sounding = 0 * sound, np.zeros(FRAMES, bool)
    elif rng.random() < 0.4:
        centres = np.clip(centre + rng.uniform(-26, 20, rng.integers(1, 5)), 36, 96)
        tune = pitches[loudest, frames]
        others = sum(_melody(rng, Player.any(rng, c), tune)[0].sum(axis=0) for c in centres)
        sound += _at(_filtered(others, _room(rng)), level, rng.uniform(-20, -6))
    noisy = rng.random() < 0.45
    sound += _at(_noise(rng), level, rng.uniform(-20, -3) if noisy else rng.uniform(-60, -20))
    if rng.random() < 0.4:
        sound += level * _filtered(_clicks(rng), room if rng.random() < 0.6 else 1.0)
    return _recorded(rng, sound), pitches[loudest, frames], sounding


def _melody(
    rng: Random, player: Player, tune: Floats | None = None
) -> tuple[Floats, Floats, Floats]:
    """For each lane: samples, and by frame its latest note's pitch and full power.

    Given another player's tune, this one plays in harmony with it, and without rests.
    """
    steady = tune is not None
    lanes = np.zeros((LANES, SAMPLES + 4 * RATE), np.float32)
    pitches, levels = np.full((LANES, FRAMES), player.centre), np.full((LANES, FRAMES), np.inf)
    start, pitch, db, joined, lane = int(rng.uniform(0, 0.6) * RATE), player.centre, 0.0, False, 0
    while start < SAMPLES:
        seconds = player.seconds * rng.choice([0.7, 1, 1, 2, 3])
        step = rng.choice([0, 1, 2, 2, 2, 3, 4, 5, 7, 12]) * rng.choice([-1, 1])
        step *= -1 if abs(pitch + step - player.centre) > 10 else 1
        before, pitch = pitch, _playable(pitch + step + rng.normal(0, 0.12))
        if tune is not None:
            over = np.median(tune[start // HOP :][: int(seconds * 100)]) + rng.choice(CONCORDS)
            pitch = over + 12 * round((player.centre - over) / 12) + rng.normal(0, 0.07)
        db = 0.6 * db + rng.normal(0, 2.5) - (18 * (rng.random() < 0.04 and not steady))
        slide = before - pitch if joined and rng.random() < player.glides else 0.0
        joined = rng.random() > player.detached
        held = seconds if joined else seconds * rng.uniform(0.45, 0.95)
        samples, curve = _note(rng, player, pitch, slide, held)
        lanes[lane, start : start + len(samples)] += 10 ** (db / 20) * samples
        first = max(0, start // HOP - 2)
        at = np.arange(first, FRAMES) * HOP - start
        pitches[lane, first:] = curve[np.clip(at, 0, len(curve) - 1)]
        levels[lane, first:] = 10 ** (db / 10) * (0.1 if player.plucked else 1)
        rest = rng.uniform(0.1, 0.9) * (not joined and not steady and rng.random() < 0.3)
        start, lane = start + int((seconds + rest) * RATE), (lane + 1) % LANES
    return lanes[:, :SAMPLES], pitches, levels


def _playable(pitch: float) -> float:
    """Turned back at the ends of the range."""
    return 23.4 + abs(108.6 - abs(108.6 - pitch) - 23.4)


def _note(
    rng: Random, player: Player, pitch: float, slide: float, seconds: float
) -> tuple[Floats, Floats]:
    release, attack = rng.uniform(0.006, 0.05), np.exp(rng.uniform(np.log(0.008), np.log(0.1)))
    time = np.arange(int((seconds + 5 * release) * RATE), dtype=np.float32) / RATE
    scoop = slide or rng.normal(0, 0.1 + 3 * player.unsteady)
    curve = pitch + scoop * np.exp(-((time / rng.uniform(0.015, 0.07)) ** 2))
    swing = np.sin(2 * np.pi * rng.uniform(4, 7.5) * time + rng.uniform(0, 7))
    curve += player.vibrato * swing * np.minimum(time / 0.15, 1)
    curve += player.unsteady * (_wander(rng, time, 6) + 0.3 * _wander(rng, time, 80))
    phase = (np.cumsum(midi_to_hz(curve)) * (TABLE / RATE)).astype(np.int64) % TABLE
    harmonics = np.arange(1, max(2, min(60, int(7800 / midi_to_hz(pitch + 0.5)) + 1)))
    db = player.slope_db * np.log2(harmonics) + player.even_db * (harmonics % 2 == 0)
    db += player.body_db[(pitch + 12 * np.log2(harmonics)).astype(int)]
    db += rng.normal(0, 8 if pitch < 40 else 4, len(db))  # a big body has narrow resonances
    late, early = db + rng.normal(0, 3, len(db)), db + rng.normal(0, 7, len(db))
    angles = np.exp(2j * np.pi * rng.random(len(db)))
    first, body, last = (_wave(shape, angles)[phase] for shape in (early, db, late))
    drift, opening = np.clip(0.5 + 0.4 * _wander(rng, time, 8), 0, 1), np.exp(-time / attack)
    wave = (body + drift * (last - body)) * (1 - opening) + first * opening
    envelope = np.minimum(time / (0.004 if player.plucked else min(attack, seconds / 3)), 1)
    envelope *= np.exp(-np.maximum(time - seconds, 0) / release + 0.15 * _wander(rng, time, 4))
    if player.plucked:
        envelope *= np.exp(-time / rng.uniform(0.15, 1.0))
    scrape = rng.uniform(0, 0.3) * opening + 10 ** rng.uniform(-3, -1.2)
    rumble = 10 ** rng.uniform(*((-1.3, -0.3) if pitch < 45 else (-3, -1))) * (1 + opening)
    wave += scrape * rng.standard_normal(len(time)) + rumble * _wander(rng, time, 250)
    return envelope * wave, curve


def _wave(db: Floats, angles: Floats) -> Floats:
    table = np.fft.irfft(np.append(0, 10 ** (db / 20) * angles), TABLE)
    return (table / table.std()).astype(np.float32)


def _wander(rng: Random, time: Floats, hz: float) -> Floats:
    knots = rng.standard_normal(int(time[-1] * hz) + 2)
    return np.interp(time * hz, np.arange(len(knots)), knots)


def _room(rng: Random) -> Floats:
    time = np.arange(RATE) / RATE
    echo = rng.standard_normal(RATE) * 10 ** (-3 * time / rng.uniform(0.15, 1.2)) * (time > 0.004)
    echo *= 10 ** (rng.uniform(-30, -1) / 20) / np.linalg.norm(echo)
    echo[0] = 1
    return np.fft.rfft(echo, PADDED).astype(np.complex64)


def _filtered(sound: Floats, response: Floats | float) -> Floats:
    spectrum = np.fft.rfft(sound.astype(np.float32), PADDED, norm="ortho") * response
    return np.fft.irfft(spectrum, norm="ortho")[..., :SAMPLES]


def _frame_power(sound: Floats) -> Floats:
    hops = np.square(sound).reshape(FRAMES, HOP).mean(axis=1)
    return np.convolve(hops, [0.2, 0.3, 0.3, 0.2])[1 : FRAMES + 1]


def _noise(rng: Random) -> Floats:
    colour = np.maximum(HZ, rng.uniform(15, 150)) ** -rng.uniform(0, 1)
    colour *= 10 ** (rng.uniform(0, 5) * _wander(rng, np.log2(1 + HZ), 1) / 20)
    noise = _filtered(rng.standard_normal(SAMPLES), colour.astype(np.float32))
    if rng.random() < 0.2:  # breaths, consonants and page turns
        noise *= np.exp(_wander(rng, np.arange(SAMPLES) / RATE, 8))
    return noise


def _clicks(rng: Random) -> Floats:
    sound, time = np.zeros(SAMPLES + RATE), np.arange(RATE // 20) / RATE
    hz, decay, gain = rng.uniform(700, 3600), rng.uniform(0.003, 0.012), 10 ** rng.uniform(0, 1.2)
    wave = np.sin(2 * np.pi * hz * time) if rng.random() < 0.8 else rng.standard_normal(len(time))
    for start in range(rng.integers(RATE // 2), SAMPLES, rng.integers(RATE // 4, RATE)):
        sound[start : start + len(time)] = gain * wave * np.exp(-time / decay)
    return sound[:SAMPLES]


def _at(sound: Floats, level: float, db: float) -> Floats:
    return sound * level * 10 ** (db / 20) / (sound.std() + 1e-9)


def _recorded(rng: Random, sound: Floats) -> Floats:
    """Through a microphone that may clip, or pass nothing over 4 kHz."""
    sound = sound / abs(sound).max()
    if rng.random() < 0.05:
        sound = np.clip(sound * rng.uniform(1, 8), -1, 1)
    if rng.random() < 0.08:
        sound = _filtered(sound, 1 / (1 + (HZ / 3900) ** 60))
    return (sound * 10 ** (rng.uniform(-42, 0) / 20)).astype(np.float32)
