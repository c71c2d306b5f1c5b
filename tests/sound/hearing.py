"""What a listener would say about some samples."""

import wave

import numpy as np


def pitch_hz(samples, rate):
    """The strongest partial."""
    mono = samples.mean(axis=1)
    spectrum = np.abs(np.fft.rfft(mono * np.hanning(len(mono)), 2**19))
    return np.argmax(spectrum) * rate / 2**19


def onsets(samples, rate, threshold=0.02):
    """The frames at which sound follows 5 ms or more of silence."""
    loud = np.flatnonzero(np.abs(samples[:, 0]) > threshold)
    return loud[np.diff(loud, prepend=-rate) > 0.005 * rate]


def read_wav(path):
    with wave.open(str(path)) as file:
        samples = np.frombuffer(file.readframes(file.getnframes()), np.int16)
        return samples.reshape(-1, 2) / 32767, file.getframerate()
