"""The JavaScript and the Python are given the same cases, and must give the same answers."""

import hashlib
import json
import random
import re
from contextlib import suppress
from fractions import Fraction

import pytest

from library.sources import open_score
from library.store import Store
from notation.engraving.chart import Chart
from notation.engraving.client import Engraver
from notation.engraving.view import View
from notation.reading.names import part_index
from notation.scroll import scroll_curve, visible
from notation.scroll_pages import page_turns
from protocol.clock import ClockEstimator
from protocol.cues import Cue
from protocol.errors import BattutaError
from protocol.piece import Order, Piece
from protocol.state import State
from protocol.steering import Steering
from tests.browser import Hall
from tests.conductor.web.music import overture
from tests.pieces import FIVE_EIGHT, SIX_EIGHT, timeline

CUES = re.split(
    "[|]",
    "start|start 1|start 2|stop|again|again 1|goto 1|goto 5|step -1|tempo 90|tempo 333|tempo 70%|"
    "tempo score|ramp 200 2|ramp 60% 3|beats 1|beats 3|beats score|tap|tap|tap|hold|release|"
    "fermatas wait|fermatas pass|loop 2 4|loop 3 6 10%|loop 6 8|loop off|lead 9 100",
)


@pytest.fixture(scope="module")
def script(chromium, tmp_path_factory):
    """Runs a function's body in the browser, with `core` (the pure modules) and `given`."""
    with Hall(chromium, Store(tmp_path_factory.mktemp("conductor"))) as hall:
        page = hall.open("/hello")

        def run(body, given):
            source = f"""async (text) => {{
                const names = ["clock", "names", "scroll", "sha256", "timeline", "transport"];
                const modules = names.map((name) => import(`/static/core/${{name}}.js`));
                const core = Object.assign({{}}, ...(await Promise.all(modules)));
                return JSON.stringify(((given) => {{ {body} }})(JSON.parse(text)));
            }}"""
            return json.loads(page.evaluate(source, json.dumps(given)))

        yield run


def test_positions_agree_after_any_cues(script):
    bars = timeline(
        {"length": Fraction(1), "missing": Fraction(3)},
        {"tempos": ((Fraction(0), 120.0), (Fraction(4, 3), 71.5))},
        {"metre": SIX_EIGHT, "fermatas": (Fraction(3),)},
        {"metre": FIVE_EIGHT},
        {"length": Fraction(31, 3)},
        {"fermatas": (Fraction(2),)},
        {"metre": SIX_EIGHT, "tempos": ((Fraction(0), 200.0),)},
        {},
    )
    rng, steering, now, cases, expected = random.Random(1), Steering(bars), 1.0, [], []
    for _ in range(1500):
        now += rng.choice([0.05, 0.4, 0.6, 3]) * rng.uniform(0.7, 1.3)
        with suppress(BattutaError):
            steering.steer(Cue.parse(rng.choice(CUES)), now, lead=0.2, at=now - 0.03)
        for time in (now + rng.random() * ahead for ahead in (0.3, 4, 200)):
            cases.append([State(transport=steering.transport).to_plain()["legs"], time])
            expected.append(steering.transport.position(bars, time))

    piece = json.loads(Piece("", "", (), Order(), bars).encoded)
    found = script(
        """const { timeline } = core.decodePiece("", given.piece);
        return given.cases.map(([legs, time]) => core.position(legs, timeline, time));""",
        {"piece": piece, "cases": cases},
    )
    exact = ("index", "playing", "held", "counting", "beat", "beats")
    for case, ours, theirs in zip(cases, expected, found, strict=True):
        assert [theirs[name] for name in exact] == [getattr(ours, name) for name in exact], case
        near = [theirs[name] for name in ("quarter", "phase", "bpm", "quartersPerSecond")]
        wanted = [ours.quarter, ours.phase, ours.bpm, ours.quarters_per_second]
        assert near == pytest.approx(wanted, abs=1e-6), case
    for name in ("ramp", "bend", "loop", "hold", "count_in"):
        assert sum(getattr(at.leg, name) is not None for at in expected) > 20, name


@pytest.mark.parametrize("queueing", [0.0002, 0.03])
def test_clocks_agree_through_skew_loss_and_sleep(script, queueing):
    rng, estimator, pings, expected = random.Random(2), ClockEstimator(), [], []
    for count in range(600):
        sent = min(count, 150) * 0.02 + max(count - 150, 0) * 0.4
        arrived = sent + 0.0005 + rng.expovariate(1 / queueing)
        returned = arrived + 0.0005 + rng.expovariate(1 / queueing)
        slept = 50 if count > 450 else 0
        if rng.random() > 0.1:
            pings.append([sent, 777 + arrived * 1.0001 + slept, returned])
            estimator.observe(sent=sent, conductor_time=pings[-1][1], returned=returned)
            expected += [estimator.conductor_time(returned + 0.1), estimator.error]
            expected.append(estimator.settled)
    found = script(
        """const clock = new core.ClockEstimator();
        return given.flatMap((ping) => {
            clock.observe(...ping);
            return [clock.conductorTime(ping[2] + 0.1), clock.error, clock.settled];
        });""",
        pings,
    )
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("endless", [False, True])
def test_scroll_cursor_pages_and_rests_agree(script, tmp_path, endless):
    score = open_score(str(overture(tmp_path, phrases=8)))
    piece, view = score.piece(), View(parts=(1,), width=600, height=420, endless=endless)
    with Engraver() as engraver:
        layout = engraver.open(score.path, piece, view).laid_out(complete=True).result()
    curve, chart = scroll_curve(layout, view.extent), Chart(layout, piece.timeline)
    turns = None if endless else page_turns(layout, view.extent)
    quarters = [step / 4 for step in range(4 * int(piece.timeline.quarters))]
    found = script(
        """const { layout, curve, turns, extent } = given;
        return given.quarters.map((quarter) => {
            const offset = core.interpolate(curve.quarters, curve.offsets, quarter);
            const line = core.lineAt(layout, quarter);
            return [
                offset, ...core.visible(layout, offset, extent),
                line.index, core.cursorX(core.boxAt(line, quarter), quarter),
                core.restAt(layout, quarter)?.index,
                turns && core.pageAt(turns.pages, quarter).quarter,
            ];
        });""",
        {
            "layout": layout.to_plain(),
            "curve": curve.to_plain(),
            "turns": turns and turns.to_plain(),
            "extent": view.extent,
            "quarters": quarters,
        },
    )
    for quarter, theirs in zip(quarters, found, strict=True):
        offset, rest = curve.at(quarter), layout.rest_at(quarter)
        ours = [offset, *visible(layout, offset, view.extent), *chart.point(quarter)]
        ours += [rest and rest.index, turns and turns.at(quarter).quarter]
        assert theirs == pytest.approx(ours, abs=1e-4), quarter
    assert found[-1][0] > view.extent


def test_parts_are_found_by_the_same_names(script):
    names = ["Flute", "Alto Flute", "Violin I", "2nd Violin", "Horn 1, 2", "Flûte à bec"]
    asked = ["flute", "ALTO", "violin 1", "Violin II", "horn", "violin", "6", "7", "0", "à bec"]

    def ours(name):
        with suppress(BattutaError):
            return part_index("", names, name)
        return -1

    found = script("return given[1].map((name) => core.findPart(given[0], name));", [names, asked])
    assert found == list(map(ours, asked))


def test_hashes_agree_at_every_length_of_padding(script):
    texts = ["ñ♭" + "x" * length for length in range(140)] + [""]
    found = script("return given.map(core.sha256);", texts)
    assert found == [hashlib.sha256(text.encode()).hexdigest() for text in texts]
