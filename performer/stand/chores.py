"""Work that may wait for the disk, kept off the frame loop."""

import queue
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

PATIENCE_SECONDS = 3.0  # at exit, for what is still to be saved

Job = tuple[Callable[[], Any], Callable[[Any], object] | None]


class Chores:
    """One thread that works in order. Results and errors come back through `ready`."""

    def __init__(self, name: str) -> None:
        self.ready: deque[Callable[[], object]] = deque()  # for the frame loop to call
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        # Not an executor: Python would wait at exit for one that is stuck, and Ctrl-C with it.
        self._thread = threading.Thread(target=self._work, name=name, daemon=True)
        self._thread.start()

    def add(self, work: Callable[[], Any], done: Callable[[Any], object] | None = None) -> None:
        self._jobs.put((work, done))

    def close(self) -> None:
        self._jobs.put(None)
        self._thread.join(PATIENCE_SECONDS)

    def _work(self) -> None:
        while job := self._jobs.get():
            work, done = job
            try:
                result = work()
            except Exception as error:
                self.ready.append(partial(_raise, error))
            else:
                if done:
                    self.ready.append(partial(done, result))


def _raise(error: Exception) -> None:
    raise error
