import socket

import pytest

from conductor.node import Conductor
from conductor.thread import ConductorThread
from library.store import Store
from performer.link.diagnosis import Trial, about_conductors, about_interfaces
from protocol.pacing import Reception
from tests.relay import Relay
from tests.simulation import HOSTILE

HERE = ("192.0.2.7", 4747)


def faults(findings):
    found = [finding for finding in findings if not finding.fine]
    assert all(finding.cure for finding in found)
    return " ".join(finding.fact for finding in found)


@pytest.mark.parametrize(
    ("trials", "cause"),
    [
        ([], "no rehearsal is advertised"),
        ([Trial(HERE, True, "silent")], "isolated clients"),
        ([Trial(HERE, False, "refused")], "no conductor runs"),
        ([Trial(HERE, True, "silent", "Strings")], "TCP port 4747 is blocked"),
        ([Trial(HERE, True, "answered", "Strings", multicast=False)], "multicast beats"),
    ],
)
def test_each_fault_is_named(trials, cause):
    assert cause in faults(about_conductors(trials))


def test_one_working_address_of_several_is_enough():
    working = Trial(HERE, True, "answered", "Strings", Reception(0.01, 0.02), True)
    assert not faults(about_conductors([Trial(("192.0.2.8", 4747), True, "silent"), working]))


def test_a_vpn_or_no_network_at_all_is_pointed_out():
    adapters = {"127.0.0.1": "lo", "192.0.2.7": "wlan0"}
    assert not faults(about_interfaces(adapters, None))
    assert "VPN" in faults(about_interfaces(adapters | {"198.51.100.2": "tun0"}, None))
    assert "no network" in faults(about_interfaces({"127.0.0.1": "lo"}, None))


def test_the_command_finds_loss_missing_multicast_and_a_blocked_port(nodes, name, home):
    conductor = Conductor(name, Store(), port=0)
    with (
        ConductorThread(conductor),
        Relay(conductor.port, HOSTILE) as relay,
        socket.create_server(("127.0.0.1", 0)) as only_tcp,
    ):
        ports = conductor.port, relay.address[1], only_tcp.getsockname()[1]
        doctors = [nodes.start("doctor", "--conductor", f"127.0.0.1:{port}") for port in ports]
        assert [doctor.wait(60) for doctor in doctors] == [0, 0, 0]
    well, lossy, blocked = (doctor.output for doctor in doctors)
    assert f"{name!r} answers" in well
    assert "multicast" not in well
    assert "no multicast" in lossy
    assert "Move the access point" in lossy
    assert f"UDP port {ports[2]} is blocked" in blocked
