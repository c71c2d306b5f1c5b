import pytest

from conductor.memory import Memory
from conductor.node import Conductor
from library.store import Store
from notation.reading.score import read_score
from tests.scores import write_score


def test_pieces_added_in_a_rehearsal_keep_their_tempos_through_a_crash(tmp_path):
    store = Store(tmp_path / "home")
    first = Conductor("Tutti", store)
    with pytest.raises(MemoryError), Memory(first) as memory:
        for note, cues in (("C5:4", []), ("D5:4", ["tempo 66", "beats 2"])):
            write_score(tmp_path / "piece.musicxml", parts={"Flute": note})
            first.add(read_score(tmp_path / "piece.musicxml"), cues)
        memory.save()
        raise MemoryError
    with Memory(second := Conductor("Tutti", store)):
        second.cue("piece 2")
        at = second.position(second.now())
    assert (at.bpm, at.beats) == (66, 2)
