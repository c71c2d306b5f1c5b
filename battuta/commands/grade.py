"""Grade a recording against a part: pitch and rhythm for every note, and comments.

With none of --tempo, --beats and --follow, the score's own tempo is taken.

Example:
  battuta grade corpus:bach/bwv66.6 take.flac --part alto --tempo 72 --image grades.png
"""

import argparse
import json
import sys
from pathlib import Path

from battuta.arguments import number
from battuta.commands._listening import (
    BEATS_HELP,
    SCORE_HELP,
    add_audio_and_part,
    open_part,
    show_progress,
)
from protocol.errors import BattutaError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=SCORE_HELP)
    add_audio_and_part(parser)
    beat = parser.add_mutually_exclusive_group()
    beat.add_argument("--tempo", type=number(10, 600), metavar="BPM", help="a steady beat")
    beat.add_argument("--beats", type=Path, metavar="CSV", help=BEATS_HELP)
    beat.add_argument("--follow", action="store_true", help="go by the player's own tempo")
    parser.add_argument(
        "--start",
        type=number(-1e5, 1e5),
        metavar="SECONDS",
        help="when the first bar begins in the recording, or how much later than --beats says",
    )
    parser.add_argument(
        "--passage", action="store_true", help="grade only the notes that --beats covers"
    )
    parser.add_argument("--rubric", choices=("ensemble", "solfege"), default="ensemble")
    parser.add_argument("--cents", type=number(1, 50), metavar="N", help="in tune (default: 30)")
    parser.add_argument("--ms", type=number(10, 300), metavar="N", help="in time (default: 80)")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one JSON object")
    form.add_argument("--csv", action="store_true", help="print a row for each note")
    parser.add_argument("--image", type=Path, metavar="PNG", help="draw the grades under the notes")


def run(args: argparse.Namespace) -> None:
    from performer.listening.beats import Beats, read_beats
    from performer.listening.comments import comments, summary
    from performer.listening.grades import Rubric
    from performer.listening.grading import grade

    _check(args)
    score, index, part = open_part(args)
    beats = read_beats(args.beats) if args.beats else Beats.steady(part.timeline, args.tempo)
    limits = {name: limit for name in ("cents", "ms") if (limit := getattr(args, name))}
    report = grade(
        part,
        args.audio,
        None if args.follow else beats.later(args.start or 0),
        Rubric(args.rubric, **limits),
        args.a4,
        beats.span if args.passage else None,
        find_start=not (args.beats or args.follow) and args.start is None,
        progress=show_progress,
    )
    if args.json:
        print(json.dumps(report.to_plain() | {"comments": comments(report)}))
    else:
        sys.stdout.write(report.csv() if args.csv else summary(report))
    if args.image:
        from performer.listening.picture import save_picture

        save_picture(report, score, index, score.piece(), args.image)


def _check(args: argparse.Namespace) -> None:
    if args.passage and not args.beats:
        raise BattutaError("--passage needs --beats")
    if args.follow and args.start is not None:
        raise BattutaError("--follow finds the start by ear: leave out --start")
    if args.rubric == "solfege" and (args.cents or args.ms):
        raise BattutaError("--cents and --ms are for the ensemble rubric: solfege's are fixed")
    if args.image and args.image.suffix.lower() != ".png":
        raise BattutaError(f"{args.image}: the picture is a PNG, so its name must end in .png")
