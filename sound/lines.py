"""Reads the notes of the parts that are to sound, away from the thread that makes the sound."""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from protocol.errors import BattutaError
from protocol.piece import Piece
from sound.accompaniment import NO_LINES, Line, Note

if TYPE_CHECKING:
    from notation.reading.notes import Note as WrittenNote

PIZZICATO = 45  # in General MIDI
STACCATO = 0.5  # of the written length
BREATH_QUARTERS = 0.06  # left before the next note, unless slurred, so that repeated notes speak


def line_of(written: Iterable["WrittenNote"], program: int) -> Line:
    """A part's notes as a player would give them."""
    played = []
    for note in written:
        start, length = float(note.quarter), float(note.length)
        if not (note.slurred or note.fermata):
            length *= STACCATO if note.staccato else 1.0
            length -= min(BREATH_QUARTERS, length / 8)
        if 0 <= note.midi < 128 and length > 0:
            sound = None if note.unpitched else PIZZICATO if note.pizzicato else program
            played.append(Note(start, start + length, note.midi, note.velocity, sound))
    return sorted(played, key=lambda note: note.start)


class Lines:
    def __init__(
        self, score_file: Callable[[Piece], Path | None], complain: Callable[[str], None]
    ) -> None:
        """`score_file` must not wait, and gives None until a piece's score is there."""
        self._score_file, self._complain = score_file, complain
        self._read: tuple[str, Mapping[int, Line]] = ("", NO_LINES)  # a piece's id, and its lines
        self._reader: threading.Thread | None = None

    def of(self, piece: Piece, wanted: Collection[int]) -> Mapping[int, Line]:
        """Those that have been read, at once. The rest follow."""
        read, lines = self._read
        lines = lines if read == piece.id else NO_LINES
        missing = [part for part in wanted if part not in lines and part < len(piece.parts)]
        busy = self._reader and self._reader.is_alive()
        if missing and not busy and (path := self._score_file(piece)):
            self._reader = threading.Thread(
                target=self._add, args=(path, piece, dict(lines), missing), daemon=True
            )
            self._reader.start()
        return lines

    def _add(self, path: Path, piece: Piece, lines: dict[int, Line], parts: list[int]) -> None:
        # A silent stand shows its first line without waiting for these.
        from notation.reading.notes import notes
        from notation.reading.score import read_score

        lines |= dict.fromkeys(parts, ())  # so that what fails is not tried at every block
        try:
            score = read_score(path)
            for part in parts:
                lines[part] = line_of(notes(score, part, piece.timeline), score.parts[part].program)
        except BattutaError as error:
            self._complain(f"the parts cannot be played: {error}")
        finally:
            self._read = piece.id, lines
