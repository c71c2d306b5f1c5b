"""Print a score's parts, bars and play order, and what was unclear in it.

Example:
  battuta inspect corpus:mozart/k80/movement3
"""

import argparse
import json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help="a file, a library title or corpus:PATH")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--skip-repeats", action="store_true", help="play each passage once")
    parser.add_argument(
        "--order", default="", metavar="TEXT", help='try a typed order, such as "1-8 1-7 9-end"'
    )


def run(args: argparse.Namespace) -> None:
    from library.sources import open_score
    from notation.reading.summary import describe, facts
    from protocol.piece import Order

    score = open_score(args.score)
    timeline = score.piece(Order(args.skip_repeats, args.order)).timeline
    print(json.dumps(facts(score, timeline)) if args.json else describe(score, timeline))
