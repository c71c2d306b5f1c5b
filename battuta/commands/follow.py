"""Print where in a part a recording is, as CSV: time,quarter every 10 ms.

This is what a stand does when it scrolls by ear.

Example:
  battuta follow corpus:bach/bwv66.6 take.flac --part alto
"""

import argparse
import sys

from battuta.commands._listening import SCORE_HELP, add_audio_and_part, open_part, show_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help=SCORE_HELP)
    add_audio_and_part(parser)


def run(args: argparse.Namespace) -> None:
    from performer.listening.follower import ScoreFollower
    from performer.listening.tracker import track

    _, _, part = open_part(args)
    follower = ScoreFollower(part)
    header = "time,quarter\n"  # not before the file has proved to be audio
    progress = None if sys.stdout.isatty() else show_progress
    for frames in track(args.audio, args.a4, progress=progress):
        rows = zip(frames.time.tolist(), follower.feed(frames), strict=True)
        sys.stdout.write(header + "".join(f"{time:.4f},{at.quarter:.4f}\n" for time, at in rows))
        header = ""
