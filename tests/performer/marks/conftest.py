import pytest

from notation.engraving.client import Engraver


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as engraver:
        yield engraver
