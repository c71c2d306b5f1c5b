"""Reads the notes of the parts that are to sound, away from the thread that makes the sound."""

import threading
from collections.abc import Callable, Collection, Mapping

from notation.reading.notes import notes
from notation.reading.score import Score
from protocol.errors import BattutaError
from protocol.piece import Piece
from protocol.timeline import Timeline
from sound.accompaniment import NO_LINES, Line, Note

PIZZICATO = 45  # in General MIDI
STACCATO = 0.5  # of the written length
BREATH_QUARTERS = 0.06  # left before the next note, unless slurred, so that repeated notes speak


def line_of(score: Score, part: int, timeline: Timeline) -> Line:
    played = []
    for note in notes(score, part, timeline):
        start, length = float(note.quarter), float(note.length)
        if not (note.slurred or note.fermata):
            length *= STACCATO if note.staccato else 1.0
            length -= min(BREATH_QUARTERS, length / 8)
        program = None if note.unpitched else score.parts[part].program
        if 0 <= note.midi < 128 and length > 0:
            sound = PIZZICATO if note.pizzicato else program
            played.append(Note(start, start + length, note.midi, note.velocity, sound))
    return sorted(played, key=lambda note: note.start)


class Lines:
    def __init__(self, score: Callable[[Piece], Score | None], complain: Callable[[str], None]):
        """`score` must not wait, and gives None until a piece's score is there."""
        self._score, self._complain = score, complain
        self._read: tuple[str, Mapping[int, Line]] = ("", NO_LINES)  # a piece's id, and its lines
        self._reader: threading.Thread | None = None

    def of(self, piece: Piece, wanted: Collection[int]) -> Mapping[int, Line]:
        """Those that have been read, at once. The rest follow."""
        read, lines = self._read
        lines = lines if read == piece.id else NO_LINES
        missing = [part for part in wanted if part not in lines and part < len(piece.parts)]
        busy = self._reader and self._reader.is_alive()
        if missing and not busy and (score := self._score(piece)) and score.id == piece.score:
            self._reader = threading.Thread(
                target=self._add, args=(score, piece, dict(lines), missing), daemon=True
            )
            self._reader.start()
        return lines

    def _add(self, score: Score, piece: Piece, lines: dict[int, Line], parts: list[int]) -> None:
        for part in parts:
            try:
                lines[part] = line_of(score, part, piece.timeline)
            except BattutaError as error:
                lines[part] = []
                self._complain(f"{piece.parts[part]} cannot be played: {error}")
        self._read = piece.id, lines
