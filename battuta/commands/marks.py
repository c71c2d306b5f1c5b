"""List pencil marks, print a part with them, or move them to a corrected edition.

Examples:
  battuta marks list
  battuta marks pdf corpus:mozart/k155/movement1 --part viola --out viola.pdf
"""

import argparse
import json
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from battuta.arguments import number
from battuta.verbs import Verbs
from protocol.errors import BattutaError
from protocol.marks.layer import EVERY_PART, NAMES

if TYPE_CHECKING:
    from library.marks.book import Book

SCORE = "a file, a title in the library, or corpus:"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = Verbs(parser)
    listing = verbs.add("list", _list, "list quartet.mxl")
    listing.add_argument("score", nargs="?", metavar="SCORE", help=SCORE)
    listing.add_argument("--part", help="a name or number (default: all)")
    listing.add_argument("--json", action="store_true")

    pdf = verbs.add("pdf", _pdf, "pdf quartet.mxl --part viola --out viola.pdf")
    pdf.add_argument("score", metavar="SCORE", help=SCORE)
    pdf.add_argument("--part", help="a name or number (default: the one that you have marked)")
    pdf.add_argument("--out", type=Path, required=True, metavar="PDF")
    pdf.add_argument("--hide", action="append", default=[], choices=NAMES, help="leave a layer out")
    pdf.add_argument("--paper", type=str.lower, default="a4", choices=("a4", "letter"))
    pdf.add_argument("--zoom", type=number(0.5, 2), default=1, metavar="FACTOR")
    pdf.add_argument("--transpose", type=int, default=0, metavar="N", help="semitones up")

    move = verbs.add("move", _move, "move quartet.mxl corrected.mxl")
    move.add_argument("old", metavar="OLD-SCORE")
    move.add_argument("new", metavar="NEW-SCORE")

    key = verbs.add("key", _key, "key")
    key.add_argument("key", nargs="*", metavar="KEY")


def run(args: argparse.Namespace) -> None:
    from library.marks.book import Book
    from library.store import Store

    with closing(Store()) as store:
        args.action(args, Book(store))


def _list(args: argparse.Namespace, book: "Book") -> None:
    """List the marks in a score, or how many each score has."""
    from library.marks.editions import unmatched
    from library.sources import open_score

    if not args.score:
        return _count(book, as_json=args.json)
    score = open_score(args.score)
    parts = [part.index for part in ([score.find_part(args.part)] if args.part else score.parts)]
    rows = [
        {
            "part": "Every part" if layer.part == EVERY_PART else score.parts[layer.part].name,
            "bar": score.bars[mark.pins[0].bar].number,
            "quarter": mark.pins[0].beat,
            "layer": layer.name,
            "mark": mark.description,
        }
        for layer, mark in book.standing(book.player, score.id, parts)
        if mark.pins[0].bar < len(score.bars)
    ]
    lost = unmatched(book, score.id, book.player, parts if args.part else ())
    if args.json:
        return print(json.dumps({"marks": rows, "unmatched": lost}, indent=2))
    lines = ["{part}, bar {bar}: {mark} ({layer})".format_map(row) for row in rows]
    print("\n".join(lines) or f"No marks in {score.title}.")
    return _print_unmatched(lost)


def _count(book: "Book", *, as_json: bool) -> None:
    from library.catalogue import Catalogue

    counts: dict[str, int] = {}
    for layer in book.layers():
        if layer.is_open_to(book.player) and (n := sum(not m.erased for m in book.read(layer))):
            counts[layer.score] = counts.get(layer.score, 0) + n
    titles = {card.id: card.title for card in Catalogue(book.store).everything()}
    rows = [{"score": s, "title": titles.get(s, s[:12]), "marks": n} for s, n in counts.items()]
    lines = ["{marks:6}  {title}".format_map(row) for row in rows]
    print(json.dumps(rows, indent=2) if as_json else "\n".join(lines) or "No marks yet.")


def _pdf(args: argparse.Namespace, book: "Book") -> None:
    """Print a part with its marks."""
    from library.marks.printing import Print
    from library.sources import open_score
    from machine.folders import write_whole
    from notation.engraving.client import Engraver

    with Engraver() as engraver:
        score = open_score(args.score)
        if args.out.resolve() == score.path.resolve():
            raise BattutaError(f"{args.out}: that is the score itself")
        own = [layer.part for layer in book.layers(score.id) if layer.owner == book.player]
        part = score.find_part(args.part or str(min(own, default=0) + 1))
        job = Print(
            score, part.index, book.player, args.hide, args.paper, args.zoom, args.transpose
        )
        pdf = job.pdf(book, engraver, _progress)
    try:
        write_whole(args.out, pdf)
    except OSError as error:
        raise BattutaError(f"{args.out}: cannot write the PDF: {error.strerror}") from None
    print(f"{part.name} and its marks are in {args.out}")


def _move(args: argparse.Namespace, book: "Book") -> None:
    """Carry marks to a corrected edition."""
    from library.marks.editions import replace_edition
    from library.sources import open_score

    old, new = open_score(args.old), open_score(args.new)
    if old.id == new.id:
        raise BattutaError(f"{args.old} and {args.new} are the same edition")
    moved = replace_edition(book.store, old, new)
    print(f"Marks moved: {moved.moved}")
    _print_unmatched(moved.unmatched)


def _key(args: argparse.Namespace, book: "Book") -> None:
    """Print your key, or use the one from another tablet."""
    before = book.player and book.key
    if args.key:
        book.adopt("".join(args.key))
    if before and before != book.key:
        print(f"Your earlier marks stay under the key {before}.", file=sys.stderr)
    print(book.key)


def _progress(step: str) -> None:
    if sys.stderr.isatty():
        print(f"{step:12}", end="\r", file=sys.stderr)


def _print_unmatched(lines: list[str]) -> None:
    if lines:
        print("With no place in this edition:", *lines, sep="\n  ")
