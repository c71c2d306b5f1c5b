"""The one local clock: monotonic seconds, fine on every platform."""

import sys
import time

# Before Python 3.13, monotonic() on Windows ticks only every 15.6 ms.
now = time.perf_counter if sys.platform == "win32" else time.monotonic
