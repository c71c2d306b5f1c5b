"""Check the network, the conductor and the sound devices, and say what to do about each fault.

Run it on the tablet that has the trouble, while the conductor runs.

Example:
  battuta doctor --conductor 192.168.1.20:4747
"""

import argparse
import sys
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from battuta.arguments import address

if TYPE_CHECKING:
    from performer.link.diagnosis import Finding


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--conductor", type=address, metavar="HOST:PORT", help="try this address")


def run(args: argparse.Namespace) -> None:
    for finding in chain(_network(args.conductor), _audio()):
        print(f"{'ok ' if finding.fine else '!! '} {finding.fact}", flush=True)
        if finding.cure:
            print(f"    {finding.cure}", flush=True)


def _network(given: tuple[str, int] | None) -> Iterator["Finding"]:
    from library.store import Store
    from machine import network
    from performer.link import diagnosis
    from performer.link.node import last_address
    from performer.link.remote import Remote
    from performer.link.survey import survey

    adapters, chosen = network.adapters(), network.interface()
    findings = list(diagnosis.about_interfaces(adapters, None if chosen == network.ANY else chosen))
    yield from findings
    if chosen in (network.ANY, *adapters) or findings[0].fine:
        print("Looking for conductors...", file=sys.stderr)
        store = Store()
        known = given and (network.resolve(given[0]), given[1])
        with Remote(store) as remote:
            trials = survey(remote, known, last_address(store.get("link", "0", {})))
        yield from diagnosis.about_conductors(trials)


def _audio() -> Iterator["Finding"]:
    from performer.link.diagnosis import Finding

    try:
        import sounddevice
    except OSError:
        cure = "The stand still scrolls. For sound, install PortAudio (Debian: libportaudio2)."
        yield Finding(False, "no audio: PortAudio is missing", cure)
        return
    for kind, device, use in (
        ("output", "loudspeaker", "click"),
        ("input", "microphone", "listen"),
    ):
        try:
            found = sounddevice.query_devices(kind=kind)
        except (sounddevice.PortAudioError, ValueError):
            cure = f"The stand scrolls but cannot {use}. Plug one in, and allow Battuta to use it."
            yield Finding(False, f"no audio {kind}: no {device} is found", cure)
        else:
            yield Finding(True, f"{device}: {found['name']}, {found['default_samplerate']:.0f} Hz")
