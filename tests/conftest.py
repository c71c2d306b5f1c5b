import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.update(
    BATTUTA_INTERFACE="127.0.0.1",
    SDL_VIDEODRIVER="dummy",
    SDL_AUDIODRIVER="dummy",
    PYGAME_HIDE_SUPPORT_PROMPT="1",
    OPENBLAS_NUM_THREADS="1",
)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The evening takes longest by far, so it starts first and the rest run beside it."""
    items.sort(key=lambda item: item.path.name != "test_evening.py")


@pytest.fixture(scope="session", autouse=True)
def _never_the_users_home(tmp_path_factory):
    os.environ["BATTUTA_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty BATTUTA_HOME for one test. The others share one, and so its caches."""
    monkeypatch.setenv("BATTUTA_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
