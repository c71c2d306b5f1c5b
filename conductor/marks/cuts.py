"""A cut is marked once: it is kept with the score, and made again at the next rehearsal."""

import asyncio
import sys

from conductor.node import Conductor
from library.marks.cuts import Cuts, keep_cuts, kept_cuts
from protocol.errors import BattutaError


class CutKeeper:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._known: dict[str, Cuts] = {}  # of each score that has been on the stands
        self._stirred = asyncio.Event()
        conductor.watch(self._stirred.set)

    def look_again(self, score: str) -> None:
        """Cuts may have come to this score from an earlier edition."""
        self._known.pop(score, None)
        self._stirred.set()

    async def run(self) -> None:
        while True:
            self._stirred.clear()
            try:
                await self._attend()
            except BattutaError as error:
                print(f"battuta: the cuts are not kept: {error}", file=sys.stderr)
            await self._stirred.wait()

    async def _attend(self) -> None:
        if not (piece := self._conductor.piece):
            return
        store, score, cuts = self._conductor.store, piece.score, piece.order.cuts
        known, self._known[score] = self._known.get(score), cuts
        if known is not None and known != cuts:
            await asyncio.to_thread(keep_cuts, store, score, cuts)
        elif known is None and not cuts:  # a set list's own cuts, or a resumed run's, come first
            for first, last in await asyncio.to_thread(kept_cuts, store, score):
                self._cut(score, first, last)

    def _cut(self, score: str, first: int, last: int) -> None:
        piece = self._conductor.piece
        if not piece or piece.score != score:
            self._known.pop(score, None)  # the piece has gone by: try again when it comes back
        elif bars := [bar for bar in piece.timeline.bars if first <= bar.written <= last]:
            end = max(bars, key=lambda bar: bar.written)
            self._conductor.cue(f"cut q:{float(bars[0].start)} q:{float(end.start)}")
            self._known[score] = (self._conductor.piece or piece).order.cuts
