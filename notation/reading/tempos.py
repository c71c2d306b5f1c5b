"""The tempo of every written bar, from marks of any kind."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from notation.reading.model import WrittenBar
from notation.reading.words import Pace, TempoMark

Marks = dict[Fraction, TempoMark]  # of one bar, by offset

DEFAULT = 120.0  # quarters a minute, as in MIDI
SLOWEST, FASTEST = 2.0, 2000.0  # quarters a minute; programs fake a fermata with a very slow one
WALKING = 100  # slower words count no note longer than a quarter


def with_tempos(
    bars: Sequence[WrittenBar], marks: Sequence[Marks], warnings: list[str]
) -> Iterator[WrittenBar]:
    tempo = first = before_endings = DEFAULT
    for index, bar in enumerate(bars):
        if bar.begins:
            tempo = first = _opening(bars, marks, index, warnings) or tempo
        if bar.ending_starts:  # each ending goes on from the bar before the first
            follows_another = index and bars[index - 1].ending and 1 not in bar.ending
            tempo = before_endings = before_endings if follows_another else tempo
        changes = {Fraction(0): tempo}
        for offset, mark in sorted(_trusted(marks, index).items()):
            tempo = _after(mark, bar, tempo, first)
            if offset < bar.length:  # one on the closing barline is the next bar's
                changes[offset] = tempo
        yield replace(bar, tempos=tuple(changes.items()))


def _opening(
    bars: Sequence[WrittenBar], marks: Sequence[Marks], start: int, warnings: list[str]
) -> float | None:
    """A movement's first tempo, which is often printed after the pickup."""
    for index in range(start, min(start + 2, len(bars))):
        for _, mark in sorted(_trusted(marks, index).items()):
            if mark.pace in (Pace.WORD, Pace.METRONOME, Pace.SOUND):
                return _after(mark, bars[index], DEFAULT, DEFAULT)
        if not bars[index].missing:
            break
    if not start:
        warnings.append(f"bar {bars[0].number}: no tempo is given, so ♩ = {DEFAULT:g} is taken")
    return None


def _trusted(marks: Sequence[Marks], index: int) -> Marks:
    """A bar's marks, without words that a figure close by makes exact."""
    if not marks[index]:
        return {}
    near = marks[max(index - 1, 0) : index + 2]
    exact = any(mark.pace >= Pace.METRONOME for mark in marks[index].values())
    # A pickup's "Allegro" belongs with the figure over the first full bar.
    exact |= index == 0 and any(m.pace >= Pace.METRONOME for bar in near for m in bar.values())
    least = Pace.MODULATION if exact else Pace.RATIO
    return {offset: mark for offset, mark in marks[index].items() if mark.pace >= least}


def _after(mark: TempoMark, bar: WrittenBar, tempo: float, first: float) -> float:
    if mark.pace == Pace.FIRST:
        return first
    if mark.pace in (Pace.RATIO, Pace.MODULATION):
        tempo *= mark.value
    elif mark.pace == Pace.WORD:
        # An Allegro in 2/2 is faster than one in 4/4 but not twice as fast: meet halfway.
        unit = math.sqrt(min(bar.metre.beats))
        tempo = round(mark.value * (unit if mark.value >= WALKING else min(unit, 1)))
    else:
        tempo = mark.value
    return round(min(max(float(tempo), SLOWEST), FASTEST), 4)
