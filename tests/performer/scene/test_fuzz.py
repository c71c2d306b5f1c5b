"""Whatever comes, a scene refuses it or obeys it, can be drawn, and can be saved and loaded."""

import math
import socket
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from performer.scene import saving, script
from performer.scene.files import Folders
from performer.scene.layout import Layout
from performer.scene.maps import read_map
from performer.scene.methods import METHODS
from performer.scene.model import Time
from performer.scene.stage import Stage
from performer.scene.values import Message
from protocol.errors import BattutaError
from protocol.osc import encode_message
from tests.performer.scene.bench import EXAMPLES, Bench
from tests.processes import wait_until

START = """
    ./a set img round.png; ./b set txt 'two\nlines'; ./c set ellipse 0.5 0.5; ./c/a set line xy 1 1
    ./signal/y 0 0.5 -1; ./signal/s set y y y; ./d set graph s; ./sync b a h; ./sync c b
"""


def among(words):
    return st.sampled_from(words.split())


def joined(parts, most):
    return st.lists(parts, max_size=most).map("".join)


extremes = st.sampled_from([0, 0.0, 1, -1, 0.5, 2, 1e-30, 5e-324, 1e-6, 1000, 1e6, -1e6, 2**31])
numbers = extremes | st.integers(-3, 100) | st.floats(-2, 2) | st.floats()
ends = among("-1 0 0.5 1 2 1/4 1/0 0:1:50 80 999999 .00000000000000000001 -999999")
intervals = st.builds("[{}, {}[".format, ends, ends)
pairs = st.builds("({} {}) ({})".format, intervals, intervals | st.just(""), intervals)
maps = joined(pairs, 3)
names = among("a b c d * [ab] {c,d} c/a ghost")
words = among("del h v hv syncTop absolute a b:m c d part y s red 3/4 [1] [0~2] + - xy wa written")
values = st.lists(numbers | words | maps | st.text(max_size=5), max_size=4)
messages = st.one_of(
    st.tuples(names, st.tuples(st.sampled_from(list(METHODS)), numbers)),
    st.tuples(names, st.tuples(among("scale width height angle xorigin duration"), extremes)),
    st.tuples(names, st.tuples(st.just("scroll"), among("a b c d"))),
    st.tuples(names, st.tuples(among("map map+"), pairs)),
    st.tuples(
        names, st.tuples(st.just("set"), among("rect ellipse line polygon"), numbers, numbers)
    ),
    st.tuples(names, st.tuples(st.just("set"), among("txt graph"), words | st.text(max_size=5))),
    st.tuples(st.just("sync"), st.tuples(names, names, among("h v hv syncBottom"))),
    st.tuples(names, st.builds(lambda m, v: (m, *v), among("set get del map date color"), values)),
    st.tuples(among("sync signal/y signal/s signal/*"), values),
    st.tuples(
        among("signal/y signal/s"), st.builds(lambda m, v: (m, *v), among("set size"), values)
    ),
).map(lambda made: Message(f"/ITL/scene/{made[0]}", made[1]))


def saved(bench):
    return script.write(saving.messages(bench.scene, Time(), lambda path: path.name))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(messages, min_size=4, max_size=12), st.booleans())
def test_any_messages_leave_a_scene_that_draws_and_saves(sent, dark):
    bench = Bench(EXAMPLES).say(START)
    for message in sent:
        before, bench.errors = saved(bench), []
        bench.interpreter.apply(message, bench)
        assert not bench.errors or saved(bench) == before
    bench.picture((120, 90), dark=dark)
    again = Bench(EXAMPLES).say(saved(bench))
    assert [n.address for n in again.scene.root.family()] == [
        n.address for n in bench.scene.root.family()
    ]


CHANGES = """
    clock; clock; ddate 1 7; ddate -1 9; date 1 2; duration 1 8; dangle 20; dscale 0.8; dx 0.1;
    dy 0.1; width 0.3; height 0.2; xorigin 1; yorigin 1; fontSize 30; set rect 0.2 0.3;
    map '([0, 1[ [0, 1[) ([1/4, 1[) ([-1, 0[ [0, 1[) ([0, 1/2[)'
"""
steps = st.one_of(
    st.builds("./{} {}".format, among("a b c d"), st.sampled_from(CHANGES.split(";"))),
    st.builds("./sync {} {}".format, among("c d"), st.sampled_from(["a", "a hv", "b h", "b v"])),
)


@given(st.lists(steps, min_size=10, max_size=30))
def test_a_layout_that_slides_its_slaves_agrees_with_one_made_afresh(said):
    bench = Bench().say("./a set rect 1 1;" + START.replace("./a set img round.png;", ""))
    kept = Layout(bench.say("./? duration 1 4; ./a duration 1; ./sync d a h").scene)
    for step in said:
        bench.attempt(f"{step};")
        slid, fresh = (
            [value for spot in layout.spots(Time(), 0j, 800 + 800j) for value in spot[1:6]]
            for layout in (kept, Layout(bench.scene))
        )
        assert slid == pytest.approx(fresh, abs=1e-3)


@given(joined(among("./a /ITL / x set txt 1 - .5e9 ; = $ a ( ) (* *) <? ?> ' \" \\ # [ { } * get")
              | st.sampled_from(" \n") | st.text(max_size=2), 30))  # fmt: skip
def test_any_script_ends_with_errors_of_one_line_that_name_a_line(text):
    for error in Bench().say("./a set rect 1 1").attempt(text):
        assert error.startswith("script, line ") and "\n" not in error


@given(st.lists(st.integers(-(2**31), 2**31) | st.floats().filter(math.isfinite) | st.text()))
def test_what_is_written_is_read_back(values):
    (statement,) = script.parse(script.write([Message("/ITL/scene/a", values)]))
    assert statement.message.values == values


@given(joined(pairs | among("( ) [ , ; / : # // /* */ 1 -") | st.text(max_size=2), 8))
def test_any_map_is_refused_or_reads_again_from_its_own_text(text):
    with suppress(BattutaError):
        read = read_map(text, 2)
        assert read_map(read.text, 2).mapping.pairs == read.mapping.pairs


@pytest.fixture(scope="module")
def stage():
    with (
        closing(Stage(Folders(), error=lambda _: None)) as stage,
        socket.socket(type=socket.SOCK_DGRAM) as udp,
    ):
        udp.bind(("127.0.0.1", 0))
        stage.open(port=0)
        stage.port.numbers |= dict.fromkeys(["outport", "errport"], udp.getsockname()[1])
        stage.send = lambda packet: udp.sendto(packet, stage.port.address)
        yield stage


PACKETS = [
    encode_message("/ITL/scene/a", "ssff", ["set", "rect", 1, 1]),
    encode_message("/ITL/scene/*", "sss", ["get", "x", "date"]),
    encode_message("/ITL/scene/signal/y", "fid", [0.5, 1, 0.25]),
]


@given(st.sampled_from(PACKETS), st.integers(0, 48), st.integers(0, 4), st.binary(max_size=4))
def test_no_damaged_packet_stops_the_port(stage, caplog, packet, at, cut, put):
    stage.scene.root.colour = (0, 0, 0, 0)
    stage.send(packet[:at] + put + packet[at + cut :])
    stage.send(encode_message("/ITL/scene", "ss", ["color", "white"]))
    wait_until(lambda: stage.scene.root.colour[3])
    assert not caplog.records
