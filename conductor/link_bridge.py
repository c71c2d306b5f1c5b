"""Lets Ableton Link apps follow the conductor. They cannot lead: their changes are undone."""

import asyncio
import math

from conductor.node import Conductor
from machine import network
from protocol.errors import BattutaError

STEP_SECONDS = 0.02
SLOWEST, FASTEST = 20.0, 999.0  # Link's own range
PHASE_SECONDS = 0.002  # a smaller error is not worth unsettling every peer


def require_link() -> None:
    if network.interface() != network.ANY:
        raise BattutaError("Ableton Link uses every interface: unset BATTUTA_INTERFACE for --link")
    try:
        import aalink  # noqa: F401
    except ImportError:
        raise BattutaError("--link needs the aalink package: pip install aalink") from None


async def lead_link(conductor: Conductor) -> None:
    """Link's beat is the conductor's beat, and its quantum the bar."""
    from aalink import Link

    link = Link(120)
    link.start_stop_sync_enabled = link.enabled = True
    try:
        while True:
            beat, at = link.beat, conductor.position(conductor.now())
            if at:
                if abs(link.tempo - (tempo := min(max(at.bpm, SLOWEST), FASTEST))) > 0.01:
                    link.tempo = tempo
                if link.playing != at.playing:
                    link.playing = at.playing
                link.quantum = at.beats
                behind = math.remainder(at.beat + at.phase - beat, at.beats)
                if (at.playing or at.counting) and abs(behind) * 60 / at.bpm > PHASE_SECONDS:
                    link.force_beat(link.beat + behind)
            await asyncio.sleep(STEP_SECONDS)
    finally:
        link.enabled = False
