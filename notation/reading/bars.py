"""Merges the parts' measures into the bars of the score: a sign in one part moves them all."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from notation.reading.directions import Direction
from notation.reading.endings import with_endings
from notation.reading.measure import Extras, Measure
from notation.reading.metres import FREE, free_metre
from notation.reading.model import Sign, Signpost, Way, WrittenBar
from notation.reading.tempos import Marks, with_tempos
from protocol.timeline import Metre

Column = Sequence[Measure | None]  # one bar of every part

# Tuplets whose durations were rounded miss the barline by less than this many quarters.
ROUNDING = Fraction(1, 20)


def merge(columns: Sequence[Column], warnings: list[str]) -> tuple[WrittenBar, ...]:
    extras = [{part: m.extras for part, m in enumerate(c) if m and m.extras} for c in columns]
    bars = list(_plain_bars(columns, extras))
    bars = with_endings(bars, [list(found.values()) for found in extras], warnings)
    restated = [any(e.metre for e in found.values()) for found in extras]
    bars = list(_with_pickups(list(_with_movements(bars, restated))))
    return tuple(with_tempos(bars, [_tempo_marks(found) for found in extras], warnings))


def _plain_bars(columns: Sequence[Column], extras: list[dict[int, Extras]]) -> Iterator[WrittenBar]:
    metre = FREE
    for index, column in enumerate(columns):
        measures = [measure for measure in column if measure]
        here = list(extras[index].values())
        before = extras[index - 1].values() if index else ()
        after = list(extras[index + 1].values()) if index + 1 < len(extras) else []
        metre = next((e.metre for e in here if e.metre), metre)
        closing = [e for e in here if e.closes] + [e for e in after if e.closes_last]
        opens = any(e.opens for e in here) or any(e.opens_next for e in before)
        barlines = [e.barline for e in here] + [e.barline_before for e in after]
        at_edge = not index or opens or bool(closing) or any(m.implicit for m in measures)
        length = _length(measures, metre, may_be_short=at_edge)
        directions = [(part, d) for part, e in extras[index].items() for d in e.directions]
        signposts = _signposts(directions)
        yield WrittenBar(
            number=measures[0].number or str(index + 1),
            length=length,
            metre=free_metre(length) if metre is FREE else metre,
            letter=next((d.letter for _, d in directions if d.letter), ""),
            fermatas=_fermatas(here, length),
            opens=opens,
            closes=bool(closing),
            times=max((e.times for e in closing), default=0),
            repeats_after_jump=any(e.repeats_after_jump for e in closing),
            barline=next(filter(None, barlines), ""),
            signs=_signs(directions, length),
            signposts=signposts,
        )


def _length(measures: list[Measure], metre: Metre, *, may_be_short: bool) -> Fraction:
    usual = metre.length or Fraction(4)
    played = max((m.length for m in measures if not m.resting), default=0)
    rested = max((m.length for m in measures if m.resting), default=0)
    if not played:
        # A whole-bar rest is often given the length of a whole note, whatever the metre.
        length = usual if rested in (0, 4) else rested
    elif played < usual and rested == usual and not may_be_short:
        length = usual  # a voice that stops early, with no rests to fill the bar
    else:
        length = played
    return usual if abs(length - usual) < ROUNDING else Fraction(length)


def _fermatas(extras: list[Extras], length: Fraction) -> tuple[Fraction, ...]:
    """Held notes that overlap are one pause, which comes where the first of them ends."""
    ends: list[Fraction] = []
    held = sorted((min(end, length), start) for e in extras for start, end in e.fermatas)
    for end, start in held:
        if end > 0 and (not ends or ends[-1] <= start < end):
            ends.append(end)
    return tuple(ends)


def _signs(directions: list[tuple[int, Direction]], length: Fraction) -> tuple[Sign, ...]:
    """Each printed direction once, in the form that the highest part gives it."""
    firsts: list[tuple[Direction, list[int]]] = []
    for part, direction in directions:
        if not direction.kind:
            continue
        for first, parts in firsts:
            alike = first.gist == direction.gist or first.offset == direction.offset
            if first.kind == direction.kind and alike and part not in parts:
                parts.append(part)
                break
        else:
            firsts.append((direction, [part]))
    return tuple(Sign(d.kind, min(d.offset, length), d.xml, tuple(parts)) for d, parts in firsts)


def _signposts(directions: list[tuple[int, Direction]]) -> tuple[Signpost, ...]:
    """One of each kind, the most exact. A bar's <sound> outranks words that disagree with it."""
    posts = [post for _, direction in directions for post in direction.signposts]
    best: dict[object, Signpost] = {}
    for post in sorted(posts, key=lambda post: not post.exact):
        kind = Way.DA_CAPO if post.way == Way.DAL_SEGNO else post.way
        kept = best.setdefault(kind, post)
        best[kind] = replace(
            kept,
            until=kept.until or post.until,
            with_repeats=kept.with_repeats or post.with_repeats,
        )
    return tuple(best.values())


def _tempo_marks(extras: dict[int, Extras]) -> Marks:
    marks: Marks = {}
    # Parts repeat a mark at slightly different places, and "faster" must count only once.
    seen: dict[str, int] = {}
    for part, found in extras.items():
        for direction in found.directions:
            mark, kept = direction.tempo, marks.get(direction.offset)
            if not mark or (
                direction.gist and seen.setdefault(f"{direction.gist} {mark}", part) != part
            ):
                continue
            if not kept or mark.pace > kept.pace:
                marks[direction.offset] = mark
    return marks


def _with_movements(bars: list[WrittenBar], restated: list[bool]) -> Iterator[WrittenBar]:
    """A movement starts where the bar numbers do. `restated` tells where a metre is printed."""
    movement, last_number = 0, -1
    for index, bar in enumerate(bars):
        before = bars[index - 1]
        counted = int(bar.number) if re.fullmatch(r"\d+", bar.number, re.ASCII) else None
        # Some programs number every split bar 0, so look at how the count goes on.
        following = bars[index + 1].number if index + 1 < len(bars) else ""
        goes_on = following.isdecimal() and int(following) >= max(last_number, 3)
        restarts = counted is not None and counted <= 1 and counted < last_number and not goes_on
        # The pickup of a new movement may be numbered X1, ahead of its bar 1.
        restarts |= counted is None and following == "1" and last_number > 1 and before.ends_section
        if restarts or counted:
            last_number = counted or 0
        movement += restarts
        ways = {post.way for post in bar.signposts}
        fresh_start = (
            before.barline == "light-heavy"
            and restated[index]
            and any(sign.kind in ("tempo", "heading") for sign in bar.signs)
            and not (before.closes or before.signposts or bar.ending)
        )
        # A trio or a coda may be numbered from 1, and still belongs to its minuet.
        begins = not index or ((restarts or fresh_start) and not ways & {Way.TRIO, Way.CODA})
        yield replace(bar, movement=movement, begins=begins)


def _with_pickups(bars: list[WrittenBar]) -> Iterator[WrittenBar]:
    """A short bar is the end of its metre if it leads into something, else the beginning."""
    unfinished = Fraction(0)  # how much of its metre the bar before has used, if not all
    for index, bar in enumerate(bars):
        lacking = bar.metre.length - bar.length
        if lacking <= 0 or bar.metre.name == FREE.name:
            unfinished = Fraction(0)
            yield bar
            continue
        starts_section = bar.begins or bar.opens or bars[index - 1].ends_section
        leads_on = index + 1 < len(bars) and (bar.begins or not bar.ends_section)
        if unfinished and unfinished <= lacking and not (bar.begins or bar.ending_starts):
            missing = lacking if starts_section and leads_on else unfinished
        else:
            missing = (
                lacking if starts_section and leads_on and not bar.ending_starts else Fraction(0)
            )
        unfinished = (missing + bar.length) % bar.metre.length
        yield replace(bar, missing=missing)
