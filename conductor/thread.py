"""A conductor on a thread of its own, for a program whose main thread has other work."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, Self, TypeVar

from conductor.node import Conductor

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class ConductorThread:
    def __init__(self, conductor: Conductor) -> None:
        self.conductor = conductor
        self._started: Future[asyncio.AbstractEventLoop] = Future()
        self._ended = asyncio.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve()), name="conductor", daemon=True
        )

    def __enter__(self) -> Self:
        self._thread.start()
        self._started.result()
        return self

    def __exit__(self, *_: object) -> None:
        self._started.result().call_soon_threadsafe(self._ended.set)
        self._thread.join()

    def call(
        self,
        function: Callable[Arguments, Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Run a function on the conductor's loop, and wait for its result."""

        async def run() -> Result:
            return function(*args, **kwargs)

        return asyncio.run_coroutine_threadsafe(run(), self._started.result()).result()

    async def _serve(self) -> None:
        try:
            async with self.conductor.running():
                self._started.set_result(asyncio.get_running_loop())
                await self._ended.wait()
        except Exception as error:
            if self._started.done():
                raise
            self._started.set_exception(error)
