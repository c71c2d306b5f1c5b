from contextlib import ExitStack, closing

import pytest

from library.store import Store
from notation.engraving.client import Engraver
from notation.engraving.worker import Worker
from tests.performer.practice.studio import Studio
from tests.scores import write_score

TUNE = "C4 D4 E4 F4 | G4 A4 B4 C5"


@pytest.fixture(scope="package")
def workers():
    """Starting the two processes costs more than any test."""
    with Engraver() as engraver, closing(Worker()) as worker:
        yield engraver, worker


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path / "home")) as store:
        yield store


@pytest.fixture
def studio(workers, store, tmp_path, monkeypatch):
    """Makes a stand that listens, from a line of notes at 120 or from a file."""
    with ExitStack() as stack:

        def studio(music=TUNE, **options):
            if isinstance(music, str):
                music = write_score(tmp_path / "tune.musicxml", music, tempo=120)
            stand = Studio(music, *workers, store, monkeypatch, **options)
            return stack.enter_context(stand).ready()

        yield studio
