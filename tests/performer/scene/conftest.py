from contextlib import closing

import pytest

from performer.scene.studio import Studio
from tests.performer.scene.bench import Bench


@pytest.fixture(scope="session")
def studio():
    """One engraver's worker for all, started when a score or an SVG first needs it."""
    with closing(Studio()) as shared:
        yield shared


@pytest.fixture(autouse=True)
def _whole_frames(monkeypatch):
    """However slow the machine is."""
    monkeypatch.setattr("performer.scene.painter.LONGEST_FRAME_SECONDS", 60.0)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "scene").mkdir()
    return tmp_path / "scene"


@pytest.fixture
def bench(folder, studio):
    return Bench(folder, studio=studio)
