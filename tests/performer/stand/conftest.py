import logging
from contextlib import closing

import pytest

from library.store import Store
from notation.engraving.client import Engraver
from tests.performer.stand.rig import Rig
from tests.scores import write_score

BAR = "C5 D5 E5:1/2 F5:1/2 G5"


def bars(count, music=BAR):
    return " | ".join([music] * count)


@pytest.fixture(scope="session")
def engraver():
    with Engraver() as engraver:
        yield engraver


@pytest.fixture(scope="session")
def duet(tmp_path_factory):
    """36 written bars, the first four twice. The horn rests from bar 5 to bar 16, over letter A."""
    violin = f"|: {bars(4)} :| {bars(8)} | @A {bars(12)} | @B {bars(12)} |]"
    horn = f"|: {bars(4, 'G4:4')} :| {bars(12, 'r:4')} | {bars(20, 'G4:2 C5:2')} |]"
    path = tmp_path_factory.mktemp("scores") / "duet.musicxml"
    parts = {"Violin I": violin, "Horn in F": horn}
    return write_score(path, parts=parts, title="Duet", transpose={"Horn in F": -7})


@pytest.fixture(scope="session")
def encore(tmp_path_factory):
    """Another edition's names for the same players, in another order."""
    path = tmp_path_factory.mktemp("scores") / "encore.musicxml"
    return write_score(path, parts={"Tuba": bars(2), "violin 1": bars(2)}, title="Encore")


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path / "store")) as store:
        yield store


@pytest.fixture
def stand(duet, engraver, store, caplog):
    """Makes rigs on one store. A stand outlives its faults, so here they are looked for."""
    rigs = []

    def make(paths=duet, part="violin", **options):
        rigs.append(Rig(paths, engraver, store, part=part, **options))
        return rigs[-1]

    yield make
    for rig in rigs:
        rig.stand.close()
    faults = [r for r in caplog.get_records("call") if r.levelno >= logging.ERROR]
    assert not faults, faults[0].exc_text
