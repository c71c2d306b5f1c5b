"""Print the pitch of a recording as CSV: time,hz every 10 ms, with 0 for no pitch.

A score helps to pick one player out of a section. A wrong note still shows as played.

Example:
  battuta pitch take.flac --score corpus:bach/bwv66.6 --part alto --beats take.csv
"""

import argparse
import sys
from pathlib import Path

from battuta.commands._listening import (
    BEATS_HELP,
    SCORE_HELP,
    add_audio_and_part,
    open_part,
    show_progress,
)
from protocol.errors import BattutaError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_audio_and_part(parser)
    parser.add_argument("--score", metavar="SCORE", help=SCORE_HELP)
    parser.add_argument("--beats", type=Path, metavar="CSV", help=BEATS_HELP)


def run(args: argparse.Namespace) -> None:
    import numpy as np

    from performer.listening.beats import read_beats
    from performer.listening.tracker import track
    from performer.listening.units import midi_to_hz

    register = None
    if args.score:
        _, _, part = open_part(args)
        register = part.register(read_beats(args.beats).quarter_at) if args.beats else part.anywhere
    elif args.beats or args.part or args.transpose:
        raise BattutaError("--beats, --part and --transpose need --score")
    header = "time,hz\n"  # not before the file has proved to be audio
    progress = None if sys.stdout.isatty() else show_progress
    for frames in track(args.audio, args.a4, register, progress):
        hz = np.nan_to_num(midi_to_hz(frames.pitch, args.a4))
        rows = zip(frames.time.tolist(), hz.tolist(), strict=True)
        sys.stdout.write(header + "".join(f"{time:.4f},{hz:.6g}\n" for time, hz in rows))
        header = ""
