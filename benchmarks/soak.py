"""A whole evening of random cues, joins, drops, marks and zooms, with a conductor's crash."""

import argparse
import io
import os
import tempfile
from collections import Counter
from contextlib import redirect_stderr

from tests.evening import Evening
from tests.processes import Nodes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--stands", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Nodes(folder) as nodes:
        os.environ.update(BATTUTA_INTERFACE="127.0.0.1", BATTUTA_HOME=folder)
        with redirect_stderr(io.StringIO()) as notices:
            outcome = Evening(nodes, args.seed).run(args.stands, 60 * args.minutes)
    for notice, count in Counter(notices.getvalue().splitlines()).items():
        print(f"{count} times on a stand: {notice}")
    print(", ".join(f"{event} {count}" for event, count in sorted(outcome.events.items())))
    print(f"wrong bar in {outcome.wrong} of {outcome.frames} frames", end="")
    print(f", for {outcome.longest_wrong:.1f} s at most; not yet engraved in {outcome.undrawn}")
    for when, count in outcome.blame.items():
        print(f"  {count} of them {when}")
    print(f"{outcome.lost_marks} of {outcome.marks} marks lost")
    print("tenth  conductor MB, threads, files  all stands MB, threads, files")
    for tenth, (conductor, stands) in enumerate(outcome.usage, 1):
        print(f"{tenth:>5}  {conductor!s:>28}  {stands!s:>29}")


if __name__ == "__main__":
    main()
