"""The process that runs verovio and resvg, which hold the GIL for whole calls and can crash.

It answers pickled calls on its standard input, and ends when that closes, as it does when its
parent dies in any way.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from notation.engraving.view import View
from protocol.errors import BattutaError

NICENESS = 3  # behind the frame loop; but at 10, a busy machine left a stand with no music
PATIENCE_SECONDS = 300.0  # a job that takes longer is stuck, even on a small and busy computer


@dataclass(frozen=True, slots=True)
class Order:
    """What to engrave."""

    key: str
    path: Path = field(compare=False)
    piece: bytes = field(compare=False)
    view: View = field(compare=False)


class CrashError(BattutaError):
    """A job ended the worker, or failed in a way that nobody foresaw."""


class Worker:
    """The parent's end. One thread makes the calls; any may close."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise CrashError("the engraver is closed")
            try:
                self.process = self.process or _spawn()
            except OSError as error:
                raise BattutaError(f"the engraver cannot start: {error.strerror}") from None
            return self.process

    def call(self, job: str, *arguments: object, seconds: float = PATIENCE_SECONDS) -> Any:
        """Run one of `jobs`, or any `module:function`, in a new process if the last one died."""
        process = self.start()
        assert process.stdin is not None and process.stdout is not None
        watchdog = threading.Timer(seconds, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            pickle.dump((job, arguments), process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self._bury()
            raise CrashError("the engraver crashed or took too long") from None
        finally:
            watchdog.cancel()
        if isinstance(answer, BattutaError):
            raise answer
        return answer

    def close(self) -> None:
        self._closed = True
        self._bury()

    def _bury(self) -> None:
        with self._lock:
            process, self.process = self.process, None
        if process is not None:
            process.kill()
            process.wait()
            for pipe in filter(None, (process.stdin, process.stdout)):
                with contextlib.suppress(OSError):
                    pipe.close()


def _spawn() -> subprocess.Popen[bytes]:
    # In a group of its own, so that Ctrl-C reaches only the parent, which then ends it.
    apart: dict[str, Any]
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
        apart = {"creationflags": flags | subprocess.CREATE_NO_WINDOW}
    else:
        apart = {"process_group": 0}
    # -P keeps the current folder, which may hold a `notation` of the user's, off the path.
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.append({root!r}); import {__name__} as worker; worker.serve()"
    pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code], stdin=pipe, stdout=pipe, stderr=quiet, **apart
    )


def serve() -> None:
    if sys.platform != "win32":
        os.nice(NICENESS)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what native code prints must not get between the answers
    from notation.engraving import jobs

    while True:
        try:
            job, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            answer = (resolve_name(job) if ":" in job else getattr(jobs, job))(*arguments)
        except BattutaError as error:
            answer = BattutaError(str(error))
        except Exception as error:
            answer = CrashError(f"the engraver failed ({type(error).__name__}: {error})")
        pickle.dump(answer, answers)
        answers.flush()
