"""Give the conductor a cue, and return once it is accepted.

cues:
  start [--count-in BARS]   stop   again   hold   release   tap   status [--json]
  goto 57 | C | [12] | C-4 | 9@2     a bar, a mark, four before it, the second time
  step +N|-N   letter +N|-N   movement N   piece N|next|previous
  tempo BPM|N%|score|+N|-N   ramp TEMPO BARS   beats N|score   fermatas wait|pass
  loop FROM TO [FASTER%]   loop off   repeats skip|take   order 1-8 1-16|score
  cut FROM TO   cut off   baton STAND|back   say TEXT   tell PARTS TEXT   a4 HZ

Example:
  battuta cue goto C
  battuta cue start --count-in 1
"""

import argparse
import json

from battuta.arguments import add_key, add_rehearsal, given_key
from machine import clock
from protocol.cues import Cue
from protocol.errors import BattutaError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("cue", metavar="CUE", help="one of the words above")
    parser.add_argument("words", nargs="*", metavar="WORD", help="what follows it")
    parser.add_argument("--count-in", metavar="BARS", help="with start and again")
    parser.add_argument("--json", action="store_true", help="with status")
    add_rehearsal(parser)
    add_key(parser)


def run(args: argparse.Namespace) -> None:
    given_at = clock.now()  # a tap is timed here, not after the search
    words = _words(args)

    from library.store import Store
    from performer.link.remote import Remote

    store = Store()
    given_key(args, store)
    with Remote(store) as remote:
        conductor = remote.find(args.rehearsal, args.conductor)
        if words != "status":
            remote.cue(conductor, words, given_at)
        elif args.json:
            print(json.dumps(remote.status(conductor)))
        else:
            from conductor.terminal import describe

            print("\n".join(describe(remote.status(conductor))))


def _words(args: argparse.Namespace) -> str:
    verb, words = args.cue.lower(), list(args.words)
    if args.count_in is not None:
        if verb not in ("start", "again"):
            raise BattutaError("--count-in goes with start and again")
        words.append(args.count_in)
    if verb == "tell" and words:
        words[0] = f'"{words[0]}"'
    text = " ".join([verb, *words])
    if text != "status":
        Cue.parse(text)
    return text
