"""Slaves on their masters, and how time moves them."""

import pytest
from PIL import Image
from pytest import approx

from tests.performer.scene.bench import BLUE, RED, box, centre, mask

# The master covers 200 to 600 by 300 to 500, and lasts a whole note. The slave is 40 by 40.
PAIR = "./m set rect 1 0.5; ./m color white; ./s set rect 0.1 0.1; ./s color red;"
TWO_LINES = '"([-1, 1[ [-1, 0[) ([0, 1[)  ([-1, 1[ [0, 1[) ([1, 2[)"'


@pytest.mark.parametrize(
    ("script", "edges"),
    [
        ("./sync s m", (180, 380, 220, 420)),
        ("./sync s m; ./s date 1 4", (280, 380, 320, 420)),
        ("./sync s m syncTop", (180, 260, 220, 300)),
        ("./sync s m syncBottom", (180, 500, 220, 540)),
        ("./sync s m; ./s dy 0.5", (180, 430, 220, 470)),
        ("./sync s m v", (180, 300, 220, 500)),
        ("./sync s m h; ./s date 1 4; ./s duration 1 2", (300, 380, 500, 420)),
        ("./sync s m hv; ./s date 3 4", (500, 300, 600, 500)),
        ("./sync s m; ./m date 2; ./s date 5 2", (380, 380, 420, 420)),
        ("./sync s m absolute; ./m date 2; ./s date 1 2", (380, 380, 420, 420)),
        ("./sync s m; ./m duration 4; ./s date 1", (280, 380, 320, 420)),
        ("./sync s m; ./m angle 90", (380, 180, 420, 220)),
        ("./sync s m; ./m scale 0.5", (290, 390, 310, 410)),
        (f"./m map {TWO_LINES}; ./sync s m; ./s date 1", (180, 430, 220, 470)),
        (f"./m map rows {TWO_LINES}; ./sync s m:rows; ./s date 3 2", (380, 430, 420, 470)),
        (f"./m map {TWO_LINES}; ./m map del; ./sync s m", (180, 380, 220, 420)),
        ('./m map "([0,1[ [0,1[) ([0,1[)"; ./m map+ "([-1,0[ [0,1[) ([1,2[)"; ./sync s m;'
         "./s date 3 2", (280, 430, 320, 470)),
        ("./sync s m; ./sync s m del", (380, 380, 420, 420)),
        ("./sync s m; ./sync s", (380, 380, 420, 420)),
        ("./sync s m; ./m del", (380, 380, 420, 420)),
    ],
)  # fmt: skip
def test_a_slave_sits_where_its_date_falls(bench, script, edges):
    assert bench.say(PAIR + script).box() == approx(edges, abs=1)


@pytest.mark.parametrize("script", ["./s date 1", "./s date -1 96", "./m show 0", "./m date 1"])
def test_a_slave_outside_its_masters_time_is_hidden(bench, script):
    assert bench.say(PAIR + "./sync s m;" + script).box() is None


def test_a_stretched_slave_breaks_where_the_line_does(bench):
    bench.say(PAIR + f"./m map {TWO_LINES}; ./sync s m hv; ./s date 3 4; ./s duration 3 4")
    red = mask(bench.picture(), RED)
    assert red[500:600, 300:400].all() and red[200:400, 400:500].all()
    assert red.sum() == 300 * 100


def test_a_slave_is_drawn_once_for_each_master(bench):
    bench.say(PAIR + "./n set rect 0.2 0.2; ./n y 0.8; ./sync s m; ./sync s n")
    assert mask(bench.picture(), RED).sum() == 2 * 40 * 40


def test_a_slave_of_a_broken_slave_is_found_on_the_right_line(bench):
    bench.say(PAIR + f"./m map {TWO_LINES}; ./sync s m h; ./s date 3 4; ./s duration 3 4")
    bench.say("./t set rect 0.02 0.02; ./t color blue; ./sync t s; ./t date 5 4")
    assert centre(bench.box(BLUE)) == (300, 450)
    bench.say("./sync t s h; ./t date 7 8; ./t duration 1 4")
    blue = mask(bench.picture(), BLUE)
    assert blue[550:600, 350].all() and blue[200:250, 450].all() and blue.sum() == 100 * 8


def test_maps_count_pixels_letters_and_samples(bench, folder):
    Image.new("RGB", (400, 200), "white").save(folder / "page.png")
    (folder / "page.map").write_text("// one bar\n( [100, 300[ [0, 100[ ) ( [0:0:0, 0:4:0[ )")
    bench.say("./s set rect 0.01 0.01; ./s color red; ./s date 1 4; ./m set img page.png")
    assert centre(bench.say("./m mapf page.map; ./sync s m").box()) == (350, 350)
    bench.say("./signal/y size 100; ./m set graph y; ./m map '([50, 100[) ([0, 1[)'")
    assert centre(bench.box()) == (450, 400)
    bench.say("./m set txt '00\n0000'; ./m fontSize 100; ./m map '([2, 4[ [1, 2[) ([1/4, 1[)'")
    assert centre(bench.box()) == approx((400, 465), abs=1)


@pytest.mark.parametrize("script", ["./sync m s", "./sync m t", "./sync m m", "./sync * *"])
def test_a_cycle_is_refused_and_named(bench, script):
    bench.say(PAIR + "./t set rect 1 1; ./sync s m; ./sync t s")
    assert "that would be a cycle" in bench.refusal(script)
    assert [link[:2] for link in bench.ask("./sync get")] == [("s", "m"), ("t", "s")]


@pytest.mark.parametrize("time", ["3 4", "0.75", '"3/4"', "3/4", "3. 4.", "6 8"])
def test_a_time_may_be_written_many_ways(bench, time):
    assert bench.ask(PAIR + f"./s date {time}; ./s get date") == [("date", 3, 4)]


def test_clocks_add_up_exactly(bench):
    bench.say(PAIR + "./s ddate 1 3;" + "./s clock;" * 960)
    assert bench.ask("./s get date") == [("date", 31, 3)]


def test_a_tempo_moves_an_object_from_when_it_was_given(bench):
    bench.now = 50.0
    bench.say(PAIR + "./sync s m; ./s tempo 60")
    bench.now += 2
    assert centre(bench.box())[0] == 400
    bench.say("./s dtempo -90")
    bench.now += 2
    assert centre(bench.box())[0] == 300
    assert bench.ask("./s get date tempo") == [("date", 1, 4), ("tempo", -30)]


def test_an_object_follows_the_rehearsal_until_told_to_stay(bench):
    bench.say(PAIR + "./sync s m; ./s follow 1; ./s date 1 4")
    assert centre(box(bench.picture(played=0.5)))[0] == 500
    assert centre(bench.say("./s follow 0").box(played=0.0))[0] == 500


def test_a_scene_at_rest_is_not_drawn_again(bench):
    bench.say(PAIR).picture()
    time = bench.scene.time
    assert not bench.painter.advance(time._replace(now=9.0, played=1.0))
    bench.say("./s follow 1").picture()
    assert not bench.painter.advance(time._replace(now=9.0))
    assert bench.painter.advance(time._replace(played=1.0))
