"""`battuta library backup` and `restore`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from battuta.verbs import Verbs, tell

if TYPE_CHECKING:
    from library.store import Store

FILES_PER_REPORT = 200


def add_verbs(verbs: Verbs) -> None:
    parser = verbs.add("backup", back_up, "backup season.zip")
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--with-keys", action="store_true", help="also the control keys, with which one can conduct"
    )
    parser = verbs.add("restore", restore, "restore season.zip")
    parser.add_argument("file", type=Path, metavar="FILE")


def back_up(store: "Store", args: argparse.Namespace) -> None:
    """Write all scores, set lists, marks, takes and settings to one file."""
    from library import backup

    tally = backup.back_up(store, args.file, with_keys=args.with_keys, progress=_progress)
    print(f"Saved {tally} to {args.file}.")
    for name in tally.damaged:
        tell(f"Left out, because its file is damaged or missing here: {name}")
    if tally.keys:
        tell("It holds your control key: whoever has this file can conduct your rehearsals.")
    else:
        tell("It holds no control key and no password, but it does hold your private marks.")


def restore(store: "Store", args: argparse.Namespace) -> None:
    """Add all that a backup holds. What is newer here stays."""
    from library import backup

    print(f"Restored {backup.restore(store, args.file, progress=_progress)}.")


def _progress(done: int, total: int) -> None:
    if done % FILES_PER_REPORT == 0:
        tell(f"{done:,} of {total:,} files")
