"""The conductor in a terminal: its links, bar, beat, tempo and stands, and a few keys."""

import io
import shutil
import sys
from collections.abc import Mapping
from typing import Any

import segno

from conductor.node import Conductor
from protocol.errors import BattutaError
from protocol.wire import clipped

KEYS = {
    "a": "again",
    ",": "step -1",
    ".": "step +1",
    "-": "tempo -2",
    "+": "tempo +2",
    "=": "tempo +2",
    "t": "tap",
    "n": "piece next",
}
KEYS_HELP = "space start/stop   a again   , . bar   - + tempo   t tap   n next   Ctrl-C end"
MOST_STANDS_SHOWN = 8


def cue_for(key: str, conductor: Conductor) -> str | None:
    if key == " ":
        return "stop" if conductor.state.transport.legs[-1].playing else "start"
    return KEYS.get(key)


def describe(status: Mapping[str, Any], most_stands: int | None = None) -> list[str]:
    """`Conductor.status` in words, the stands that need a look first."""
    if status["title"] is None:
        lines = [f"{status['name']}: no piece yet"]
    else:
        beats = "".join(
            "●" if i + 1 == status["beat"] else "·" for i in range(status["beats_per_bar"])
        )
        motion = "playing" if status["playing"] else "stopped"
        lines = [
            f"{status['name']}: {clipped(status['title'], 120)}",
            f"{motion}  bar {clipped(status['bar_number'])}  beat {status['beat']} {beats}  "
            f"tempo {status['tempo']:.0f}",
        ]
    stands = sorted(status["stands"], key=lambda s: (s["present"], s["ready"], s["part"]))
    ready = sum(stand["ready"] and stand["present"] for stand in stands)
    lines.append(f"{ready} of {len(stands)} ready" if stands else "no stands yet")
    return lines + [_stand(stand) for stand in stands[:most_stands]]


def _stand(stand: Mapping[str, Any]) -> str:
    link = f"±{stand['error_ms']:.1f} ms, {stand['loss']:.0%} loss"
    condition = link if stand["ready"] else f"not ready, {link}"
    who = f"{stand['part'] or '(no part)':<20} {stand['name']:<16}"
    return f"  {who} {condition if stand['present'] else 'dropped out'}"


class Terminal:
    """Keeps a few lines up to date in place. Into a pipe, it prints only the links and trouble."""

    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._live = sys.stdout.isatty()
        self._shown: list[str] = []
        self._refusal = ""

    def warn(self) -> None:
        """Say what was guessed in reading the scores."""
        for piece in (entry.piece for entry in self._conductor.programme):
            score = self._conductor.score(piece.score)
            for warning in score.warnings if score else ():
                print(clipped(f"{piece.title}: {warning}", 400), file=sys.stderr)

    def greet(self) -> None:
        conductor = self._conductor
        print(f"Conducting {conductor.name!r} at {conductor.url.removeprefix('http://')}")
        for label, link in conductor.links.items():
            print(f"{label.capitalize()}: {link}")
        if self._live:
            print(_codes_side_by_side(conductor.links))
        sys.stdout.flush()

    def press(self, keys: str) -> None:
        for key in keys:
            if words := cue_for(key, self._conductor):
                try:
                    self._conductor.cue(words)
                    self._refusal = ""
                except BattutaError as error:
                    self._refusal = str(error)

    def update(self) -> None:
        conductor = self._conductor
        note = self._refusal
        if not conductor.id:
            note = conductor.trouble or "Waiting for a stand to say where the music is."
        if not self._live:
            if note and [note] != self._shown:
                print(note, file=sys.stderr)
            self._shown = [note]
            return
        width = shutil.get_terminal_size().columns - 1  # a wrapped line would not be erased
        lines = [*describe(conductor.status(), MOST_STANDS_SHOWN), note, KEYS_HELP]
        if (lines := [line[:width] for line in lines]) != self._shown:
            erase = f"\x1b[{len(self._shown)}F\x1b[J" if self._shown else ""
            print(erase + "\n".join(lines), flush=True)
            self._shown = lines


def _codes_side_by_side(links: Mapping[str, str]) -> str:
    columns = []
    for label, link in links.items():
        segno.make(link, error="l", micro=False).terminal(text := io.StringIO(), 2, True)
        rows = text.getvalue().splitlines()
        columns.append([label.capitalize().center(len(rows[0])), *rows])
    height = max(map(len, columns), default=0)
    padded = [rows + [" " * len(rows[0])] * (height - len(rows)) for rows in columns]
    return "\n".join("    ".join(row) for row in zip(*padded, strict=True))
