"""`battuta library setlist`."""

import argparse
import json
from typing import TYPE_CHECKING

from battuta.verbs import Verbs, print_table, tell

if TYPE_CHECKING:
    from library.set_lists import SetList
    from library.store import Store


def add_verbs(library: Verbs) -> None:
    parser = library.add("setlist", list_all, 'setlist add "Spring concert" serenade')
    verbs = Verbs(parser, required=False)

    parser = _named(verbs.add("show", show, 'setlist show "Spring concert"'))
    parser.add_argument("--json", action="store_true", help="print a list of objects")

    parser = _named(verbs.add("add", add, 'setlist add "Spring concert" serenade --tempo 90%'))
    parser.add_argument("scores", nargs="+", metavar="SCORE", help="a file is added to the library")
    _add_settings(parser)

    example = 'setlist set "Spring concert" 2 --repeats skip --cut 33 48'
    _add_settings(_numbered(verbs.add("set", set_up, example)))

    parser = _numbered(verbs.add("move", move, 'setlist move "Spring concert" 3 1'))
    parser.add_argument("to", type=int, metavar="TO")

    _numbered(verbs.add("drop", drop, 'setlist drop "Spring concert" 2'))
    _named(verbs.add("delete", delete, 'setlist delete "Spring concert"'))


def _named(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("name", metavar="NAME")
    return parser


def _numbered(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    _named(parser).add_argument("number", type=int, metavar="N", help="the piece's place, from 1")
    return parser


def _add_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--tempo", metavar="BPM", help="beats a minute, N%% of the score's tempo, or score")
    add("--beats", metavar="N", help="beats a bar, or score")
    add("--repeats", choices=("take", "skip"))
    add("--order", metavar="TEXT", help='a typed play order such as "1-8 1-7 9-end", or score')
    add(
        "--cut",
        nargs=2,
        action="append",
        default=[],
        metavar=("FROM", "TO"),
        help="leave these out",
    )
    add("--movement", metavar="N", help="the one whose bars --cut names")
    add("--no-cuts", action="store_true", help="forget the cuts saved so far")


def _cues(args: argparse.Namespace) -> list[str]:
    cues = ["cut off"] * args.no_cuts
    for first, last in args.cut:
        cues += [f"movement {args.movement}"] * bool(args.movement) + [f"cut {first} {last}"]
    settings = ("repeats", "order", "beats", "tempo")
    return cues + [f"{name} {value}" for name in settings if (value := getattr(args, name))]


def list_all(store: "Store", args: argparse.Namespace) -> None:
    """List the set lists, or make and change one.

    `battuta conduct --set-list NAME` runs one.
    """
    from library import programmes
    from library.set_lists import SetLists
    from library.wording import counted

    rows = [(each.name, counted(len(each.items), "piece"), "") for each in SetLists(store).all()]
    rows += [
        (each.name, counted(len(each.items), "piece"), "kept from a rehearsal")
        for each in programmes.kept(store).all()
    ]
    print_table(rows)
    if not rows:
        tell("There is no set list yet: see `battuta library setlist add --help`.")


def show(store: "Store", args: argparse.Namespace) -> None:
    """Print a set list's pieces and their settings."""
    from library.shelving import find_set_list

    _print(store, find_set_list(store, args.name), as_json=args.json)


def add(store: "Store", args: argparse.Namespace) -> None:
    """Put pieces at the end of a set list, which is made if it is new."""
    from library.adding import Arrival, shelve
    from library.set_lists import Item, SetLists
    from library.sources import open_score

    scores = [open_score(name) for name in args.scores]
    items = [Item(score.id).after(score, _cues(args)) for score in scores]
    with store.transaction():
        set_list = SetLists(store).append(args.name, items)
        for score in scores:
            shelve(store, Arrival(score, score.path.name))
    _print(store, set_list)


def set_up(store: "Store", args: argparse.Namespace) -> None:
    """Save a piece's tempo, beats, repeats, order or cuts."""
    from library.set_lists import SetLists
    from library.shelving import open_item

    lists = SetLists(store)
    old = lists.named(args.name)
    score, _ = open_item(store, old.items[old.place(args.number)])
    _print(store, lists.change(args.name, args.number, lambda item: item.after(score, _cues(args))))


def move(store: "Store", args: argparse.Namespace) -> None:
    """Move a piece to another place in a set list."""
    from library.set_lists import SetLists

    _print(store, SetLists(store).move(args.name, args.number, args.to))


def drop(store: "Store", args: argparse.Namespace) -> None:
    """Take a piece out of a set list."""
    from library.set_lists import SetLists

    _print(store, SetLists(store).change(args.name, args.number, lambda _: None))


def delete(store: "Store", args: argparse.Namespace) -> None:
    """Delete a set list. Its scores stay in the library."""
    from library.shelving import delete_set_list

    delete_set_list(store, args.name)


def _print(store: "Store", set_list: "SetList", *, as_json: bool = False) -> None:
    from dataclasses import asdict

    from library.shelving import lines_of

    lines = lines_of(store, set_list)
    if as_json:
        print(json.dumps([{"title": line.title, **asdict(line.item)} for line in lines]))
    else:
        print_table([(str(n), line.title, line.settings) for n, line in enumerate(lines, 1)])
