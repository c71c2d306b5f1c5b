import mido
import pytest

from tests.sound import ports


@pytest.fixture
def studio(monkeypatch):
    """The ports of `tests.sound.ports` that have been opened, by name."""
    monkeypatch.setenv("MIDO_BACKEND", ports.__name__)
    mido.set_backend()
    yield ports.opened
    ports.opened.clear()
    monkeypatch.undo()
    mido.set_backend()
