"""The conductor's own click and accompaniment, and the live MIDI that it sends to stands."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import suppress

from aiohttp import web

from conductor.node import Conductor
from protocol.midi_wire import TOPIC, Report
from protocol.pacing import Reception
from protocol.wire import clipped
from sound.lines import Lines
from sound.mixer import Mixer
from sound.playhead import View
from sound.relay import Transmitter

ROLL_CALL_SECONDS = 0.25


def accompany(conductor: Conductor, mixer: Mixer) -> None:
    """Have a mixer's speaker follow the rehearsal, and know who is absent."""
    speaker = mixer.speaker
    lines = Lines(lambda piece: conductor.store.file(piece.score), speaker.complain)

    def publish() -> None:
        # The sound has a thread of its own, so it is handed a whole view and never looks at ours.
        piece, state = conductor.piece, conductor.state
        a4_hz = state.notices.get("a4", 440)
        view = View(piece, state.transport, conductor.clock_offset, a4_hz) if piece else None
        seat()
        speaker.follow(lambda: view, lines.of)

    def seat() -> None:
        parts = conductor.piece.parts if conductor.piece else ()
        taken = {clipped(seat.report.part) for seat in conductor.roster.present(conductor.now())}
        present = {i for i, name in enumerate(parts) if clipped(name) in taken}
        if parts != mixer.parts or present != mixer.present:
            mixer.seat(parts, present)

    conductor.watch(publish)
    _while_running(conductor, seat, speaker.close)


def broadcast(conductor: Conductor, transmitter: Transmitter) -> None:
    """Send live MIDI to the stands that listen. A file begins when the first one does."""

    def roll_call() -> None:
        listeners = conductor.roster.listeners(TOPIC, conductor.now())
        if not (heard := [seat.report.reception for seat in listeners]):
            return
        worst = Reception(max(one.loss for one in heard), max(one.lateness for one in heard))
        transmitter.hear(Report(worst), len(heard))
        if not transmitter.started:
            loop = asyncio.get_running_loop()
            transmitter.start(
                lambda datagram: loop.call_soon_threadsafe(conductor.broadcast, TOPIC, datagram)
            )

    _while_running(conductor, roll_call, transmitter.close)


def _while_running(
    conductor: Conductor, often: Callable[[], None], at_the_end: Callable[[], None]
) -> None:
    async def repeat() -> None:
        while True:
            often()
            await asyncio.sleep(ROLL_CALL_SECONDS)

    async def context(_: web.Application) -> AsyncIterator[None]:
        task = asyncio.create_task(repeat())
        yield
        task.cancel()
        at_the_end()
        with suppress(asyncio.CancelledError):
            await task

    conductor.app.cleanup_ctx.append(context)
