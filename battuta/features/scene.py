"""A scene over a stand's part: its own, from a script or over OSC, and the conductor's."""

import argparse
import sys
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import TYPE_CHECKING

from battuta import arguments
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from conductor.node import Conductor
    from performer.scene.heard import Heard
    from performer.scene.parcel import Parcel
    from performer.scene.stage import Stage
    from performer.scene.tool import SceneTool
    from performer.stand.stand import Stand

WATCH_SECONDS = 1.0


def stand_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("scene")
    group.add_argument("--scene", type=Path, metavar="SCRIPT", help="show this over the part")
    add_stage_arguments(group)


def conductor_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("scene")
    group.add_argument(
        "--scene", type=Path, metavar="SCRIPT", help="send this to the stands whenever it changes"
    )
    _add_files(group)


def add_stage_arguments(parser: argparse._ActionsContainer) -> None:
    add = parser.add_argument
    add("--itl-port", type=arguments.port, metavar="N", help="take OSC here (INScore's is 7000)")
    add("--itl-lan", action="store_true", help="take it from other machines too")
    _add_files(parser)


def equip_stand(args: argparse.Namespace, stand: "Stand") -> None:
    tool = _tool_of(stand)
    if args.scene or args.itl_port is not None or args.itl_lan:
        stage = open_stage(args, tool.heard)
        stand.on_close(stage.close)
        tool.show(stage.scene)


def heard_of(stand: "Stand") -> "Heard":
    """The stand's one record of what it hears now, which its scenes can name."""
    return _tool_of(stand).heard


def open_stage(args: argparse.Namespace, heard: "Heard | None" = None) -> "Stage":
    from performer.scene.files import Folders
    from performer.scene.stage import Stage

    if args.itl_lan and args.itl_port is None:
        raise BattutaError("--itl-lan needs --itl-port")
    stage = Stage(Folders(_folders(args)), heard)
    try:
        stage.open(args.scene, args.itl_port, args.itl_lan)
    except BaseException:
        stage.close()
        raise
    if stage.port:
        print("The scene takes OSC on {}:{}".format(*stage.port.address), file=sys.stderr)
    return stage


def equip_conductor(args: argparse.Namespace, conductor: "Conductor") -> None:
    from performer.scene import NOTICE

    sent = ""

    def insist() -> None:
        """A rehearsal that is resumed comes with the notice of whatever scene it had before."""
        if conductor.state.notices.get(NOTICE, "") != sent:
            conductor.post(NOTICE, sent or None)

    def send(parcel: "Parcel") -> None:
        nonlocal sent
        for content in parcel.contents:
            conductor.share(content)
        sent = conductor.share(parcel.manifest)
        insist()

    if args.scene:
        conductor.app.cleanup_ctx.append(_sender(args.scene, _folders(args), send))
    if args.scene or not conductor.takes_over:  # who steps in must not take the pages away
        conductor.watch(insist)


def _sender(
    script: Path, folders: list[Path], send: Callable[["Parcel"], None]
) -> Callable[[object], AsyncIterator[None]]:
    """Sends a scene now, and while the conductor runs, again whenever one of its files changes."""
    import asyncio

    from performer.scene.parcel import pack

    async def keep_sending(parcel: "Parcel") -> None:
        said = ""
        while True:
            await asyncio.sleep(WATCH_SECONDS)
            try:
                if parcel.outdated:
                    send(parcel := await asyncio.to_thread(pack, script, folders))
                    said = ""
            except BattutaError as error:  # the stands keep the scene that they have
                if said != (said := str(error)):
                    print(f"battuta: {said}", file=sys.stderr)

    async def while_conducting(_: object) -> AsyncIterator[None]:
        task = asyncio.create_task(keep_sending(first))
        yield
        task.cancel()

    send(first := pack(script, folders))
    return while_conducting


def _add_files(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--files",
        type=Path,
        action="append",
        metavar="DIR",
        help="a folder whose files the scene may use, besides the script's own",
    )


def _folders(args: argparse.Namespace) -> list[Path]:
    if args.scene and not args.scene.is_file():
        raise BattutaError(f"{args.scene}: no such script")
    return ([args.scene.resolve().parent] if args.scene else []) + list(args.files or ())


def _tool_of(stand: "Stand") -> "SceneTool":
    from performer.scene.tool import SceneTool

    for tool in stand.tools:
        if isinstance(tool, SceneTool):
            return tool
    stand.add_tool(made := SceneTool(stand))
    return made
