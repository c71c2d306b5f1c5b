"""Be a music stand: in the rehearsal that is in sight, or with a SCORE alone.

On the stand, ? shows the keys. Part, mode and zoom are as last time unless given.

Example:
  battuta play --part viola
  battuta play corpus:mozart/k155/movement1 --part "violin 1" --start
"""

import argparse
import gc
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING

from battuta import arguments, features
from protocol import cues
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from library.store import Store
    from performer.feed import Feed

# Features are slow to load. Music from the cache shows first, and the rest is engraved meanwhile.
HEAD_START_SECONDS = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("score", nargs="?", metavar="SCORE", help="a file, a title in the library, or corpus:PATH")
    add("--part", help="a name, or a number from 1")
    arguments.add_rehearsal(parser)
    add("--code", default="", help="the rehearsal's code, if it has one")
    add("--name", default="", help="what the conductor sees this stand called")
    add("--start", action="store_true", help="alone: play as soon as the music shows")
    add("--tempo", metavar="BPM", help="alone: beats a minute, or N%% of the score's tempo")
    add("--mode", choices=("vertical", "horizontal", "page"), help="how the music moves")
    add("--size", type=arguments.size, metavar="WxH", help="of the window, in pixels")
    add("--zoom", type=arguments.number(0.1, 10), metavar="FACTOR", help="kept within 0.3 and 4")
    add("--pedal", metavar="PORT", help="the MIDI input on which pedals arrive")
    add("--headless", action="store_true", help="do all the same with no screen or sound card")
    arguments.add_seconds(parser)
    arguments.add_trace(parser)
    add("--screenshot", type=Path, metavar="PNG", help="save the last frame")
    features.call("stand_arguments", parser)


def run(args: argparse.Namespace) -> None:
    _check(args)
    from notation.engraving.client import Engraver

    with ExitStack() as stack:
        # First, so that its worker starts up while this process loads the rest.
        engraver = stack.enter_context(Engraver())
        from library.store import Store
        from machine.trace import Trace

        store = stack.enter_context(closing(Store()))
        feed, seat = (_solo(args), 0) if args.score else _link(args, store)
        with ExitStack() as until_the_stand_has_it:
            until_the_stand_has_it.callback(feed.close)
            from performer.stand.launch import Forerunner, Narrator, Starter, allow_full_screen
            from performer.stand.stand import Options, Stand
            from performer.stand.window import Window

            window = stack.enter_context(Window(args.size, headless=args.headless))
            trace = Trace(args.trace) if args.trace else None
            options = Options(args.part, args.mode, args.zoom, args.headless, seat)
            stand = stack.enter_context(closing(Stand(feed, store, options, trace, engraver)))
            until_the_stand_has_it.pop_all()
        if args.pedal is None:
            stand.midi.resume()
        else:
            stand.midi.open(args.pedal)
        if not args.headless:
            allow_full_screen(stand, window, resume=not args.size)
        if args.score:
            window.run(stand, HEAD_START_SECONDS, until=stand.desk.visible)
        if args.start:
            stand.add_tool(Starter(stand))
        stand.add_tool(Narrator(stand))
        stand.add_tool(Forerunner(stand))
        features.call("equip_stand", args, stand)
        gc.freeze()  # or each full collection would walk all that was imported, and drop a frame
        window.run(stand, args.seconds, args.screenshot)


def _check(args: argparse.Namespace) -> None:
    if args.score and (args.rehearsal or args.conductor or args.code):
        raise BattutaError("with a SCORE the stand plays alone: leave it out to join a rehearsal")
    if not args.score and (args.start or args.tempo is not None):
        raise BattutaError("--start and --tempo need a SCORE: in a rehearsal the conductor leads")


def _solo(args: argparse.Namespace) -> "Feed":
    from library.sources import open_score
    from performer.solo import Solo

    score = open_score(args.score)
    if args.part is not None:
        score.find_part(args.part)
    solo = Solo(score)
    if args.tempo is not None:
        cues.tempo(args.tempo)  # refuses "-5", which as a cue would be a nudge
        solo.cue(f"tempo {args.tempo.lstrip('+')}")
    return solo


def _link(args: argparse.Namespace, store: "Store") -> tuple["Feed", int]:
    from performer.link import Link

    link = Link(store, args.rehearsal, args.conductor, args.code, args.name)
    return link, link.seat
