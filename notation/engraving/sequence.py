"""The bars to be drawn, in the order shown, with rests gathered into multi-bar rests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby

from notation.engraving.layout import Rest
from notation.engraving.source import Source
from notation.reading.model import WrittenBar
from protocol.timeline import Timeline


@dataclass(frozen=True, slots=True)
class Slot:
    """One bar, or one multi-bar rest. Its first five fields are those of its `Box`."""

    index: int
    written: int
    count: int
    start: float
    end: float
    movement: int
    label: str = ""
    retold: bool = False  # a repeat of the opening bar, at the tempo that is in force anyway
    signature: int = 0

    @property
    def last(self) -> int:
        """The written index of its last bar."""
        return self.written + self.count - 1

    def leads_to(self, other: "Slot") -> bool:
        """Whether the other is what was written next, with no jump between."""
        return other.written == self.last + 1


def in_play_order(timeline: Timeline) -> list[Slot]:
    slots, openings = [], {bar.movement: bar.written for bar in reversed(timeline.bars)}
    for i, bar in enumerate(timeline.bars):
        again = bar.visit > 1 and bar.written == openings[bar.movement]
        retold = again and bar.tempos[0][1] == timeline.bars[i - 1].tempos[-1][1]
        when = float(bar.start), float(bar.end)
        slots.append(Slot(i, bar.written, 1, *when, bar.movement, bar.label, retold))
    return slots


def as_written(bars: Sequence[WrittenBar]) -> list[Slot]:
    slots, start = [], Fraction(0)
    for i, bar in enumerate(bars):
        slots.append(Slot(i, i, 1, float(start), float(start + bar.length), bar.movement))
        start += bar.length
    return slots


def gather_rests(
    slots: Sequence[Slot], bars: Sequence[WrittenBar], sources: Sequence[Source]
) -> list[Slot]:
    gathered = [slots[0]]
    for slot in slots[1:]:
        rest = gathered[-1]
        if _joins(rest, slot, bars, sources):
            gathered[-1] = replace(rest, count=rest.count + 1, end=slot.end)
        else:
            gathered.append(slot)
    return gathered


def with_signatures(slots: Sequence[Slot], sources: Sequence[Source]) -> list[Slot]:
    first: dict[tuple[bytes, ...], int] = {}
    signatures = []
    for i, bars in enumerate(zip(*(part.bars for part in sources), strict=True)):
        signs = (
            sign
            for bar in bars
            for (name, _), sign in bar.opening.items()
            if name in ("clef", "key")
        )
        signatures.append(first.setdefault(tuple(signs), i))
    return [replace(slot, signature=signatures[slot.written]) for slot in slots]


def silences(
    slots: Sequence[Slot], bars: Sequence[WrittenBar], sources: Sequence[Source]
) -> Iterator[Rest]:
    """What a player counts: the bars from one note to the next, cue notes and all."""

    def kind(slot: Slot) -> tuple[bool, int]:
        # A silent pickup is not a bar to count.
        upbeat = slot.index == 0 and bars[slot.written].missing > 0
        return upbeat or any(part.bars[slot.written].sounds for part in sources), slot.movement

    for (sounds, _), group in groupby(slots, kind):
        run = list(group)
        if not sounds and len(run) > 1:
            yield Rest(run[0].index, len(run), run[0].start, run[-1].end)


def _joins(rest: Slot, slot: Slot, bars: Sequence[WrittenBar], sources: Sequence[Source]) -> bool:
    """A multi-bar rest may hide nothing that the player must see or that the conductor may name."""
    if not rest.leads_to(slot) or slot.label or slot.movement != rest.movement:
        return False
    before, bar = bars[rest.last], bars[slot.written]
    if not all(b.length == bar.metre.length and not b.fermatas for b in (before, bar)):
        return False
    if before.double or before.closes or before.ending_stops:
        return False
    if bar.letter or bar.opens or bar.ending_starts:
        return False
    pairs = ((part.bars[rest.last], part.bars[slot.written]) for part in sources)
    return all(
        one.empty and two.empty and not (one.barred or two.headed) and one.closing == two.opening
        for one, two in pairs
    )
