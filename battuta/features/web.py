"""The podium and the browser stand."""

from argparse import Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from conductor.node import Conductor


def equip_conductor(_: Namespace, conductor: "Conductor") -> None:
    from conductor.web.site import install

    install(conductor)
