"""Pencil marks, on the stand and with the conductor."""

from argparse import Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from conductor.node import Conductor
    from performer.stand.stand import Stand


def equip_stand(args: Namespace, stand: "Stand") -> None:
    from performer.marks.tool import MarksTool

    MarksTool(stand)


def equip_conductor(args: Namespace, conductor: "Conductor") -> None:
    from conductor.marks.service import MarksService

    MarksService(conductor)
