"""The library's screens on the stand and the podium, and conducting a set list."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from conductor.node import Conductor
    from performer.feed import Feed
    from performer.stand.stand import Stand


def equip_stand(args: Namespace, stand: "Stand") -> None:
    from performer.library.tool import LibraryTool

    def join() -> "Feed":
        from performer.link import Link

        return Link(stand.store, args.rehearsal, args.conductor, args.code, args.name)

    stand.add_tool(LibraryTool(stand, join))


def conductor_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--set-list", metavar="NAME", help="play this set list of the library, after any SCORE"
    )


def equip_conductor(args: Namespace, conductor: "Conductor") -> None:
    from conductor.library.librarian import Librarian
    from conductor.library.routes import add_routes
    from library.shelving import find_set_list, open_set_list

    librarian = Librarian(conductor)
    if args.set_list is not None:
        set_list = find_set_list(conductor.store, args.set_list)
        librarian.put_on(set_list.name, open_set_list(conductor.store, set_list))
    add_routes(conductor, librarian)
