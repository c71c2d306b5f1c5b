"""Runs `jobs` one after another in a second process, where they hold no lock that a frame needs."""

from collections.abc import Callable
from functools import partial
from typing import Any

from notation.engraving.worker import CrashError, Worker
from performer.stand.chores import Chores
from performer.stand.stand import Stand
from protocol.errors import BattutaError

PATIENCE_SECONDS = 1800.0  # an hour's take, on a slow tablet


class Helper:
    def __init__(self, stand: Stand) -> None:
        self._stand, self._worker, self._chores = stand, Worker(), Chores("takes")

    def run(
        self,
        job: Callable[..., Any],
        *arguments: object,
        done: Callable[[Any], object],
        failed: Callable[[], object] = lambda: None,
    ) -> None:
        """The job is given the store's folder first. Both callbacks come on the frame loop."""
        stand, name = self._stand, f"{job.__module__}:{job.__name__}"

        def work() -> None:
            try:
                home = stand.store.folder.absolute()
                answer = self._worker.call(name, home, *arguments, seconds=PATIENCE_SECONDS)
            except BattutaError as error:
                crashed = isinstance(error, CrashError)
                words = "That could not be done, but the take is kept." if crashed else str(error)
                stand.soon(partial(stand.notify, words, 8.0))
                stand.soon(failed)
            else:
                stand.soon(partial(done, answer))

        self._chores.add(work)

    def close(self) -> None:
        self._worker.close()
        self._chores.close()
