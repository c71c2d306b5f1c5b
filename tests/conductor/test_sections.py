from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from conductor import sections as module
from conductor.sections import Sections
from notation.reading.score import read_score
from protocol.errors import BattutaError
from tests.browser import chromium, hall, sees, touch, until  # noqa: F401
from tests.scores import write_score

BARS = "C4:4 | D4:4 | E4:4"
CLEAN, FLAT, RUSHED = [4, 0, 0, 1.0, 5.0], [4, 3, 0, -35.0, 0.0], [4, 0, 4, 0.0, -110.0]
NUMBERS = st.none() | st.integers(-2, 6) | st.integers() | st.floats() | st.text(max_size=1)


@pytest.fixture(scope="module")
def score(tmp_path_factory):
    path = tmp_path_factory.mktemp("duo") / "duo.xml"
    return read_score(write_score(path, parts={"<img src=x>Violin": BARS, "Viola": BARS}))


def summary(piece, part, bars):
    rows = [[index, *bar] for index, bar in bars.items()]
    return {"format": 1, "piece": piece.id, "part": part, "bars": rows}


def test_players_of_a_part_are_summed_and_the_worst_bars_come_first(score):
    piece, sections = score.piece(), Sections()
    sections.add("a", summary(piece, 0, {0: CLEAN, 1: FLAT, 2: FLAT}), [piece])
    sections.add("b", summary(piece, 0, {0: CLEAN, 1: FLAT, 2: FLAT}), [piece])
    sections.add("c", summary(piece, 1, {0: CLEAN, 1: CLEAN, 2: RUSHED}), [piece])
    violins, viola = sections.describe(piece)["sections"]
    assert (violins["players"], violins["in_tune"], violins["cents"]) == (2, 0.5, -23)
    assert (viola["in_tune"], viola["in_time"]) == (1, 0.667)
    assert [bar["number"] for bar in sections.describe(piece)["bars"]] == ["3", "2"]

    for stand in "ab":  # a bar that is played again counts as it was last played
        sections.add(stand, summary(piece, 0, {1: CLEAN}), [piece])
    assert [bar["number"] for bar in sections.describe(piece)["bars"]] == ["3"]


def test_the_oldest_summary_makes_room(score, monkeypatch):
    monkeypatch.setattr(module, "MOST_BARS", 10)
    piece, sections = score.piece(), Sections()
    for stand in range(50):
        sections.add(str(stand), summary(piece, 0, {0: CLEAN}), [piece])
    assert sections.describe(piece)["sections"][0]["players"] == 5


@given(NUMBERS, NUMBERS, st.lists(st.lists(NUMBERS, min_size=5, max_size=7), max_size=2))
def test_any_summary_is_refused_or_can_be_shown(score, version, part, rows):
    piece, sections = score.piece(), Sections()
    for changes in ({"bars": rows}, {"format": version}, {"part": part}, {"piece": rows}):
        with suppress(BattutaError):
            sections.add("a", summary(piece, 0, {0: FLAT}) | changes, [piece])
    assert all(0 <= each["in_tune"] <= 1 for each in sections.describe(piece)["sections"])


def test_the_podium_shows_the_sections_goes_to_a_bar_and_sets_the_a(hall, score):  # noqa: F811
    hall.add(score.path)
    podium, stand = hall.podium(), hall.stand(2)
    until(lambda: hall.conductor.roster.seats)
    for part, bars in enumerate(({0: CLEAN, 1: FLAT}, {1: CLEAN, 2: RUSHED})):
        shared = summary(hall.conductor.piece, part, bars)
        stand.evaluate("json => battuta.page.json('/sections', { json })", shared)
    touch(podium, "Menu", "Tuning and timing", "A for all: more", "A for all: more")
    until(lambda: hall.conductor.state.notices.get("a4") == 441)
    sees(podium, "document.body.innerText.includes('<img src=x>Violin: 35 cents flat')")
    podium.get_by_text("Viola: rushes by 110 ms").tap()
    until(lambda: hall.position().bar.number == "3")
