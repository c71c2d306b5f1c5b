"""Run a rehearsal: own the tempo and the position, and serve the scores to every stand.

A SCORE is a file, a title in the library, or corpus: and a path in music21's corpus.

Example:
  battuta conduct overture.mxl symphony.mxl --name "Tuesday strings"
"""

import argparse
import asyncio
import math
import sys
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from battuta import arguments, features
from library.store import Store
from machine import clock, keyboard
from machine.trace import Trace
from protocol.pacing import DEFAULT_ACCURACY

if TYPE_CHECKING:
    from conductor.node import Conductor

TICK_SECONDS = 1 / 60
TICKS_PER_UPDATE = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scores", nargs="*", metavar="SCORE", help="the programme")
    parser.add_argument("--name", default="Rehearsal", help="what players see when they choose")
    parser.add_argument(
        "--port", type=arguments.port, metavar="N", help="for UDP and HTTP (default: 4747, if free)"
    )
    parser.add_argument("--code", default="", help="only players who know it can join")
    parser.add_argument(
        "--accuracy",
        type=arguments.number(0.5, 1),
        default=DEFAULT_ACCURACY,
        metavar="FRACTION",
        help="the share of time that stands must have the right state (default: %(default)s)",
    )
    parser.add_argument(
        "--take-over", action="store_true", help="go on from where another conductor's stands are"
    )
    arguments.add_key(parser)
    arguments.add_seconds(parser)
    arguments.add_trace(parser)
    features.call("conductor_arguments", parser)


def run(args: argparse.Namespace) -> None:
    deadline = clock.now() + (math.inf if args.seconds is None else args.seconds)
    with ExitStack() as stack:
        trace = stack.enter_context(closing(Trace(args.trace))) if args.trace else None
        conductor = build(args, store := Store(), arguments.given_key(args, store))
        try:
            asyncio.run(_conduct(conductor, trace, deadline))
        except KeyboardInterrupt:
            print(file=sys.stderr)  # Ctrl-C is the usual way to end a rehearsal


def build(args: argparse.Namespace, store: Store, key: str | None) -> "Conductor":
    from conductor.node import Conductor
    from library.sources import open_score

    conductor = Conductor(
        args.name,
        store,
        port=args.port,
        code=args.code,
        accuracy=args.accuracy,
        key=key,
        take_over=args.take_over,
    )
    for name in args.scores:
        conductor.add(open_score(name))
    features.call("equip_conductor", args, conductor)
    return conductor


async def _conduct(conductor: "Conductor", trace: Trace | None, deadline: float) -> None:
    from conductor.terminal import Terminal

    terminal = Terminal(conductor)
    async with conductor.running():
        terminal.warn()
        terminal.greet()
        with keyboard.keys() as pressed:
            while (now := clock.now()) < deadline and not conductor.switchboard.superseded:
                tick = int(now / TICK_SECONDS)
                if trace:
                    trace.write(_traced(conductor, now))
                terminal.press(pressed())
                if tick % TICKS_PER_UPDATE == 0:
                    terminal.update()
                # The half keeps a timer that fires a hair early from landing in the same tick.
                await asyncio.sleep((tick + 1.5) * TICK_SECONDS - clock.now())
    if conductor.switchboard.superseded:
        print("Another conductor has taken over this rehearsal.", file=sys.stderr)


def _traced(conductor: "Conductor", now: float) -> dict[str, object]:
    at = conductor.position(now + conductor.clock_offset) if conductor.id else None
    return {
        "t": now,
        "quarter": at.quarter if at else None,
        "bar": at.bar.written if at else None,
        "playing": bool(at and at.playing),
    }
