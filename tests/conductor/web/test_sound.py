import json
import sys
from fractions import Fraction

import numpy as np
import pytest

from protocol.cues import Cue
from protocol.piece import Order, Piece
from protocol.state import State
from protocol.steering import Steering
from protocol.transport import Leg, Transport
from sound.accompaniment import NO_LINES
from sound.follower import Follower
from sound.mix import Mix
from sound.playhead import View
from tests.browser import PHONE, sees, touch, until
from tests.pieces import FIVE_EIGHT, SIX_EIGHT, timeline
from tests.scores import write_score

STROKES = """async ([plain, legs, subdivide]) => {
  const { Metronome } = await import("/static/tools/click/strokes.js");
  const { position } = await import("/static/core/transport.js");
  const { timeline } = (await import("/static/core/timeline.js")).decodePiece("", plain);
  const [metronome, at] = [new Metronome(), (time) => position(legs, timeline, time)];
  const found = [];
  for (let now = 0; now < 19.9; now += 0.02) {
    found.push(...metronome.strokes(at, now, now + 0.1, { mode: "always", subdivide }));
  }
  return found.map(({ time, stroke }) => [time, stroke]);
}"""
# Notes where in its beat the music is when each click leaves the loudspeaker.
EAVESDROP = """() => {
  const start = AudioBufferSourceNode.prototype.start;
  window.heard = [];
  AudioBufferSourceNode.prototype.start = function (when) {
    const { contextTime, performanceTime } = this.context.getOutputTimestamp();
    const time = battuta.page.now(performanceTime + 1000 * (when - contextTime));
    heard.push(battuta.page.position(time).quarter);
    start.call(this, when);
  };
}"""


@pytest.fixture
def duo(hall, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    write_score(
        tmp_path / "duo.musicxml", parts=dict.fromkeys(["Flute", "Oboe & <1"], "C5:4 | " * 60)
    )
    hall.add(tmp_path / "duo.musicxml")
    return hall


def test_a_browser_finds_the_same_clicks_as_python(hall):
    pickup = {"length": Fraction(3, 2), "missing": Fraction(5, 2)}
    slower = {"tempos": ((Fraction(0), 120.0), (Fraction(2), 80.0))}
    bars = timeline(pickup, slower, {"metre": SIX_EIGHT}, {"metre": FIVE_EIGHT}, *[{}] * 9)
    piece, steering, legs = Piece("", "", (), Order(), bars), Steering(bars), []
    cues = {0.5: "start 1", 9.1: "ramp 150 1", 12.2: "loop 2 2", 15.4: "beats 2", 19.3: "stop"}
    for time, words in cues.items():
        steering.steer(Cue.parse(words), time)
        legs.append(steering.transport.legs[-1])
    view = View(piece, Transport((Leg(), *legs)))
    plain = [json.loads(piece.encoded), State(transport=view.transport).to_plain()["legs"]]
    page = hall.open("/hello")
    for subdivide in (1, 2, 3):
        follower, mix = Follower(), Mix(click=True, subdivide=subdivide)
        blocks = (follower.advance(view, NO_LINES, mix, i / 50, (i + 1) / 50) for i in range(1000))
        ours = [click for clicks, _ in blocks for click in clicks]
        theirs = page.evaluate(STROKES, [*plain, subdivide])
        assert len(ours) > 30 and np.array(theirs) == pytest.approx(np.array(ours), abs=2e-4)


def test_a_browser_stand_clicks_on_the_beat_once_it_is_switched_on(duo):
    stand = duo.stand("Flute", PHONE)
    stand.evaluate(EAVESDROP)
    touch(stand, "Menu", "Click", "Always")
    duo.cue("tempo 240")
    duo.cue("start")
    quarters = np.array(sees(stand, "heard.length > 5 && heard"))
    assert np.median(np.abs(quarters - quarters.round())) < 0.02


def test_the_podium_mixes_and_a_stand_may_not(duo):
    podium, stand = duo.podium(PHONE), duo.stand("Flute", PHONE)
    touch(podium, "Menu", "Mixer")
    podium.get_by_label("Play whoever is absent").tap()
    podium.get_by_label("Volume of Oboe & <1").fill("0.5")
    expected = [("Flute", False, 0.8), ("Oboe & <1", True, 0.5)]
    parts = "battuta.page.json('/mixer').then((mixer) => mixer.parts.map(Object.values))"
    until(lambda: list(map(tuple, podium.evaluate(parts))) == expected)
    podium.get_by_text("no sound card").wait_for()
    status = "(json) => battuta.page.fetch('/mixer', { json }).catch((error) => error.status)"
    assert stand.evaluate(status, {"click": "always"}) == 403
    for bad in ({"part": 2, "on": True}, {"click_level": 7}, {"subdivide": 0}, [1], "click"):
        assert podium.evaluate(status, bad) == 400
