"""Chromium's pencil on the stand and the podium, with a real pygame stand in the same hall."""

import json
import random
from contextlib import closing
from dataclasses import replace
from types import SimpleNamespace

import pygame
import pytest

from library.marks.book import Book
from library.store import Store
from notation.engraving.client import Engraver
from notation.marks import placing
from performer.marks.hand import Hand
from performer.stand.view import Placed
from protocol.marks.key import new_key, player_id, tag
from protocol.marks.layer import CONDUCTOR, Layer
from protocol.marks.mark import Kind, Mark
from tests.browser import SHOWS_MUSIC, Hall, chromium, sees, touch, until  # noqa: F401
from tests.notation.marks.sheets import duet, layouts
from tests.performer.marks.easel import JoinedEasel

SMALL = (700, 600)
KEY = "battuta.page.settings.get('marks-key')"
# Where the head of a note of the first line is on the page.
NOTE = """([bar, index]) => {
    const {sheet} = battuta.page, line = sheet.layout.lines[0];
    const heads = line.bars.find((box) => box.written === bar).heads.filter((head) => !head[1]);
    const [, , x, y] = heads[index], [from, to] = [0, 1].map((n) => sheet.at(n, sheet.box.top));
    const scale = 1 / (to.x - from.x);
    return [(x - from.x) * scale, sheet.box.top + (y - from.y) * scale, sheet.layout.space * scale];
}"""


@pytest.fixture(scope="module")
def engraver():
    with Engraver() as engraver:
        yield engraver


@pytest.fixture(scope="module")
def hall(chromium, tmp_path_factory):  # noqa: F811
    with Hall(chromium, Store(tmp_path_factory.mktemp("conductor"))) as hall:
        yield hall
    assert not hall.errors


@pytest.fixture
def score(hall, tmp_path, request):
    """A piece of its own, and so clean paper, for each test."""
    hall.add((score := duet(tmp_path, composer=request.node.name)).path)
    hall.cue(f"piece {len(hall.conductor.programme)}")
    yield score
    for context in hall.browser.contexts:
        context.close()


@pytest.fixture
def easel(hall, score, engraver, tmp_path):
    address = ("127.0.0.1", hall.conductor.port)
    with (
        closing(Store(tmp_path / "desk")) as store,
        JoinedEasel(address, engraver, store, part="violin", zoom=1.6) as easel,
    ):
        yield easel


def up_bow(page, bar, index):
    """Drawn freehand, with its point three staff spaces over a note."""
    x, y, space = page.evaluate(NOTE, [bar, index])
    page.mouse.move(x - 0.6 * space, y - 5 * space)
    page.mouse.down()
    page.mouse.move(x, y - 3 * space, steps=3)
    page.mouse.move(x + 0.6 * space, y - 5 * space, steps=3)
    page.mouse.up()
    return space


def shows(page, selector, count):
    until(lambda: page.locator(selector).count() == count)


def kept(hall, score, player):
    return Book(hall.store).read(Layer(score.id, 0, player))


def test_a_bowing_drawn_in_chromium_is_on_the_same_note_on_a_pygame_stand_at_another_zoom(
    hall, easel
):
    leader, podium = hall.stand("violin", SMALL), hall.podium(SMALL)
    touch(leader, "Mark the music")
    up_bow(leader, 0, 0)  # a private one, which must never show
    name = tag(player_id(leader.evaluate(KEY)))
    touch(leader, "Layers")
    touch(podium, "Mark the music", "Layers")
    podium.get_by_role("switch", name=name).check()
    touch(leader, "My section's", "Close")
    space = up_bow(leader, 0, 2)
    easel.settle().until(lambda: easel.marks)
    assert easel.space > 1.3 * space
    (x, y), space, found = easel.note(0, 2), easel.space, easel.pencilled()
    assert found.midbottom == pytest.approx((x, y - 3 * space), abs=0.3 * space)
    assert found.size == pytest.approx((1.2 * space, 2 * space), abs=0.5 * space)
    shows(podium, ".mark.section", 1)
    shows(podium, ".mark.mine", 0)
    touch(leader, "Undo")
    easel.until(lambda: not easel.marks)


def test_the_podiums_words_and_its_cut_reach_every_stand(hall, easel):
    cellist, podium = hall.stand("cello", SMALL), hall.podium(SMALL)
    touch(podium, "Mark the music", "Layers", "All parts", "Close", "Text")
    podium.touchscreen.tap(*podium.evaluate(NOTE, [0, 1])[:2])
    podium.get_by_label("Words").fill("<b>molto</b>")
    touch(podium, "Write", "Cut")
    easel.settle().until(lambda: [mark.text for mark in easel.marks] == ["<b>molto</b>"])
    assert cellist.locator("text.conductor").text_content() == "<b>molto</b>"
    for _ in ("first", "last"):
        podium.touchscreen.tap(*podium.evaluate(NOTE, [2, 1])[:2])
    order = [0, 1, 1, *range(3, 12)]
    easel.until(lambda: [bar.written for bar in easel.stand.moment.piece.timeline.bars] == order)
    sees(cellist, f"String(battuta.page.piece.timeline.bars.map((b) => b.written)) == {order}")
    touch(cellist, "Mark the music", "Layers")
    cellist.get_by_role("switch", name="The conductor's").uncheck()
    shows(cellist, f".mark.{CONDUCTOR}", 0)


def test_marks_outlast_a_lost_network_and_follow_their_key_to_other_tablets(hall, score, easel):
    first = hall.stand("violin", SMALL)
    key = first.evaluate(KEY)
    first.route("**/marks/" + score.id, lambda route: route.abort())
    touch(first, "Mark the music")
    for index in (0, 3):
        up_bow(first, 0, index)
    touch(first, "Eraser")
    up_bow(first, 0, 0)
    first.get_by_text("Saved here").wait_for()
    first.reload()
    shows(first, ".mark.mine", 1)
    assert kept(hall, score, player_id(key)) == []
    first.unroute_all()
    until(lambda: first.evaluate("1") and len(kept(hall, score, player_id(key))) == 2)
    first.close()

    second = hall.stand("violin", SMALL)
    touch(second, "Mark the music", "Layers", "Use another key")
    second.get_by_label("The key from your other tablet").fill(key.lower())
    with second.expect_event("load"):
        touch(second, "Use this key")
    shows(second, ".mark.mine", 1)
    touch(second, "Mark the music", "Layers")
    with second.expect_download() as download:
        touch(second, "Save as PDF")
    assert download.value.suggested_filename == "Test piece - Violin.pdf"
    assert download.value.path().read_bytes().startswith(b"%PDF")

    easel.settle().stand.actions["marks"].run()
    easel.stand.screens[-1].ask_key()
    for name in [*key.lower(), "return"]:
        easel.key(name)
    easel.until(lambda: len(easel.marks) == 1)


SAME_HAND = """async (text) => {
    const load = (name) => import(`/static/tools/marks/${name}.js`);
    const modules = await Promise.all(["hand", "placing", "ink", "key"].map(load));
    const {Hand, traces, strokesOf, tidyKey, tag, newKey} = Object.assign({}, ...modules);
    const shapes = await (await fetch("/marks/shapes")).json();
    shapes.stamps = new Map(shapes.stamps);
    const {sheets, cases, key} = JSON.parse(text);
    const answers = cases.map(({drawn, sought, line, kind, text, points, mark}) => {
        const views = [{line: sheets[drawn].lines[line], points}];
        const made = new Hand(shapes).mark(views, false, kind, text, [0, 0]);
        const found = sheets[sought].lines.flatMap((l) => traces(mark, 0, l, shapes.letterWidth));
        return [made, found.flatMap((trace) => strokesOf(shapes, mark, trace))];
    });
    return JSON.stringify([answers, tidyKey(key.toLowerCase()), tag(key), newKey()]);
}"""


def scribbles(sheets, rng):
    """Gestures anywhere on a line, each with the mark that the Python makes of it."""
    for _ in range(150):
        drawn, sought, kind = *rng.choices(list(sheets), k=2), rng.choice(list(Kind))
        line = rng.choice(sheets[drawn].lines)
        points = [(rng.uniform(0, line.width), rng.uniform(0, line.height))]
        for _ in range(rng.choice([0, 2, 12]) * (kind in (Kind.PEN, Kind.HIGHLIGHTER))):
            points.append((points[-1][0] + rng.uniform(-9, 40), points[-1][1] + rng.gauss(0, 5)))
        text = {Kind.TEXT: "A tempo 𝄐", Kind.STAMP: rng.choice(["up-bow", "pp"])}.get(kind, "")
        placed = Placed(line, pygame.Rect(0, 0, line.width, line.height))
        view = SimpleNamespace(lines=[placed], layout=replace(sheets[drawn], endless=False))
        part, mark = Hand().mark(view, kind, points, text)
        case = {"drawn": drawn, "sought": sought, "line": line.index, "kind": kind, "text": text}
        yield case | {"points": points, "part": part, "mark": mark.to_plain()}


def numbers(rows):
    return [n for row in rows for n in (numbers(row) if isinstance(row, list | tuple) else [row])]


def test_the_javascript_ties_and_draws_marks_as_the_python_does(hall, score, engraver):
    sheets = layouts(engraver, score, ["narrow", "endless", "transposed", "full score"])
    cases, key = list(scribbles(sheets, random.Random(1))), new_key()
    given = {"sheets": {n: s.to_plain() for n, s in sheets.items()}, "cases": cases, "key": key}
    reply = hall.open("/hello").evaluate(SAME_HAND, json.dumps(given))
    answers, tidied, its_tag, its_key = json.loads(reply)
    assert (tidied, its_tag) == (key, tag(player_id(key))) and player_id(its_key)
    for case, (made, strokes) in zip(cases, answers, strict=True):
        ours, theirs = Mark.from_plain(case["mark"]), Mark.from_plain(made["mark"])
        assert (made["part"], theirs.staff, theirs.head) == (case["part"], ours.staff, ours.head)
        assert numbers(theirs.pins) == pytest.approx(numbers(ours.pins), abs=0.011)
        found = [t for line in sheets[case["sought"]].lines for t in placing.traces(ours, 0, line)]
        wanted = [stroke for trace in found for stroke in placing.strokes_of(ours, trace)]
        assert numbers(strokes) == pytest.approx(numbers(wanted), abs=0.01)
