"""What commands with several verbs share: how those are declared, and how they print."""

import argparse
import inspect
import sys
from collections.abc import Callable, Sequence

Action = Callable[..., int | None]
WIDEST_COLUMN = 56  # letters


class Verbs:
    def __init__(self, parser: argparse.ArgumentParser, *, required: bool = True) -> None:
        self._command = " ".join(parser.prog.split()[:2])
        self._verbs = parser.add_subparsers(required=required, metavar="VERB")

    def add(self, name: str, action: Action, example: str) -> argparse.ArgumentParser:
        """The action's docstring is its help, and parsing leaves it in `args.action`."""
        text = inspect.getdoc(action) or ""
        summary = text.partition("\n")[0].rstrip(".")
        parser: argparse.ArgumentParser = self._verbs.add_parser(
            name,
            help=summary[:1].lower() + summary[1:],
            description=f"{text}\n\nExample:\n  {self._command} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        parser.set_defaults(action=action)
        return parser


def tell(text: str) -> None:
    """Progress and advice, which are no result."""
    print(text, file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [min(max(map(len, column)), WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            _fitted(cell, width) for cell, width in zip(row[:-1], widths, strict=False) if width
        )
        print("  ".join([*cells, row[-1]]).rstrip())


def _fitted(cell: str, width: int) -> str:
    return cell.ljust(width) if len(cell) <= width else cell[: width - 1] + "…"
