"""Send live MIDI to another machine, or play what one sends. Lost packets leave no wrong notes.

Example:
  battuta midi receive --port 5004
  battuta midi send prelude.mid --to 192.168.1.20:5004
"""

import argparse
import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from battuta import arguments
from battuta.verbs import Verbs, tell
from machine import clock
from machine.trace import Trace
from protocol.errors import BattutaError
from protocol.midi_state import Timed
from protocol.midi_wire import DEFAULT_BUFFER_SECONDS, LONGEST_BUFFER_SECONDS
from protocol.pacing import DEFAULT_ACCURACY


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = Verbs(parser)
    send = verbs.add("send", _send, "send Roland --to 192.168.1.20:5004")
    send.add_argument("source", metavar="MIDI-FILE-OR-PORT", help="part of a port's name will do")
    send.add_argument("--to", type=arguments.address, required=True, metavar="HOST:PORT")
    send.add_argument(
        "--accuracy",
        type=arguments.number(0, 1),
        default=DEFAULT_ACCURACY,
        metavar="FRACTION",
        help="the share of the time that the receiver should be right (default: %(default)s)",
    )
    arguments.add_trace(send)

    receive = verbs.add("receive", _receive, "receive --port 5004")
    receive.add_argument("--port", type=arguments.port, required=True, metavar="N")
    receive.add_argument(
        "--from", dest="sender", metavar="HOST", help="take only this sender (default: the first)"
    )
    receive.add_argument(
        "--buffer",
        type=arguments.number(0, 1000 * LONGEST_BUFFER_SECONDS),
        default=round(1000 * DEFAULT_BUFFER_SECONDS),
        metavar="MS",
        help="how long late packets are waited for (default: %(default)s)",
    )
    where = receive.add_mutually_exclusive_group()
    where.add_argument("--out", metavar="PORT", help="play on this MIDI port")
    where.add_argument("--wav", type=Path, metavar="FILE", help="write the sound to a file")
    receive.add_argument("--soundfont", type=Path, metavar="SF2", help="play with these sounds")
    receive.add_argument("--headless", action="store_true", help="use no sound card")
    arguments.add_seconds(receive)
    arguments.add_trace(receive)

    verbs.add("ports", _ports, "ports")


def run(args: argparse.Namespace) -> None:
    with ExitStack() as opened:
        args.action(args, opened)


def _send(args: argparse.Namespace, opened: ExitStack) -> None:
    """Send a MIDI file or port."""
    from machine import network
    from sound import midi_udp
    from sound.relay import Transmitter

    if not args.to[1]:
        raise BattutaError("--to needs the port that the receiver listens on, not 0")
    to = network.resolve(args.to[0]), args.to[1]
    udp = opened.enter_context(network.udp_socket())
    transmitter = Transmitter(args.source, args.accuracy, _tracer(args.trace, opened))
    opened.callback(transmitter.close)
    length = f" ({transmitter.seconds:.0f} s)" if transmitter.seconds else ""
    tell(f"sending {transmitter.name}{length} to {to[0]}:{to[1]}")
    midi_udp.send(transmitter, udp, to, tell)


def _receive(args: argparse.Namespace, opened: ExitStack) -> None:
    """Play what a sender sends."""
    from machine import network
    from sound import midi_udp
    from sound.relay import Playout

    until = clock.now() + (math.inf if args.seconds is None else args.seconds)
    pairing = midi_udp.Pairing(args.sender and network.resolve(args.sender), tell)
    network.udp_socket(args.port).close()  # fail before a WAV file is overwritten
    perform, trace = _performer(args, opened), _tracer(args.trace, opened)

    def play(due: list[Timed]) -> None:
        for _, message in due:
            trace(message)
        perform(due)

    playout = opened.enter_context(closing(Playout(args.buffer / 1000, play)))
    udp = opened.enter_context(network.udp_socket(args.port))
    tell(f"listening on {network.addresses()[0]}:{udp.getsockname()[1]}")
    midi_udp.receive(playout, udp, pairing, until)


def _performer(args: argparse.Namespace, opened: ExitStack) -> Callable[[list[Timed]], None]:
    if args.out is not None:
        from sound import ports

        port = opened.enter_context(closing(ports.open_output(args.out, tell)))
        return lambda due: port.send(message for _, message in due)

    from sound.speaker import Outputs, Speaker

    speaker = Speaker(Outputs(args.headless, args.wav, args.soundfont), tell)
    opened.callback(speaker.close)
    speaker.wake()
    return speaker.perform


def _ports(args: argparse.Namespace, opened: ExitStack) -> None:
    """List the MIDI ports."""
    from sound import ports

    rows = [f"in   {name}" for name in ports.input_names()]
    rows += [f"out  {name}" for name in ports.output_names()]
    print("\n".join(rows) or "no MIDI ports")


def _tracer(path: Path | None, opened: ExitStack) -> Callable[[bytes], None]:
    if not path:
        return lambda message: None
    trace = opened.enter_context(closing(Trace(path)))
    return lambda message: trace.write({"t": clock.now(), "midi": list(message)})
