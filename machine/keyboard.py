"""Single key presses from the terminal, without waiting and without Enter."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def _raw_keys() -> Iterator[Callable[[], str]]:
        os.system("")  # has the console obey escape sequences
        yield lambda: msvcrt.getwch() if msvcrt.kbhit() else ""

else:
    import select
    import termios
    import tty

    @contextmanager
    def _raw_keys() -> Iterator[Callable[[], str]]:
        terminal = sys.stdin.fileno()
        if os.tcgetpgrp(terminal) != os.getpgrp():  # a background job would be suspended
            yield str
            return

        def pressed() -> str:
            ready = select.select([terminal], [], [], 0)[0]
            return os.read(terminal, 64).decode(errors="ignore") if ready else ""

        settings = termios.tcgetattr(terminal)
        tty.setcbreak(terminal)
        try:
            yield pressed
        finally:
            termios.tcsetattr(terminal, termios.TCSADRAIN, settings)


@contextmanager
def keys() -> Iterator[Callable[[], str]]:
    """Gives a function that returns what was typed since its last call."""
    try:
        is_ours = sys.stdin.isatty() and (sys.platform == "win32" or os.tcgetpgrp(0) > 0)
    except (OSError, AttributeError, ValueError):
        is_ours = False
    if is_ours:
        with _raw_keys() as pressed:
            yield pressed
    else:
        yield str
