"""The `--trace` file: one JSON object a line."""

import json
from collections.abc import Mapping
from pathlib import Path

from machine import clock
from protocol.errors import BattutaError

FLUSH_SECONDS = 0.1


class Trace:
    def __init__(self, path: Path) -> None:
        try:
            self._file = path.open("w", encoding="utf-8")
        except OSError as error:
            raise BattutaError(f"{path}: cannot write the trace: {error.strerror}") from None
        self._flushed = 0.0

    def write(self, row: Mapping[str, object]) -> None:
        self._file.write(json.dumps(row) + "\n")
        if (now := clock.now()) - self._flushed >= FLUSH_SECONDS:
            self._file.flush()
            self._flushed = now

    def close(self) -> None:
        self._file.close()
