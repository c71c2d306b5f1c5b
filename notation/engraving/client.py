"""Engraving for those who cannot wait: a frame loop, or the conductor's event loop.

A thread for each worker process takes the most urgent need of all open engravings, and meets it
from the cache or from its worker.
"""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from notation.engraving import fonts
from notation.engraving.cache import Shelf, key_of
from notation.engraving.engraving import Engraving, Need, Urgency
from notation.engraving.layout import Line
from notation.engraving.view import View
from notation.engraving.worker import PATIENCE_SECONDS, CrashError, Worker
from protocol.errors import BattutaError
from protocol.piece import Piece

__all__ = ["Engraver", "Engraving"]

SVG_SECONDS = 20.0
PRUNE_EVERY = 500  # files added to the cache


class Engraver:
    """Nothing here waits, but `close`. Any thread may call."""

    def __init__(self, workers: int = 1, most_open: int = 64) -> None:
        self._changed = threading.Condition()
        self._open: dict[str, Engraving] = {}  # the one opened longest ago first
        self._most_open = most_open
        self._errands: deque[tuple[Future[bytes], str, tuple[object, ...]]] = deque()
        self._closed = False
        self._until_pruning = PRUNE_EVERY // 10
        self.workers = [Worker() for _ in range(workers)]
        self._threads = [
            threading.Thread(target=self._serve, args=(worker,), name="engraver", daemon=True)
            for worker in self.workers
        ]
        if not fonts.are_unpacked():  # once on a machine, and beside the reading of the score
            self.workers.append(Worker())
            helper = partial(_unpack_fonts, self.workers[-1])
            self._threads.append(threading.Thread(target=helper, name="fonts", daemon=True))
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def open(self, path: Path, piece: Piece, view: View, near: float = 0.0) -> Engraving:
        """Start on a view of a piece, from the quarter `near`, unless it is open already.

        All who open one view share it, and it stays open until each of them has closed it.
        """
        with self._changed:
            music = self._open.pop(key_of(piece, view), None)
            if music is None or music.closed or music.error:
                music = Engraving(path, piece, view, near, self._changed, self._errand)
            music.hold()
            self._open = {k: m for k, m in self._open.items() if not m.closed} | {music.key: music}
            if self._closed or len(self._open) > self._most_open:
                self._open.pop(next(iter(self._open))).end()
            self._changed.notify_all()
            return music

    def rasterise(self, svg: str, longest: int) -> Future[bytes]:
        """Any SVG as a PNG with a transparent ground, whose longer side is `longest` pixels."""
        return self._errand("rasterise", svg, longest)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            for music in self._open.values():
                music.end()
            while self._errands:
                self._errands.pop()[0].cancel()
            self._open.clear()
            self._changed.notify_all()
        for worker in self.workers:
            worker.close()
        for thread in self._threads:
            thread.join()

    def _errand(self, job: str, *arguments: object) -> Future[bytes]:
        """A job that is no line of an engraving."""
        future: Future[bytes] = Future()
        with self._changed:
            if self._closed:
                future.cancel()
            else:
                self._errands.append((future, job, arguments))
                self._changed.notify_all()
        return future

    def _serve(self, worker: Worker) -> None:
        with suppress(BattutaError):  # the first job will tell
            worker.start()
        while True:
            with self._changed:
                while (task := self._next_task(worker)) is None and not self._closed:
                    self._changed.wait()
            if task is None:
                return
            task(worker)

    def _next_task(self, worker: Worker) -> Callable[[Worker], None] | None:
        needs = [(need, music) for music in self._open.values() if (need := music.need)]
        most = min(needs, key=lambda pair: _rank(worker, *pair), default=None)
        if self._errands and (most is None or most[0].urgency > Urgency.ASKED):
            return partial(_run_errand, *self._errands.popleft())
        if most is None:
            return None
        need, music = most
        music.begin(need)
        music.planner = music.planner or worker
        return partial(self._meet, music, need)

    def _meet(self, music: Engraving, need: Need, worker: Worker) -> None:
        take: Callable[[], None]
        try:
            if need.urgency is Urgency.PLAN:
                layout = Shelf(music.key).plan() or self._make(worker, music, "plan")
                take = partial(music.take_plan, layout)
            else:
                take = partial(music.take_line, *self._line(worker, music, need))
        except BattutaError as error:
            named = isinstance(error, CrashError)
            take = partial(music.fail, f"{music.order.path}: {error}" if named else str(error))
        with self._changed:
            take()
            music.finish(need)

    def _line(self, worker: Worker, music: Engraving, need: Need) -> tuple[Line, bytes | None]:
        shelf, line = Shelf(music.key), music.lines[need.line]
        if not line.failed:
            try:
                if not line.exact:
                    line = shelf.line(line.index) or self._make(
                        worker, music, "measure", line.index
                    )
                if not need.picture:
                    return line, None
                return line, shelf.picture(line.index) or self._make(
                    worker, music, "draw", line.index
                )
            except CrashError:
                line = replace(line, exact=True, failed=True)
        numbers = {bar.written: bar.number for bar in music.piece.timeline.bars}
        first, last = line.bars[0].written, line.bars[-1].written + line.bars[-1].count - 1
        return line, worker.call(
            "apologise", line, [numbers.get(i, f"{i + 1}") for i in (first, last)]
        )

    def _make(self, worker: Worker, music: Engraving, job: str, *arguments: int) -> Any:
        self._until_pruning -= 1
        try:
            if self._until_pruning <= 0:
                self._until_pruning = PRUNE_EVERY
                worker.call("prune", music.order)
            return worker.call(job, music.order, *arguments)
        except CrashError:  # the last worker may have died of something else
            return worker.call(job, music.order, *arguments)


def _rank(worker: Worker, need: Need, music: Engraving) -> tuple[Urgency, bool, Urgency]:
    """In a crowd a worker keeps to its own engravings: another would have to read the part anew."""
    return max(need.urgency, Urgency.NEAR), music.planner not in (None, worker), need.urgency


def _unpack_fonts(worker: Worker) -> None:
    with suppress(BattutaError):  # whoever draws first will try again
        worker.call("unpack_fonts")
    worker.close()


def _run_errand(
    future: Future[bytes], job: str, arguments: tuple[object, ...], worker: Worker
) -> None:
    if future.set_running_or_notify_cancel():
        try:
            seconds = SVG_SECONDS if job == "rasterise" else PATIENCE_SECONDS
            future.set_result(worker.call(job, *arguments, seconds=seconds))
        except BattutaError as error:
            future.set_exception(error)
