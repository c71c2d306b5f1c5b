"""A conductor and the four stands of a string quartet, as real nodes, tiled in one window.

With no screen it runs for about 15 seconds, reports how closely the stands keep time, and saves a
picture.

Example:
  battuta demo
  battuta demo corpus:beethoven/opus18no1/movement1 --lan
"""

import argparse
import math
import os
import sys
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from battuta import arguments, features
from battuta.commands import conduct, play
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from performer.stand.window import Window

QUARTET = "corpus:mozart/k155/movement1"
HEADLESS_SIZE = (1680, 1120)
PLAYING_SECONDS, PATIENCE_SECONDS = 12.0, 150.0  # with no screen: of music, and in all
MOST_STANDS = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("score", nargs="?", default=QUARTET, metavar="SCORE", help="default: Mozart, K. 155")
    add("--lan", action="store_true", help="let tablets on the network join")
    add("--headless", action="store_true", help="no window; the default where there is no screen")
    arguments.add_seconds(parser)
    add("--screenshot", type=Path, metavar="PNG", help="save the last frame")


def run(args: argparse.Namespace) -> None:
    if not args.lan:
        os.environ["BATTUTA_INTERFACE"] = "127.0.0.1"
    from battuta.quartet import Quartet
    from conductor.thread import ConductorThread
    from library.keys import keep_control_key, own_control_key
    from library.store import Store
    from machine import network
    from machine.folders import cache_folder
    from notation.engraving.client import Engraver
    from performer.link import Link
    from performer.stand.stand import Options, Stand

    with ExitStack() as stack, suppress(KeyboardInterrupt):
        # The user's parts, marks and library stay as they are; the key is theirs, for `cue`.
        store = stack.enter_context(closing(Store(cache_folder() / "demo")))
        options = _defaults(conduct, "--name", "Demo", "--", args.score)
        key = keep_control_key(store, own_control_key(Store()))
        conductor = conduct.build(options, store, key)
        window, headless = _window(args.headless)
        stack.enter_context(window)
        thread = stack.enter_context(ConductorThread(conductor))
        for label, link in conductor.links.items():
            print(f"{label.capitalize()}: {link}", flush=True)

        engraver = stack.enter_context(Engraver(workers=2))
        stands, address = [], (network.addresses()[0], conductor.port)
        for index in range(min(len(conductor.programme[0].piece.parts), MOST_STANDS)):
            feed = Link(store, conductor=address, name=f"Stand {index + 1}")
            chosen = Options(str(index + 1), headless=headless, seat=feed.seat)
            stands.append(stack.enter_context(closing(Stand(feed, store, chosen, None, engraver))))
            features.call("equip_stand", _defaults(play, *["--headless"] * headless), stands[-1])

        ends_itself = headless and args.seconds is None
        plays_for = PLAYING_SECONDS if ends_itself else math.inf
        quartet = Quartet(thread, stands, reports=headless, plays_for=plays_for)
        picture = args.screenshot or (cache_folder() / "demo.png" if headless else None)
        window.run(quartet, PATIENCE_SECONDS if ends_itself else args.seconds, picture)
        if ends_itself and not quartet.done:
            raise BattutaError(f"the stands were not ready in time: {picture} shows why")
        if picture:
            print(f"Screenshot: {picture}")


def _defaults(command: ModuleType, *words: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    command.add_arguments(parser)
    return parser.parse_args(words)


def _window(headless: bool) -> tuple["Window", bool]:
    from performer.stand.window import Window

    if not headless and os.environ.get("SDL_VIDEODRIVER") not in ("dummy", "offscreen"):
        with suppress(BattutaError):
            return Window(title="Battuta demo"), False
        print("There is no screen, so the demo runs without one.", file=sys.stderr)
    return Window(HEADLESS_SIZE, headless=True), True
