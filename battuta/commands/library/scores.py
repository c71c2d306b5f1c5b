"""`battuta library add`, `list`, `edit`, `replace`, `export` and `remove`."""

import argparse
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from battuta.verbs import Verbs, print_table, tell
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from library.adding import Pending
    from library.cards import Card
    from library.store import Store


def add_verbs(verbs: Verbs) -> None:
    parser = verbs.add("add", add, "add ~/Music/Season https://example.org/march.mxl --tag spring")
    parser.add_argument("names", nargs="+", metavar="FILE-FOLDER-OR-URL")
    add_labels(parser)

    parser = verbs.add("list", list_scores, "list dvorak --instrument viola")
    parser.add_argument("words", nargs="*", metavar="WORDS", help="anywhere in the details")
    parser.add_argument("--title", default="", metavar="WORDS")
    parser.add_argument("--composer", default="", metavar="WORDS")
    parser.add_argument("--instrument", action="append", default=[], metavar="NAME")
    parser.add_argument("--tag", action="append", default=[])
    parser.add_argument("--json", action="store_true", help="print a list of objects")

    parser = verbs.add("edit", edit, 'edit serenade --composer "Antonín Dvořák" --tag strings')
    parser.add_argument("score", metavar="SCORE")
    for name in ("title", "composer", "source", "rights"):
        parser.add_argument(f"--{name}", metavar="TEXT")
    parser.add_argument("--tag", action="append", default=[])
    parser.add_argument("--untag", action="append", default=[], metavar="TAG")

    parser = verbs.add("replace", replace, "replace serenade serenade-corrected.mxl")
    parser.add_argument("score", metavar="SCORE")
    parser.add_argument("name", metavar="FILE-OR-URL")

    parser = verbs.add("export", export, "export serenade serenade.mxl")
    parser.add_argument("score", metavar="SCORE")
    parser.add_argument("file", type=Path, metavar="FILE")

    verbs.add("remove", remove, "remove serenade").add_argument("score", metavar="SCORE")


def add_labels(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tag", action="append", default=[], help="give each score this tag")
    parser.add_argument("--rights", default="", metavar="TEXT", help="instead of the file's line")


def add(store: "Store", args: argparse.Namespace) -> int:
    """Add files, folders or addresses. Adding a score twice makes one entry."""
    from library.adding import pending

    return add_each(store, [each for name in args.names for each in pending(store, name)], args)


def add_each(store: "Store", waiting: Sequence["Pending"], args: argparse.Namespace) -> int:
    """One bad file in a folder does not keep out the others."""
    from library.adding import shelve

    failed = 0
    for read in waiting:
        try:
            arrival = read()
        except BattutaError as error:
            tell(f"battuta: {error}")
            failed += 1
            continue
        card, new = shelve(store, arrival, args.tag, args.rights)
        print(f"{'Added' if new else 'Already there:'} {card.label}", flush=True)
        if new and (doubts := arrival.score.warnings):
            more = f" (`battuta inspect {card.short_id}` has {len(doubts) - 1} more)"
            tell(f"  {doubts[0]}{more if doubts[1:] else ''}")
    if failed and len(waiting) > 1:
        tell(f"battuta: {failed} of {len(waiting)} could not be added")
    return 2 if failed else 0


def list_scores(store: "Store", args: argparse.Namespace) -> None:
    """List or search the scores, accents and case aside."""
    from library.catalogue import Catalogue

    cards = Catalogue(store).search(
        " ".join(args.words),
        title=args.title,
        composer=args.composer,
        instruments=args.instrument,
        tags=args.tag,
    )
    if args.json:
        print(json.dumps([card.shown() for card in cards]))
    elif cards:
        print_table([_row(card) for card in cards])
    elif Catalogue(store).search(limit=1):
        tell("No score matches.")
    else:
        tell("The library is empty: see `battuta library add --help`.")


def _row(card: "Card") -> tuple[str, ...]:
    return card.short_id, card.title, card.composer, card.scoring, ", ".join(card.tags)


def edit(store: "Store", args: argparse.Namespace) -> None:
    """Change a score's details, and print them."""
    from library.cards import tidy_tags
    from library.catalogue import Catalogue
    from notation.reading.text import folded

    catalogue = Catalogue(store)
    card, unwanted = catalogue.named(args.score), {folded(tag) for tag in tidy_tags(args.untag)}
    card = catalogue.edit(
        card.id,
        title=args.title,
        composer=args.composer,
        source=args.source,
        rights=args.rights,
        tags=[tag for tag in (*card.tags, *args.tag) if folded(tag) not in unwanted],
    )
    details = {
        "Title": card.title,
        "Composer": card.composer,
        "Parts": ", ".join(card.parts),
        "Tags": ", ".join(card.tags),
        "Source": card.source,
        "Rights": card.rights,
    }
    print_table([(name, text) for name, text in details.items() if text])


def replace(store: "Store", args: argparse.Namespace) -> None:
    """Put a corrected edition in a score's place, and move the marks to it."""
    from library.adding import pending
    from library.catalogue import Catalogue
    from library.shelving import replace_score
    from library.wording import counted

    old, waiting = Catalogue(store).named(args.score), pending(store, args.name)
    if len(waiting) != 1:
        raise BattutaError(f"{args.name}: it holds {len(waiting)} scores, so name one of them")
    moved = replace_score(store, old, waiting[0]())
    print(f"Replaced {old.title}, and moved {counted(moved.moved, 'mark')}.")
    for line in moved.unmatched:
        print(f"No matching bar: {line}")


def export(store: "Store", args: argparse.Namespace) -> None:
    """Write a score's file, exactly as it was added."""
    from library.catalogue import Catalogue
    from machine.folders import write_whole

    catalogue = Catalogue(store)
    score = catalogue.open(catalogue.named(args.score))
    if os.path.lexists(args.file):
        raise BattutaError(f"{args.file}: it exists, so it is left alone")
    try:
        write_whole(args.file, score.path.read_bytes())
    except OSError as error:
        raise BattutaError(f"{args.file}: {error.strerror}") from None


def remove(store: "Store", args: argparse.Namespace) -> None:
    """Take a score and its file off this device. Its marks are kept."""
    from library.catalogue import Catalogue
    from library.shelving import remove_score

    # A few words may fit another score than was meant, and this cannot be undone.
    card = Catalogue(store).named(args.score)
    if not card.is_called(args.score):
        raise BattutaError(f"to remove it, give its whole title or its id: {card.label}")
    remove_score(store, card)
    print(f"Removed {card.label}")
