"""Keep scores and set lists, back them up, and sync them with a WebDAV folder.

A SCORE is a title in the library, words that only one score has, or the id that `list` shows.

Example:
  battuta library add ~/Music/Season --tag spring
  battuta library list dvorak --instrument viola
  battuta library setlist add "Spring concert" "Serenade" --tempo 90% --repeats skip
"""

import argparse
from contextlib import closing

from battuta.commands.library import backups, remotes, scores, set_lists
from battuta.verbs import Verbs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    verbs = Verbs(parser)
    for module in (scores, set_lists, remotes, backups):
        module.add_verbs(verbs)


def run(args: argparse.Namespace) -> int | None:
    from library.store import Store

    with closing(Store()) as store:
        status: int | None = args.action(store, args)
        return status
