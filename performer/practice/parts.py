"""The notes to listen for, spelt as the stand shows them."""

from dataclasses import replace

from notation.engraving.transposing import SEMITONES, STEPS, Shift
from notation.reading.notes import Note, notes
from notation.reading.score import Score
from performer.listening.part import Part
from protocol.piece import Piece


def part_of(score: Score, index: int, piece: Piece, transpose: int) -> Part:
    written = notes(score, index, piece.timeline)
    if transpose:
        written = [_respelt(note, Shift().plus(transpose)) for note in written]
    return Part(written, piece.timeline, transpose)


def written_midi(note: Note) -> int:
    """The pitch that is printed, which is not the one that a clarinet sounds."""
    return 12 * (note.octave + 1) + SEMITONES[max(STEPS.find(note.step), 0)] + round(note.alter)


def _respelt(note: Note, shift: Shift) -> Note:
    octave, step = divmod(7 * note.octave + max(STEPS.find(note.step), 0) + shift.steps, 7)
    natural = replace(note, step=STEPS[step], octave=octave, alter=0)
    return replace(natural, alter=written_midi(note) + shift.semitones - written_midi(natural))
