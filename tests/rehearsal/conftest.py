import secrets

import pytest

from tests.processes import Nodes
from tests.scores import write_score


@pytest.fixture
def nodes(tmp_path):
    with Nodes(tmp_path) as started:
        yield started


@pytest.fixture
def name():
    """Other rehearsals may be running on this machine's loopback."""
    return f"Test {secrets.token_hex(4)}"


@pytest.fixture
def duet(tmp_path):
    parts = {"Violin": " | ".join(["C5 D5 E5 F5"] * 120), "Cello": " | ".join(["C3:4"] * 120)}
    write_score(tmp_path / "duet.musicxml", parts=parts, title="Duet", tempo=120)
    return tmp_path / "duet.musicxml"
