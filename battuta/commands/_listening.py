"""What `pitch`, `grade` and `follow` share."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from battuta.arguments import number
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from notation.reading.score import Score
    from performer.listening.part import Part

SCORE_HELP = "a file, a title in the library, or corpus:PATH"
BEATS_HELP = "a table of time,quarter that says when the beats fell"


def add_audio_and_part(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO", help="WAV, FLAC, MP3, Ogg or AIFF")
    parser.add_argument("--part", help="a name or number (default: the first)")
    parser.add_argument("--a4", type=number(380, 480), default=440.0, metavar="HZ", help="or 440")
    parser.add_argument(
        "--transpose",
        type=int,
        choices=range(-36, 37),
        default=0,
        metavar="N",
        help="the part was played N semitones higher",
    )


def open_part(args: argparse.Namespace) -> "tuple[Score, int, Part]":
    """The score, the index of the chosen part, and its notes."""
    from library.sources import open_score
    from performer.listening.part import Part

    score = open_score(args.score)
    chosen = score.find_part(args.part or "1")
    part = Part.of(score, chosen.index, transpose=args.transpose)
    if not part.notes:
        raise BattutaError(f"{args.score}: {chosen.name} has no pitched notes to listen for")
    return score, chosen.index, part


def show_progress(share: float) -> None:
    if sys.stderr.isatty():
        print(f"listening: {share:.0%}" if share < 1 else " " * 15, end="\r", file=sys.stderr)
