"""Tries every way to each conductor that can be found, for `battuta doctor`."""

import math
import socket
from contextlib import ExitStack, suppress

from machine import clock, network
from performer.link.diagnosis import Knock, Trial
from performer.link.lookout import Sighting
from performer.link.remote import Remote
from protocol import wire
from protocol.errors import BattutaError
from protocol.pacing import Meter, Reception
from protocol.wire import Address

SEARCH_SECONDS, KNOCK_SECONDS = 2.5, 1.0
PINGS, PING_SECONDS, LAST_WAIT_SECONDS = 60, 0.025, 0.4
MOST_TRIALS = 6


def survey(remote: Remote, given: Address | None, last: Address | None) -> list[Trial]:
    """Of the `given` address, or else those that zeroconf lists, or else the `last` one joined."""
    with ExitStack() as stack:
        beats: list[bytes] = []
        group = None
        with suppress(BattutaError):
            group = stack.enter_context(network.multicast_listener(wire.MULTICAST))
        for _ in remote.look(SEARCH_SECONDS):
            beats += [datagram for datagram, _ in network.waiting(group)] if group else []
    advertised = remote.lookout.addresses
    addresses = [given] if given else advertised[:MOST_TRIALS] or filter(None, [last])
    return [_trial(remote, address, address in advertised, beats) for address in addresses]


def _trial(remote: Remote, address: Address, advertised: bool, beats: list[bytes]) -> Trial:
    tcp, sightings = _knock(address), _pings(remote, address)
    if not sightings:
        return Trial(address, advertised, tcp)
    meter, pong = Meter(), sightings[0].pong
    for sighting in sightings:
        meter.heard((sighting.returned - sighting.sent) / 2)
    reception = Reception(1 - math.sqrt(len(sightings) / PINGS), meter.reception.lateness)
    heard = None if pong.needs_code else any(pong.rehearsal.encode() in beat for beat in beats)
    return Trial(address, advertised, tcp, wire.clipped(pong.name), reception, heard)


def _pings(remote: Remote, address: Address) -> list[Sighting]:
    began, sightings = clock.now(), []
    for count in range(1, PINGS + 1):
        remote.ping(address)
        until = began + count * PING_SECONDS + (LAST_WAIT_SECONDS if count == PINGS else 0)
        while clock.now() < until:
            sightings += remote.sightings(until - clock.now())
    return [s for s in sightings if s.address == address and s.sent >= began]


def _knock(address: Address) -> Knock:
    try:
        socket.create_connection(address, KNOCK_SECONDS, (network.interface(), 0)).close()
    except ConnectionRefusedError:
        return "refused"
    except OSError:
        return "silent"
    return "answered"
