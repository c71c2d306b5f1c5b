"""A stand that listens, grades and follows, and the podium's view of the sections."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from battuta import arguments
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from conductor.node import Conductor
    from performer.practice.choices import Choices
    from performer.practice.session import Session
    from performer.stand.stand import Stand


def stand_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("listening")
    add = group.add_argument
    add("--listen", action="store_true", help="show the pitch, and grade each passage")
    add("--follow", action="store_true", help="alone or with the baton: scroll as the player plays")
    add("--rubric", choices=("ensemble", "solfege"), help="how to grade (at first: ensemble)")
    add_ear_arguments(group)
    parser.set_defaults(use_session=None)  # `battuta practice` gives a function


def add_ear_arguments(parser: argparse._ActionsContainer) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--audio", type=Path, metavar="FILE", help="listen to this file, played in real time"
    )
    source.add_argument("--microphone", metavar="NAME", help="a part of its name, or its number")
    parser.add_argument("--a4", type=arguments.number(380, 480), metavar="HZ", help="at first: 440")
    parser.add_argument(
        "--graphs",
        type=_graphs,
        metavar="NAMES",
        help="under the staff: pitch, intonation, loudness, pitch+loudness, harmonics; or none",
    )


def equip_stand(args: argparse.Namespace, stand: "Stand") -> None:
    from performer.practice.tool import Practice

    practice = Practice(stand, lambda choices: _session(args, stand, choices))
    if args.a4:
        practice.choices.set_a4(args.a4)
    if args.rubric:
        practice.choices.set_rubric(name=args.rubric)
    if args.graphs is not None:
        practice.choices.set_graphs(args.graphs)
    if args.use_session:
        args.use_session(practice.session)
    elif args.listen or args.follow or args.audio or args.microphone:
        _listen(args, practice.session)


def equip_conductor(_: argparse.Namespace, conductor: "Conductor") -> None:
    from conductor.sections import add_routes

    add_routes(conductor)


def _session(args: argparse.Namespace, stand: "Stand", choices: "Choices") -> "Session":
    from battuta.features.scene import heard_of
    from battuta.features.sound import speaker_of
    from performer.practice.ear import Input
    from performer.practice.session import Session

    microphone = int(args.microphone) if (args.microphone or "").isdecimal() else args.microphone
    source = Input(args.audio, microphone)
    return Session(stand, choices, speaker_of(args, stand), heard_of(stand), source)


def _listen(args: argparse.Namespace, session: "Session") -> None:
    from machine import clock

    session.listen(True)
    session.follow(args.follow)
    # Otherwise the file waits for the music, so that the two begin together.
    if session.ear.tape and session.ear.alone and not (args.start or args.follow):
        session.ear.tape.rewind(clock.now())


def _graphs(text: str) -> list[str]:
    from performer.scene.graphs import GRAPHS

    names = [name for word in text.lower().split(",") if (name := word.strip()) != "none"]
    if unknown := [name for name in names if name not in GRAPHS]:
        raise BattutaError(f"no graph {unknown[0]!r}: there are {', '.join(GRAPHS)}, and none")
    return names
