"""Draw a part as pictures, one a line: line-001.png, line-002.png, ...

Example:
  battuta engrave corpus:mozart/k155/movement1 --part viola --out viola
"""

import argparse
import re
import sys
from pathlib import Path

from battuta.arguments import number
from protocol.errors import BattutaError

LINE_FILE = re.compile(r"line-\d{3,}\.png")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", metavar="SCORE", help="a file, a title in the library, or corpus:")
    parser.add_argument(
        "--part",
        action="append",
        help="a name or number (default: the first); repeat it for several, or say `all`",
    )
    parser.add_argument(
        "--width", type=number(200, 8000), default=1600, metavar="PX", help="default: 1600"
    )
    parser.add_argument(
        "--zoom", type=number(0.25, 4), default=1, metavar="FACTOR", help="the size of the staff"
    )
    parser.add_argument("--unrolled", action="store_true", help="write out repeats and jumps")
    parser.add_argument("--concert", action="store_true", help="show concert pitch")
    parser.add_argument("--transpose", type=int, default=0, metavar="N", help="semitones up")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="made if need be")


def run(args: argparse.Namespace) -> None:
    from library.sources import open_score
    from notation.engraving.client import Engraver
    from notation.engraving.view import MAX_PIXELS, View

    with Engraver() as engraver:
        score = open_score(args.score)
        names = args.part or ["1"]
        everyone = [name.lower() for name in names] == ["all"]
        parts = score.parts if everyone else [score.find_part(name) for name in names]
        view = View(
            parts=tuple(sorted({part.index for part in parts})),
            width=round(args.width),
            height=MAX_PIXELS,
            zoom=args.zoom,
            density=args.width / View().width,  # a wider picture is a sharper one
            unrolled=args.unrolled,
            concert=args.concert,
            transpose=args.transpose,
        )
        music = engraver.open(score.path, score.piece(), view)
        count = len(music.laid_out().result().lines)
        written = set()
        for index, picture in enumerate([music.drawn(i) for i in range(count)]):
            written.add(_save(args.out / f"line-{index + 1:03}.png", picture.result()))
            if sys.stderr.isatty():
                print(f"line {index + 1} of {count}", end="\r", file=sys.stderr)
        failed = [line for line in music.laid_out(complete=True).result().lines if line.failed]
    # Lines of a longer part that was drawn here before would pass for this one's.
    for path in set(args.out.iterdir()) - written:
        if LINE_FILE.fullmatch(path.name):
            path.unlink()
    for line in failed:
        print(f"battuta: line {line.index + 1} could not be engraved", file=sys.stderr)
    print(f"{count} {'line' if count == 1 else 'lines'} in {args.out}")


def _save(path: Path, png: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(png)
    except OSError as error:
        raise BattutaError(f"{path}: cannot write the picture: {error.strerror}") from None
    return path
