"""A stand with every flag of `play`, and a microphone whose samples drive the clock."""

import argparse
import time
from types import SimpleNamespace

import numpy as np

from battuta.commands import play as play_command
from battuta.features import listening
from performer.listening.sources import BLOCK_SECONDS
from performer.listening.tracker import DELAY_SECONDS
from performer.practice import helper
from performer.practice.session import Session
from tests.performer.listening.fake_card import FakeCard
from tests.performer.listening.playing import RATE, Tone, play
from tests.performer.stand.rig import FRAME, PATIENCE_SECONDS, Rig


def melody(midis, beat=0.5, start=0.0, late=(), held=0.9):
    """A note a beat. `late` has seconds for some, by index."""
    return [
        Tone(midi, start + i * beat + dict(late).get(i, 0), held * beat - dict(late).get(i, 0))
        for i, midi in enumerate(midis)
        if midi
    ]


class Studio(Rig):
    def __init__(
        self,
        path,
        engraver,
        worker,
        store,
        monkeypatch,
        flags=("--listen",),
        plugged=True,
        use_session=None,
        **options,
    ):
        lent = SimpleNamespace(call=worker.call, close=lambda: None)
        monkeypatch.setattr(helper, "Worker", lambda: lent)
        self.card, self._air = FakeCard(monkeypatch, plugged), np.zeros(0, np.float32)
        self._owed = 0  # samples: time passes in whole blocks
        super().__init__(path, engraver, store, headless=True, **options)
        self.feed.now, self.notices = self.card.now, []
        notify = self.stand.notify
        self.stand.notify = lambda text, seconds=4: (self.notices.append(text), notify(text))
        play_command.add_arguments(parser := argparse.ArgumentParser())
        args = parser.parse_args(list(flags))
        args.use_session = use_session
        listening.equip_stand(args, self.stand)

    def ready(self):
        self.settle()
        if self.session and self.session.listening:
            self.until(lambda: self.session.ear.part)
            self.settle()
        return self

    def __exit__(self, *_):
        super().__exit__()
        assert not [text for text in self.notices if "went wrong" in text]

    @property
    def session(self):
        return next((tool for tool in self.stand.tools if isinstance(tool, Session)), None)

    def frame(self, seconds=FRAME):
        """What is in the air meanwhile reaches the microphone, and the listener hears it all."""
        listener = self.session and self.session.ear.listener
        blocks, self._owed = divmod(self._owed + round(seconds * RATE), round(BLOCK_SECONDS * RATE))
        size = blocks * round(BLOCK_SECONDS * RATE)
        samples, self._air = self._air[:size], self._air[size:]
        if size and listener and self.card.plugged:
            self.card.speak(np.pad(samples, (0, size - len(samples))))
            due = self.card.now - listener.latency - DELAY_SECONDS - 0.02
            fresh = listener.latest is None and blocks < 2  # it has too little to go on
            _wait(lambda: fresh or (listener.latest and listener.latest.time > due))
        else:
            self.card.wait(size / RATE)
        self.feed.now = self.card.now
        return self.stand.frame(self.surface, self.card.now)

    def sound(self, samples):
        """Put samples in the air, from now on."""
        self._air, self._owed = samples, 0

    def wait(self, seconds, step=0.1):
        for _ in range(round(seconds / step)):
            self.frame(step)

    def perform(self, tones, seconds=None, run_up=0.2):
        """Start the music, and play with it until it has ended or some seconds are up."""
        self.feed.rehearsal.cue("start", self.feed.now, lead=run_up)
        self.frame(0)
        self.sound(np.r_[np.zeros(round(run_up * RATE), np.float32), play(tones)])
        self.wait(run_up + (seconds or tones[-1].start + tones[-1].seconds + 0.7))

    def graded(self):
        self.until(lambda: self.session.review.shown and not self.session.review.grading)
        self.frame(0)
        return self.session.review.shown


def _wait(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "the listener fell behind"
        time.sleep(0.001)
