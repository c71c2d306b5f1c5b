"""A click and the missing players on a stand or the conductor, and live MIDI between them."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from battuta import arguments
from sound.mix import LONGEST_DELAY_MS, SUBDIVISIONS

if TYPE_CHECKING:
    from conductor.node import Conductor
    from performer.stand.stand import Stand
    from sound.mixer import Mixer
    from sound.speaker import Speaker


def stand_arguments(parser: argparse.ArgumentParser) -> None:
    _add_arguments(parser, "others").add_argument(
        "--hear-midi", action="store_true", help="play what the conductor sends with --midi"
    )


def conductor_arguments(parser: argparse.ArgumentParser) -> None:
    _add_arguments(parser, "absent").add_argument(
        "--midi", metavar="MIDI-FILE-OR-PORT", help="send this live to every stand that listens"
    )


def equip_stand(args: argparse.Namespace, stand: "Stand") -> None:
    speaker_of(args, stand)


def speaker_of(args: argparse.Namespace, stand: "Stand") -> "Speaker":
    """The stand's one speaker, which follows its music and closes with it."""
    from performer.sound.tool import SoundTool

    for tool in stand.tools:
        if isinstance(tool, SoundTool):
            return tool.speaker

    mixer = _mixer(args, stand.headless, stand.notify)
    stand.on_close(mixer.speaker.close)
    stand.add_tool(tool := SoundTool(stand, mixer))
    _obey_flags(args, mixer.speaker)  # after the tool, whose remembered settings they overrule
    if args.hear_midi:
        tool.hear_midi(True)
    return mixer.speaker


def equip_conductor(args: argparse.Namespace, conductor: "Conductor") -> None:
    from conductor import sounding
    from conductor.web.mixer import add_routes
    from sound.relay import Transmitter

    if args.midi is not None:
        sounding.broadcast(conductor, Transmitter(args.midi, args.accuracy))
    mixer = _mixer(args, False, _say)
    if conductor.programme:
        mixer.check([part for entry in conductor.programme for part in entry.piece.parts])
    _obey_flags(args, mixer.speaker)
    sounding.accompany(conductor, mixer)
    add_routes(conductor, mixer)


def _add_arguments(parser: argparse.ArgumentParser, missing: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("sound")
    group.add_argument("--click", action="store_true", help="click on every beat")
    group.add_argument("--click-count-in", action="store_true", help="click only the count-in")
    group.add_argument("--subdivide", type=int, choices=SUBDIVISIONS, help="clicks a beat")
    group.add_argument(
        "--accompany",
        default="",
        metavar="PARTS",
        help=f"play these parts: names or numbers between commas, `all`, or `{missing}`",
    )
    player = group.add_mutually_exclusive_group()
    player.add_argument("--soundfont", type=Path, metavar="SF2", help="play with these sounds")
    player.add_argument("--midi-out", metavar="PORT", help="play on this MIDI port")
    group.add_argument("--wav", type=Path, metavar="FILE", help="write the sound to a file instead")
    group.add_argument(
        "--sound-delay",
        type=arguments.number(0, LONGEST_DELAY_MS),
        metavar="MS",
        help="allow for Bluetooth headphones that sound this much late",
    )
    return group


def _mixer(args: argparse.Namespace, headless: bool, complain: Callable[[str], None]) -> "Mixer":
    from sound.mixer import Mixer
    from sound.speaker import Outputs, Speaker

    outputs = Outputs(headless, args.wav, args.soundfont, args.midi_out)
    return Mixer(Speaker(outputs, complain), args.accompany)


def _obey_flags(args: argparse.Namespace, speaker: "Speaker") -> None:
    if args.sound_delay is not None:
        speaker.latency = args.sound_delay / 1000
    speaker.mix = replace(
        speaker.mix,
        click=args.click or bool(args.subdivide),
        count_in=args.click_count_in,
        subdivide=args.subdivide or speaker.mix.subdivide,
    )


def _say(trouble: str) -> None:
    print(f"battuta: {trouble}", file=sys.stderr)
