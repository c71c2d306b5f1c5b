"""Types and flags that several commands share."""

import argparse
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from library.store import Store


def number(low: float, high: float = math.inf) -> Callable[[str], float]:
    """A type for argparse: a finite number in a range, with a decimal point or comma."""

    def parse(text: str) -> float:
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high):
            allowed = f"from {low:g} to {high:g}" if high < math.inf else f"of at least {low:g}"
            raise argparse.ArgumentTypeError(f"{text!r} is not a number {allowed}")
        return value

    return parse


def port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def address(text: str) -> tuple[str, int]:
    """HOST:PORT, also as part of a link."""
    host, _, digits = text.removeprefix("http://").partition("/")[0].rpartition(":")
    if not host:
        raise argparse.ArgumentTypeError(f"{text!r} is not HOST:PORT, such as 192.168.1.20:4747")
    return host, port(digits)


def size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{3,4}) *[xX×] *(\d{3,4})", text.strip())
    if not (match and all(200 <= int(side) <= 8192 for side in match.groups())):
        raise argparse.ArgumentTypeError(f"{text!r} is not WxH, each from 200 to 8192")
    return int(match[1]), int(match[2])


def add_seconds(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", type=number(0), metavar="N", help="end after N seconds")


def add_trace(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--trace", type=Path, metavar="FILE", help="write a JSON line a step")


def add_rehearsal(parser: argparse.ArgumentParser) -> None:
    """The flags that say which conductor is meant."""
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--rehearsal", metavar="NAME", help="default: the only one in sight")
    which.add_argument(
        "--conductor", type=address, metavar="HOST:PORT", help="go there without searching"
    )


def add_key(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--key",
        default=os.environ.get("BATTUTA_KEY"),
        help="another machine's control key or podium link, kept from then on (or BATTUTA_KEY)",
    )


def given_key(args: argparse.Namespace, store: "Store") -> str | None:
    from library.keys import keep_control_key

    return keep_control_key(store, args.key) if args.key else None
