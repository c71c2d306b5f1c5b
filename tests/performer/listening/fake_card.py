"""A stand-in for the `sounddevice` module, whose microphone a test speaks into."""

import sys
from types import SimpleNamespace

import numpy as np

from machine import clock
from tests.performer.listening.playing import RATE
from tests.processes import wait_until


class FakeCard:
    class PortAudioError(Exception):
        pass

    def __init__(self, monkeypatch, plugged=True):
        self.plugged, self.stream = plugged, None
        self._spare = np.zeros(0, np.float32)  # less than a block, left from the last call
        self.start = self.now = 1000.0  # the card's samples drive the one clock
        monkeypatch.setattr(clock, "now", lambda: self.now)
        monkeypatch.setitem(sys.modules, "sounddevice", self)

    def query_devices(self, device=None, kind=None):
        if not self.plugged:
            raise self.PortAudioError("Error querying device -1")
        return {"default_samplerate": float(RATE), "max_input_channels": 2}

    def InputStream(self, **options):  # noqa: N802
        stream = SimpleNamespace(**options, active=False)
        stream.latency = 0.01
        stream.start = lambda: setattr(stream, "active", True)
        stream.close = lambda ignore_errors: setattr(stream, "active", False)
        self.stream = stream
        return stream

    def speak(self, samples, lose=0.0):
        """Call back with the samples, at once, after losing some seconds to an overflow."""
        wait_until(lambda: self.stream and self.stream.active)
        self.now += lose
        size = self.stream.blocksize
        samples = np.concatenate([self._spare, samples])
        self._spare = samples[len(samples) // size * size :]
        for first in range(0, len(samples) - size + 1, size):
            block = np.repeat(samples[first : first + size, None], self.stream.channels, axis=1)
            self.now += size / RATE
            times = SimpleNamespace(currentTime=7 + size / RATE, inputBufferAdcTime=7)
            status = SimpleNamespace(input_overflow=bool(lose) and not first)
            self.stream.callback(block, size, times, status)

    def unplug(self):
        self.plugged = self.stream.active = False

    def wait(self, seconds):
        self.now += seconds
