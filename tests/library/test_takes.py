import os
from contextlib import closing

import pytest

from library.progress import Attempt, Progress, Student, lessons_passed
from library.store import Store
from library.takes import KIND, Take, Takes
from protocol.errors import BattutaError


@pytest.fixture
def takes(tmp_path):
    with closing(Store(tmp_path)) as store:
        yield Takes(store)


def add(takes, name, sound=b"sound"):
    draft, keep = takes.draft(), takes.store.add_file
    draft.parent.mkdir(exist_ok=True)
    draft.write_bytes(sound)
    files = keep(b"score"), keep(b"piece"), takes.keep_audio(draft), keep(b"beats")
    takes.add(take := Take(name, 1.7e9, "Air", 0, "Oboe", "1–4", 8.0, 0, 16, *files))
    return take


def test_a_file_goes_with_the_last_take_that_has_it_but_the_score_stays(takes):
    first, second = add(takes, "a"), add(takes, "b")
    old = takes.set_grades("a", {"pitch_score": 1, "rhythm_score": 2})
    new = takes.set_grades("a", {"pitch_score": 3, "rhythm_score": 4})
    assert takes.get("a").pitch_score == 3 and not takes.store.has_file(old.grades)
    takes.delete(first)
    assert takes.store.has_file(second.audio) and not takes.store.has_file(new.grades)
    takes.delete(second)
    assert takes.store.files() == sorted([first.score, first.piece])


@pytest.mark.parametrize(
    "damage", [{"format": 2}, {"format": "x"}, {"when": "noon"}, {"when": 1e99}, {"title": None}]
)
def test_a_damaged_or_newer_take_is_refused_and_hides_no_other(takes, damage):
    good = add(takes, "a")
    takes.store.put(KIND, "b", takes.store.get(KIND, "a") | damage)
    takes.store.put(KIND, "c", [])
    assert takes.all() == [good]
    with pytest.raises(BattutaError, match=r"newer|damaged"):
        takes.get("b")


def test_only_a_recording_that_was_abandoned_is_swept_away(takes):
    add(takes, "a")
    live, abandoned = takes.draft(), takes.draft()
    for draft in (live, abandoned):
        draft.touch()
    os.utime(abandoned, (0, 0))
    takes.sweep()
    assert live.exists() and not abandoned.exists()


def test_a_pass_needs_four_on_both_scores_and_a_name_has_any_case(takes):
    progress = Progress(takes.store)
    progress.save(Student("Zoë"))
    for i, (lesson, pitch, rhythm) in enumerate([(1, 4, 4), (2, 5, 3.99), (2, 3.99, 5), (0, 5, 5)]):
        progress.add(Attempt(str(i), "ZOË", i, lesson, "", 52, pitch, rhythm))
    assert progress.student("  zoë ").name == "Zoë"
    assert lessons_passed(progress.histories()["Zoë"]) == 1
