import pytest

from library.store import Store
from tests.browser import Hall, chromium, hall  # noqa: F401
from tests.conductor.web.music import overture


@pytest.fixture
def served(tmp_path):
    """A conductor with a piece, and no browser."""
    with Hall(None, Store(tmp_path / "conductor")) as served:
        served.score = overture(tmp_path)
        served.add(served.score)
        yield served
