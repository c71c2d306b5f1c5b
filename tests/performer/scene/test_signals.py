"""Signals over OSC, their graphs, and the five graphs of what a stand hears."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from performer.scene.graphs import GRAPHS, SOURCES
from performer.scene.heard import Heard
from tests.performer.scene.bench import BLUE, GREEN, RED, Bench, box, centre, mask


@pytest.mark.parametrize(
    ("script", "rows"),
    [
        ("s 1 2 3; s 4", [[2, 3, 4]]),
        ("s size 4; s default 9; s 1 2", [[1, 2, 9, 9]]),
        ("s 1 2 3; s size 2", [[2, 3]]),
        ("s 1 2; s reset", [[0, 0]]),
        ("a 1 2; b 3 4; s set a 0.5 b", [[1, 2], [0.5, 0.5], [3, 4]]),
        ("a 1 2; b 3 5; s set a + b a - b - 1", [[4, 7], [-3, -4]]),
        ("a 1 2; b 3 4; t set a b; s set t t - a", [[1, 2], [3, 4], [0, 0], [2, 2]]),
        ("a size 2; b size 2; s set a b; s 1 2 3 4", [[1, 3], [2, 4]]),
        ("a size 2; b size 2; s set a b; s '[1]' 1 2", [[0, 0], [1, 2]]),
        ("a 0 0; b 0 0; c 0 0; s set a b c; s '[0~2]' 1 2 3 4", [[1, 3], [0, 0], [2, 4]]),
        ("a 0 0; b 0 0; s set a b; [ab] 7", [[0, 7], [0, 7]]),
    ],
)
def test_signals_are_rings_put_in_parallel_added_and_subtracted(bench, script, rows):
    bench.say("".join(f"./signal/{statement.strip()};" for statement in script.split(";")))
    assert bench.scene.bank.samples("s").tolist() == rows


def test_a_signal_answers_get_and_can_be_deleted(bench):
    bench.say("./signal/a 0.1 0.2; ./signal/s set a 1.")
    assert bench.ask("./signal/* get") == [(0.1, 0.2), ("set", "a", 1.0)]
    assert bench.ask("./signal/s get size dimension") == [("size", 2), ("dimension", 2)]
    assert "no signal 'a'" in bench.say("./signal/a del").refusal("./signal/t set a")


def test_a_graph_reads_y_thickness_and_colour_in_that_order(bench):
    bench.say("./signal/s set 0.5 0.2 0. 1. 1. 1.; ./g set graph s")
    assert bench.box(RED) == (200, 280, 600, 320)
    assert bench.say("./signal/s set 0. 0.2 0.667 1. 1.").box(GREEN) == (200, 380, 600, 420)
    assert bench.say("./signal/s set 0. 0.2").box((0, 0, 0)) == (200, 380, 600, 420)
    assert bench.say("./g angle 90").box((0, 0, 0)) == approx((380, 200, 420, 600), abs=2)
    picture = bench.say("./g angle 0; ./signal/s set 0. 0.2 -0.667 1. 1. 0.").picture()
    assert picture.get_at((400, 400))[:3] == approx((128, 128, 255), abs=2)


def test_graphs_stack_and_the_later_covers(bench):
    bench.say("./signal/s set 0 0.5 0 1 1 1  0 0.1 -0.667 1 1 1; ./g set graph s")
    assert (bench.box(RED), bench.box(BLUE)) == ((200, 350, 600, 450), (200, 390, 600, 410))


def test_one_peak_among_many_samples_is_not_lost(bench):
    bench.say(f"./signal/y {'0 ' * 2001} 0.9 {'0 ' * 2000}; ./signal/s set y 0.02 0 1 1")
    assert bench.say("./g set graph s").box() == approx((200, 218, 600, 402), abs=1)


def test_a_graph_is_stretched_over_a_line_break(bench):
    bench.say("""
        ./signal/y 0.5 0.5 0.5 0.5 -0.5 -0.5 -0.5 -0.5; ./signal/s set y 0.1 0 1 1
        ./m set rect 1 1; ./m color white; ./g set graph s; ./g duration 2; ./sync g m hv
        ./m map "([-1, 1[ [-1, 0[) ([0, 1[)  ([-1, 1[ [0, 1[) ([1, 2[)"
    """)
    assert list(np.flatnonzero(mask(bench.picture(), RED)[400])[[0, -1]]) == [245, 554]


def played(pitch, db=-30.0, harmonics=(-10, -10, -10, -10), written=69):
    heard = Heard()
    heard.write([SimpleNamespace(quarter=0, length=8, midi=written)])
    for frame in range(500):
        heard.add(frame / 100, pitch, db, harmonics)
    return heard


def components(name, heard):
    rows = heard.recent()
    sources = heard.sources(rows, 69, GRAPHS[name].semitones or 12)
    return GRAPHS[name].signal.samples(sources.__getitem__, len(rows))[:, -1].reshape(-1, 6)


def test_each_of_the_five_graphs_shows_what_its_name_says():
    heard = played(69.3)
    y_and_thickness = {name: components(name, heard)[:, :2].ravel() for name in GRAPHS}
    assert list(y_and_thickness) == [
        "pitch",
        "intonation",
        "loudness",
        "pitch+loudness",
        "harmonics",
    ]
    assert y_and_thickness["pitch"][0] == approx(0.025, abs=1e-4)
    assert y_and_thickness["intonation"][0] == approx(0.3, abs=1e-4)
    assert y_and_thickness["loudness"] == approx([0, 0.4])
    assert y_and_thickness["pitch+loudness"] == approx([0.025, 0.4], abs=1e-4)
    assert y_and_thickness["harmonics"][1::2] == approx([0.4, 0.3, 0.2, 0.1])


@pytest.mark.parametrize("graph", GRAPHS.values(), ids=GRAPHS)
def test_a_script_can_build_each_graph_from_the_same_sources(graph):
    assert set(graph.signal.names) <= set(SOURCES)
    bench = Bench(heard=played(69.3)).say(f"./signal/mine set {graph.name}")
    (spelt,) = bench.scene.bank.restated("mine")
    bench.say(f"./signal/again {' '.join(map(str, spelt))}")
    assert bench.scene.bank.find("again") == graph.signal


def test_a_scene_draws_what_is_heard_and_leaves_silence_blank():
    bench = Bench(heard=(heard := played(67 + 18)))
    bench.say("./signal/s set heardPitch heardLoudness 0 1 1; ./g set graph s")
    assert centre(bench.box()) == (400, 300)
    bench.picture()  # only by drawing did it learn that it listens
    assert not bench.painter.advance(bench.scene.time)
    for _ in range(250):
        heard.add(None, math.nan, -90.0)
    assert bench.painter.advance(bench.scene.time)
    assert box(bench.picture()) == approx((200, 260, 400, 340), abs=1)


def test_in_a_chord_intonation_is_from_the_nearest_written_note():
    heard = played(63.8)
    heard.write([SimpleNamespace(quarter=0, length=8, midi=midi) for midi in (60, 64, 67)])
    assert components("intonation", heard)[0, 0] == approx(-0.2, abs=1e-4)


def test_going_back_erases_what_lay_ahead_but_a_wobble_of_the_clock_does_not():
    heard = played(69)
    heard.add(4.95, 70, -30)
    assert len(heard.between(0, 8)) == 500
    heard.add(2.0, 70, -30)
    assert heard.between(0, 8)[:, 1].tolist() == [69] * 200 + [70]


def test_after_an_hour_the_earliest_frames_go(monkeypatch):
    monkeypatch.setattr("performer.scene.heard.MOST_FRAMES", 1200)
    heard = Heard()
    for frame in range(2000):
        heard.add(frame, 60, -30)
    assert heard.between(0, 2000)[:, 0].tolist() == list(range(800, 2000))
