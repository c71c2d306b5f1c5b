"""Show pictures, text and signals in musical time, from an INScore script or over OSC.

A message that cannot be obeyed is reported, and the rest go on.

Example:
  battuta scene examples/scene/ball.inscore --itl-port 7000
"""

import argparse
import sys
from contextlib import closing
from pathlib import Path

from battuta import arguments
from battuta.arguments import size
from battuta.features.scene import add_stage_arguments, open_stage


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scene", nargs="?", type=Path, metavar="SCRIPT", help="messages to begin with")
    add_stage_arguments(parser)
    add("--size", type=size, default=(800, 800), metavar="WxH", help="default: 800x800")
    add("--headless", action="store_true", help="do the same work with no screen")
    arguments.add_seconds(parser)
    add("--screenshot", type=Path, metavar="PNG", help="save the last frame")


def run(args: argparse.Namespace) -> None:
    from performer.scene.face import SceneFace
    from performer.stand.window import Window

    if not args.scene and args.itl_port is None:
        print("The scene is empty: give a SCRIPT, or --itl-port 7000.", file=sys.stderr)
    with (
        closing(open_stage(args)) as stage,
        Window(args.size, "Battuta scene", args.headless) as window,
    ):
        window.run(SceneFace(stage.scene), args.seconds, args.screenshot)
