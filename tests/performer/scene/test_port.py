"""A scene driven over UDP by python-osc, as a patch would drive it."""

import socket
import struct
from contextlib import ExitStack, closing

import pygame
import pytest
from pytest import approx
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg
from pythonosc.udp_client import SimpleUDPClient

from machine import network
from performer.scene import port
from performer.scene.face import SceneFace
from performer.scene.files import Folders
from performer.scene.stage import Stage
from protocol.errors import BattutaError
from tests.performer.scene.bench import EXAMPLES, box, centre, mask
from tests.processes import PATIENCE_SECONDS, wait_until

NAVY = (0, 0, 128)


class Patch:
    """Takes replies and errors on free ports of its own, in place of 7001 and 7002."""

    def __init__(self, stack):
        self.stage = stack.enter_context(closing(Stage(Folders([EXAMPLES]), error=lambda _: None)))
        self.stage.open(EXAMPLES / "ball.inscore", port=0)
        self.client = SimpleUDPClient(*self.stage.port.address)
        self.replies, self.errors, self.raw = (stack.enter_context(_udp()) for _ in range(3))
        self.send("/ITL", "outport", self.replies.getsockname()[1])
        self.send("/ITL", "errport", self.errors.getsockname()[1])

    def send(self, address, *values):
        self.client.send_message(address, list(values))

    def ask(self, address, *values):
        self.send(address, *values)
        return _next(self.replies)

    def error(self):
        address, text = _next(self.errors)
        assert address == "error:"
        return text

    def picture(self):
        self.ask("/ITL", "hello")  # all that was sent before has been obeyed
        SceneFace(self.stage.scene).frame(surface := pygame.Surface((800, 800)), 0.0)
        return surface


def _udp():
    udp = socket.socket(type=socket.SOCK_DGRAM)
    udp.bind(("127.0.0.1", 0))
    udp.settimeout(PATIENCE_SECONDS)
    return udp


def _next(udp):
    message = OscMessage(udp.recv(65536))
    return message.address, *message.params


@pytest.fixture
def patch():
    with ExitStack() as stack:
        yield Patch(stack)


def test_the_ball_on_the_words_on_the_score_moves_by_date_and_clock(patch):
    # round.png, 720 by 458, has its corner at (40, 171). Under its staves come the words, 36
    # points at 1.3 to the line, and under them the ball, 24 across.
    def under(x, staff_bottom):
        return approx((40 + x, 171 + staff_bottom + 36 * 1.3 + 12), abs=1)

    assert centre(box(patch.picture())) == under(172, 144)
    patch.send("/ITL/scene/ball", "date", 6, 4)  # the middle of bar 2
    assert centre(box(patch.picture())) == under((444 + 699) / 2, 144)
    for _ in range(47):
        patch.send("/ITL/scene/ball", "clock")
    assert centre(box(patch.picture())) == under(699 - 255 / 96, 144)
    patch.send("/ITL/scene/ball", "clock")  # over the line break
    picture = patch.picture()
    assert centre(box(picture)) == under(130, 373)
    assert mask(picture, NAVY)[170:200, 171 + 373 : 171 + 373 + 47].any()
    patch.send("/ITL/scene/score", "y", -0.25)
    assert centre(box(patch.picture())) == under(130, 373 - 100)
    patch.send("/ITL/scene/ball", "date", 4)
    assert box(patch.picture()) is None


def test_hello_and_get_are_answered(patch):
    ports = [udp.getsockname()[1] for udp in (patch.replies, patch.errors)]
    assert patch.ask("/ITL", "hello") == ("/ITL", *patch.stage.port.address, *ports)
    patch.send("/ITL/scene/b?l[k-m]", "x", 0.5)
    assert patch.ask("/ITL/*/{ball,bat}", "get", "x") == ("/ITL/scene/ball", "x", 0.5)
    assert patch.ask("/ITL/scene/score", "get") == ("/ITL/scene/score", "set", "img", "round.png")


def test_a_bundle_is_obeyed_in_order_and_past_its_bad_message(patch):
    bundle = OscBundleBuilder(IMMEDIATELY)
    for values in (["date", 1, 4], ["set", "gmn", "[c]"], ["ddate", 0.5]):
        bundle.add_content(build_msg("/ITL/scene/ball", values))
    patch.client.send(bundle.build())
    assert patch.error().startswith("/ITL/scene/ball set: Guido notation is not supported")
    assert patch.ask("/ITL/scene/ball", "get", "date") == ("/ITL/scene/ball", "date", 3, 4)


@pytest.mark.parametrize(
    ("packet", "error"),
    [
        (b"hello", "a packet was left out: the packet is not OSC"),
        (b"#bundle\0" + bytes(8) + struct.pack(">i", -4), "does not fit its bundle"),
        (build_msg("/ITL/scene/ball", ["x", 1.0]).dgram[:-4], "/ITL/scene/ball: a message's"),
        (build_msg("/ITL/scene/ball", ["x", b"blob"]).dgram, "not all numbers and strings"),
        (build_msg("/ITL/scene/ball", ["x", float("nan")]).dgram, "nan is not a number"),
        (build_msg("/tempo", [120]).dgram, "/tempo: an address starts with /ITL"),
    ],
)
def test_a_bad_packet_gets_an_error_and_changes_nothing(patch, packet, error):
    patch.raw.sendto(packet, patch.stage.port.address)
    assert error in patch.error()
    assert patch.ask("/ITL/scene/ball", "get", "x") == ("/ITL/scene/ball", "x", 0)


def test_what_comes_faster_than_it_can_be_obeyed_is_dropped_and_told_of(patch, monkeypatch):
    patch.ask("/ITL", "hello")
    monkeypatch.setattr(port, "MOST_WAITING_BYTES", 2000)
    with patch.stage.scene.lock:
        for _ in range(50):
            patch.send("/ITL/scene/ball", "clock")
        wait_until(lambda: patch.stage.port.dropped > 40)
    assert "came too fast" in patch.error()


@pytest.mark.parametrize(("lan", "host"), [(False, "127.0.0.1"), (True, "0.0.0.0")])
def test_the_port_is_off_unless_asked_for_and_on_loopback_unless_asked(monkeypatch, lan, host):
    asked, bound = [], network.udp_socket
    monkeypatch.delenv("BATTUTA_INTERFACE")
    monkeypatch.setattr(
        network, "udp_socket", lambda n, address: asked.append(address) or bound(n, "127.0.0.1")
    )
    with closing(Stage(Folders([EXAMPLES]))) as stage:
        stage.open(EXAMPLES / "ball.inscore")
        assert not asked
        stage.open(port=0, lan=lan)
    assert asked == [host]


def test_a_port_that_is_taken_is_named(patch):
    number = patch.stage.port.address[1]
    with closing(Stage(Folders())) as second, pytest.raises(BattutaError, match=f"{number} is in"):
        second.open(port=number)
