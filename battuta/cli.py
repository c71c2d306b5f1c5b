"""The `battuta` command. Only the chosen command's module is imported, so help is instant."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from protocol.errors import BattutaError

COMMANDS = {
    "demo": "a conductor and a string quartet in one window",
    "conduct": "run a rehearsal",
    "play": "be a music stand, in a rehearsal or alone",
    "cue": "tell the conductor to start, stop, go to a bar or change tempo",
    "doctor": "find out why a stand cannot join, see or hear",
    "inspect": "print a score's parts, bars and play order",
    "engrave": "draw a part as pictures, one a line",
    "library": "keep scores and set lists, back them up and sync them",
    "marks": "list pencil marks, or print a part with them as a PDF",
    "practice": "a sight-singing course that listens",
    "pitch": "print the pitch of a recording",
    "grade": "grade a recording against a part, note by note",
    "follow": "print where in a part a recording is",
    "midi": "send or receive live MIDI over the network",
    "scene": "show pictures, text and signals in musical time, driven over OSC",
}
BAD_INPUT, INTERRUPTED = 2, 130


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BattutaError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    # Our arrays are small: idle BLAS threads would only spin and take the other nodes' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a title must not trip over a code page
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except BattutaError as error:
        print(f"battuta: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # `battuta pitch ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _dispatch(words: list[str]) -> int:
    if not words or words[0] in ("-h", "--help", "help"):
        print(_overview())
        return 0
    if words[0] == "--version":
        from importlib.metadata import version

        print(f"battuta {version('battuta')}")
        return 0
    if words[0] not in COMMANDS:
        raise BattutaError(f"no command {words[0]!r}: there are {', '.join(COMMANDS)}")
    command = importlib.import_module(f"battuta.commands.{words[0]}")
    return int(command.run(parser_of(words[0], command).parse_args(words[1:])) or 0)


def parser_of(name: str, command: ModuleType) -> Parser:
    parser = Parser(
        prog=f"battuta {name}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_arguments(parser)
    return parser


def _overview() -> str:
    rows = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    return (
        "usage: battuta COMMAND [--help]\n\n"
        f"A networked music stand.\n\n{rows}\n\n"
        "Example:\n  battuta demo"
    )
