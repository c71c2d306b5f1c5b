"""From what could be reached, and how, to the likely cause and the cure. Pure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from machine.network import is_virtual
from protocol.pacing import Reception
from protocol.wire import Address

Knock = Literal["answered", "refused", "silent"]  # what a TCP connection met
TOLERABLE = Reception(loss=0.05, lateness=0.1)


class Finding(NamedTuple):
    fine: bool
    fact: str
    cure: str = ""


@dataclass(frozen=True)
class Trial:
    """All that was tried on one conductor."""

    address: Address
    advertised: bool  # by zeroconf
    tcp: Knock
    name: str = ""  # from a pong; empty if none came
    reception: Reception | None = None
    multicast: bool | None = None  # whether its beats were heard; None if it sends none


def about_interfaces(adapters: Mapping[str, str], chosen: str | None) -> Iterator[Finding]:
    outward = {ip: name for ip, name in adapters.items() if not ip.startswith("127.")}
    listed = ", ".join(f"{ip} ({name})" for ip, name in outward.items())
    if chosen and chosen.startswith("127."):
        yield Finding(True, f"BATTUTA_INTERFACE keeps Battuta to this machine ({chosen})")
    elif chosen and chosen not in adapters:
        yield Finding(False, f"BATTUTA_INTERFACE is {chosen}, not an address here", "Unset it.")
    elif chosen or (len(outward) == 1 and not any(map(is_virtual, outward.values()))):
        yield Finding(True, f"this machine is {chosen or listed}")
    elif not outward:
        yield Finding(False, "this machine is on no network", "Join the hall's Wi-Fi.")
    else:
        cure = "If stands cannot join, turn any VPN off or set BATTUTA_INTERFACE to the Wi-Fi's."
        yield Finding(False, f"several interfaces, or a VPN: {listed}", cure)


def about_conductors(trials: list[Trial]) -> Iterator[Finding]:
    # A conductor with several addresses needs only one that works.
    working = {trial.address[1] for trial in trials if trial.name}
    trials = [trial for trial in trials if trial.name or trial.address[1] not in working]
    if not trials:
        yield Finding(
            False,
            "no rehearsal is advertised: none is running, or there is no multicast here",
            "Run `battuta doctor --conductor HOST:PORT` with the address that the conductor shows.",
        )
    for trial in trials:
        yield from _about_reached(trial) if trial.name else [_about_silent(trial)]


def _about_silent(trial: Trial) -> Finding:
    (host, port), firewall = trial.address, "Let Battuta through the firewall on the conductor."
    if trial.tcp == "answered":
        return Finding(False, f"{host} answers on TCP, but UDP port {port} is blocked", firewall)
    if trial.tcp == "refused":
        return Finding(
            False,
            f"{host} is there, but no conductor runs on port {port}",
            "Start `battuta conduct`, or check the port that it shows.",
        )
    heard = "is advertised but" if trial.advertised else "is not advertised and"
    return Finding(
        False,
        f"{host}:{port} {heard} does not answer: isolated clients, a firewall or a wrong address",
        f"Turn off client (AP) isolation on the router, and avoid guest networks. {firewall}",
    )


def _about_reached(trial: Trial) -> Iterator[Finding]:
    host, port = trial.address
    yield Finding(True, f"{trial.name!r} answers at {host}:{port}")
    if trial.tcp != "answered":
        fact = f"TCP port {port} is blocked, so scores cannot be fetched"
        yield Finding(False, fact, "Let Battuta through the firewall on the conductor.")
    if not trial.advertised:
        cure = f"Allow multicast (mDNS) on the router, or use `--conductor {host}:{port}`."
        yield Finding(False, "no multicast: zeroconf does not find it", cure)
    elif trial.multicast is False:
        cure = "Stands do not need them. For Max or Pure Data, turn off IGMP snooping."
        yield Finding(False, "its multicast beats do not arrive", cure)
    if reception := trial.reception:
        fact = f"{reception.loss:.0%} loss, and delays up to {1000 * reception.lateness:.0f} ms"
        fine = reception.loss <= TOLERABLE.loss and reception.lateness <= TOLERABLE.lateness
        cure = "Move the access point into sight, use 5 GHz, and wire the conductor to it."
        yield Finding(fine, fact, "" if fine else cure)
