"""Chooses the size of the staff and the bars of each line, before anything is engraved.

The played bar and the next music must fit on the screen together. So two lines fit its height,
or two bars of the endless line its width, and the zoom gives way until they do.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise

from notation.engraving import room, sequence
from notation.engraving.layout import Box, Layout, Line, Staff
from notation.engraving.sequence import Slot
from notation.engraving.source import Source, SourceBar
from notation.engraving.view import View
from notation.reading.model import WrittenBar
from protocol.errors import BattutaError
from protocol.timeline import Timeline

LINE_SHARE = 0.48  # of the screen, the most that a line's height or an endless line's bar takes
USUAL = 0.95  # this share of the bars sets the size of the staff; the rest shrink by themselves
# In staff spaces:
MARGIN, CLEF, SHARP, METRE, MULTI_REST, STAFF_GAP, LEAST_BEYOND = 1.2, 4.5, 1.0, 3.0, 12.0, 6.0, 3.0
TILE = 130.0  # about a tablet's width
LONGEST_NAME = 14  # letters, in front of a system
SIDES = (True, False)  # above a staff, and below


@dataclass(frozen=True)
class Plan:
    view: View
    bars: Sequence[WrittenBar]
    sources: Sequence[Source]
    slots: Sequence[Slot]
    lines: Sequence[range]  # of slots
    gaps: Sequence[float]  # between the staves of the endless line, in spaces
    layout: Layout  # all estimated


def make_plan(
    view: View, bars: Sequence[WrittenBar], sources: Sequence[Source], timeline: Timeline
) -> Plan:
    single = sequence.in_play_order(timeline) if view.unrolled else sequence.as_written(bars)
    if max(slot.written for slot in single) >= len(bars):
        raise BattutaError("the play order names bars that this score does not have")
    slots = sequence.with_signatures(sequence.gather_rests(single, bars, sources), sources)
    widths = [_width(a, b, sources) for a, b in zip([slots[0], *slots], slots, strict=False)]
    above, gaps, below = _heights(slots, sources)
    gaps = [math.ceil(max(STAFF_GAP, gap)) for gap in gaps]
    halves = [(lines - 1) / 2 for part in sources for lines in part.staff_lines]
    steps = (a + gap + b for (a, b), gap in zip(pairwise(halves), gaps, strict=True))
    tops = list(accumulate(steps, initial=above))
    height = tops[-1] + room.STAFF + below + view.room
    indent = 2 * MARGIN + CLEF + _names_width(sources) + SHARP * _most_sharps(sources)
    if view.endless:
        space = min(view.space, view.height / height, LINE_SHARE * view.width / _usual(widths))
        widths[0] += indent
        lines = list(_tiles(slots, widths, sources, LINE_SHARE * view.width / space))
        tops = [top + (view.height / space - height) / 2 for top in tops]
    else:
        across = view.width / (indent + _usual(widths))
        space = min(view.space, LINE_SHARE * view.height / height, across)
        lines = list(_wrap(slots, widths, view.width / space - indent))

    numbered = ((part.index, n + 1) for part in sources for n in range(part.staves))
    staves = tuple(Staff(*n, top * space, space) for n, top in zip(numbered, tops, strict=True))
    rests = tuple(sequence.silences(single, bars, sources))
    blank = Layout((), rests, view.width, view.height, space, view.endless, view.unrolled)
    tall = view.height if view.endless else math.floor(height * space)
    rough = (
        _rough_line(i, [(slots[s], widths[s] * space) for s in line], view, tall, staves)
        for i, line in enumerate(lines)
    )
    return Plan(
        view, bars, sources, slots, lines, gaps if view.endless else (), blank.with_lines(rough)
    )


def signature_plan(plan: Plan, written: int) -> Plan:
    """A plan of one empty bar, with the clefs and keys of a written one."""

    def emptied(source: Source) -> Source:
        setting = {k: sign for k, sign in source.bars[written].opening.items() if k[0] != "time"}
        return replace(source, bars=[SourceBar(setting, setting, room.Room(), b"<measure/>")])

    sources, slot = [emptied(source) for source in plan.sources], Slot(0, 0, 1, 0.0, 1.0, 0)
    view, bar = replace(plan.view, unrolled=True), replace(plan.bars[written], number="")
    return replace(plan, view=view, bars=[bar], sources=sources, slots=[slot], lines=[range(1)])


def label(source: Source) -> str:
    """The name in front of a part's staves, where several parts are shown."""
    name = source.name if len(source.name) <= LONGEST_NAME else source.short_name or source.name
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 4]}…{name[-3:]}"


def rest_width(slot: Slot, sources: Sequence[Source]) -> float:
    """Of a multi-bar rest, in spaces: wide enough for the words over it, within reason."""
    text = max(part.bars[slot.written].room.text for part in sources)
    return min(max(MULTI_REST, text + 1), 2.5 * MULTI_REST)


def _width(before: Slot, slot: Slot, sources: Sequence[Source]) -> float:
    rooms = [part.bars[slot.written].room for part in sources]
    width = (
        rest_width(slot, sources)
        if slot.count > 1
        else room.bar_width(rooms, slot.end - slot.start)
    )
    changed = {
        key[0]
        for part in sources
        for key, value in part.bars[slot.written].opening.items()
        if before is slot or part.bars[before.last].closing.get(key) != value
    }
    signs = {"time": METRE} if before is slot else {"time": METRE, "clef": room.CLEF, "key": 5.0}
    return width + sum(signs.get(name, 0.0) for name in changed)


def _heights(slots: Sequence[Slot], sources: Sequence[Source]) -> tuple[float, list[float], float]:
    """The usual room needed above the first staff, between staves, and below the last."""
    shown = sorted({slot.written for slot in slots})
    sides = [
        [[part.bars[i].room.beyond(staff + 1, above=above) for i in shown] for above in SIDES]
        for part in sources
        for staff in range(part.staves)
    ]
    gaps = [
        _usual([down + up for down, up in zip(upper[1], lower[0], strict=True)])
        for upper, lower in pairwise(sides)
    ]
    above, below = (max(_usual(side), LEAST_BEYOND) + 1.2 for side in (sides[0][0], sides[-1][1]))
    return above, gaps, below


def _usual(values: Sequence[float]) -> float:
    return sorted(values)[math.floor(USUAL * (len(values) - 1))]


def _names_width(sources: Sequence[Source]) -> float:
    return 2 + room.LETTER * max(len(label(part)) for part in sources) if sources[1:] else 0.0


def _most_sharps(sources: Sequence[Source]) -> float:
    return max(_usual([bar.sharps for bar in part.bars]) for part in sources)


def _wrap(slots: Sequence[Slot], widths: Sequence[float], full: float) -> Iterator[range]:
    """Lines that are as evenly full as can be. Each movement starts a new one."""
    for _, group in groupby(range(len(slots)), lambda i: slots[i].movement):
        movement = list(group)
        first, after = movement[0], movement[-1] + 1
        best = {after: (0.0, after)}  # from a slot on: the least cost, and where its line ends
        for start in reversed(movement):
            used = 0.0
            options: list[tuple[float, int]] = []
            for end in range(start + 1, after + 1):
                used += widths[end - 1]
                if used > full and options:
                    break
                slack = max(1 - used / full, 0.0)
                # A short last line is no fault, so long as it is not a lone bar.
                options.append((slack**2 * (0.15 if end == after else 1) + best[end][0], end))
            best[start] = min(options)
        while first < after:
            yield range(first, best[first][1])
            first = best[first][1]


def _tiles(
    slots: Sequence[Slot], widths: Sequence[float], sources: Sequence[Source], widest: float
) -> Iterator[range]:
    """Tiles that meet where few slurs and words cross. A bar too wide for the screen is its own."""

    def crossings(seam: int) -> float:
        last = [part.bars[slots[seam - 1].last] for part in sources]
        return sum(len(bar.leaving) + 2 * (bar.room.text > widths[seam - 1] / 2) for bar in last)

    first = 0
    while first < len(slots):
        end, used, seams = first + 1, widths[first], []
        while end < len(slots) and max(widths[first], widths[end]) <= widest and used < TILE:
            if used > TILE / 2:
                seams.append(end)
            used, end = used + widths[end], end + 1
        if used >= TILE and end < len(slots):
            end = min([end, *reversed(seams)], key=crossings)
        yield range(first, end)
        first = end


def _rough_line(
    index: int, slots: list[tuple[Slot, float]], view: View, height: int, staves: tuple[Staff, ...]
) -> Line:
    widths = [min(width, LINE_SHARE * view.width) for _, width in slots]
    total = max(math.floor(sum(widths)), 1) if view.endless else view.width
    edges = [round(x * total / sum(widths), 1) for x in accumulate(widths, initial=0.0)]
    boxes = tuple(
        Box(
            slot.index,
            slot.written,
            slot.count,
            slot.start,
            slot.end,
            left,
            right,
            (),
            (),
            slot.signature,
        )
        for (slot, _), (left, right) in zip(slots, pairwise(edges), strict=True)
    )
    return Line(index, 0, 0, total, height, staves, boxes, exact=False)
