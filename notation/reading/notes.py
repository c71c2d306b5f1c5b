"""The notes that a part sounds, in play order."""

from dataclasses import replace
from fractions import Fraction

from notation.reading.score import Score
from notation.reading.written import Note, Written, written_notes
from protocol.timeline import Timeline

__all__ = ["Note", "notes"]

# Rounded tuplets leave a gap of less than this many quarters between tied notes.
TIE_GAP = Fraction(1, 16)


def notes(score: Score, part: int, timeline: Timeline) -> list[Note]:
    """By quarter, then pitch, with ties joined. Cue notes and grace notes take no time."""
    bars = written_notes(score, part)
    sounding: list[Note] = []
    tied: dict[int, list[int]] = {}  # by pitch, the places in `sounding` of notes held on
    for index, bar in enumerate(timeline.bars):
        jumped = index > 0 and timeline.bars[index - 1].written != bar.written - 1
        for written in bars[bar.written]:
            note = replace(written.note, quarter=bar.start + written.note.offset, bar=index)
            place = _held(tied.get(note.midi, []), sounding, note)
            # A tie into a first ending says nothing about the second, unless that ends one too.
            if place is not None and (written.tie_stops or not jumped or note.offset):
                tied[note.midi].remove(place)
                sounding[place] = _joined(sounding[place], note)
            else:
                place = len(sounding)
                sounding.append(note)
            _hold(tied, written, place)
    return sorted(sounding, key=lambda note: (note.quarter, note.midi))


def _hold(tied: dict[int, list[int]], written: Written, place: int) -> None:
    if written.tie_starts:
        held = tied.setdefault(written.note.midi, [])
        held[:] = [*held[-7:], place]  # ties that never end must not pile up


def _held(places: list[int], sounding: list[Note], note: Note) -> int | None:
    """The tied note that ends where this one begins; in its own voice, if there is a choice."""
    touching = [
        place
        for place in places
        if abs(sounding[place].quarter + sounding[place].length - note.quarter) < TIE_GAP
    ]
    return min(touching, key=lambda place: sounding[place].voice != note.voice, default=None)


def _joined(first: Note, second: Note) -> Note:
    return replace(
        first,
        length=second.quarter + second.length - first.quarter,
        slurred=second.slurred,
        staccato=second.staccato,
        fermata=first.fermata or second.fermata,
    )
