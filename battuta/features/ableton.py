"""`conduct --link`."""

import argparse
from collections.abc import AsyncIterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from conductor.node import Conductor


def conductor_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--link", action="store_true", help="let Ableton Link apps follow")


def equip_conductor(args: argparse.Namespace, conductor: "Conductor") -> None:
    if not args.link:
        return
    import asyncio

    from conductor.link_bridge import lead_link, require_link

    async def bridge(_: object) -> AsyncIterator[None]:
        task = asyncio.create_task(lead_link(conductor))
        yield
        task.cancel()

    require_link()
    conductor.app.cleanup_ctx.append(bridge)
