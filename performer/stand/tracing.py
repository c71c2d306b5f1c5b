"""A stand's `--trace`: a row a frame, written behind the frame loop."""

from functools import partial
from typing import Any

from machine.trace import FLUSH_SECONDS, Trace
from performer.feed import Moment
from performer.stand.chores import Chores
from performer.stand.desk import Desk
from protocol.errors import BattutaError


def trace_row(now: float, moment: Moment | None, desk: Desk) -> dict[str, Any]:
    position = moment.position if moment else None
    return {
        "t": now,
        "quarter": position.quarter if position else None,
        "bar": position.bar.written if position else None,
        "playing": bool(position and position.playing),
        "scroll": round(desk.view.offset, 3) if desk.view else 0.0,
        "visible": desk.visible(),
    }


class Tracer:
    def __init__(self, trace: Trace) -> None:
        self._trace, self._chores = trace, Chores("trace")
        self._rows: list[dict[str, Any]] = []

    def add(self, row: dict[str, Any]) -> None:
        self._rows.append(row)
        if row["t"] - self._rows[0]["t"] >= FLUSH_SECONDS / 3:
            self._hand_over()
        if self._chores.ready:
            self._chores.ready.popleft()()  # only a failure comes back

    def close(self) -> None:
        self._hand_over()
        self._chores.add(self._trace.close)
        self._chores.close()

    def _hand_over(self) -> None:
        self._chores.add(partial(self._write, self._rows))
        self._rows = []

    def _write(self, rows: list[dict[str, Any]]) -> None:
        try:
            for row in rows:
                self._trace.write(row)
        except OSError as error:
            raise BattutaError(f"cannot write the trace: {error.strerror}") from None
