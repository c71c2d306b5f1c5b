"""A score in a few lines, for people and for scripts."""

import textwrap
from collections.abc import Iterator

from notation.reading.score import Score
from protocol.timeline import Bar, Timeline

WIDTH = 100


def facts(score: Score, timeline: Timeline) -> dict[str, object]:
    return {
        "title": score.title,
        "composer": score.composer,
        "parts": [part.name for part in score.parts],
        "bars": len(score.bars),
        "play_order": [bar.written for bar in timeline.bars],
        "quarters": timeline.quarters,
        "seconds": round(timeline.seconds.total, 3),
        "warnings": list(score.warnings),
    }


def describe(score: Score, timeline: Timeline) -> str:
    movements = score.bars[-1].movement + 1
    rows = [
        ("Title", score.title),
        ("Composer", score.composer),
        ("Rights", score.rights),
        ("Parts", ", ".join(f"{part.index + 1} {part.name}" for part in score.parts)),
        ("Bars", f"{len(score.bars)} written, {len(timeline.bars)} played"),
        ("Movements", str(movements) if movements > 1 else ""),
        ("Metres", " ".join(dict.fromkeys(bar.metre.name for bar in score.bars))),
        ("Letters", " ".join(bar.letter for bar in score.bars if bar.letter)),
        ("Play order", " ".join(_passages(timeline.bars))),
        ("Length", f"{minutes(timeline.seconds.total)} ({timeline.quarters:g} quarters)"),
        *(("Warning", warning) for warning in score.warnings),
    ]
    return "\n".join(
        textwrap.fill(
            text,
            WIDTH,
            initial_indent=f"{name:<12}",
            subsequent_indent=" " * 12,
            break_on_hyphens=False,
        )
        for name, text in rows
        if text
    )


def minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(round(seconds), 60))


def _passages(bars: tuple[Bar, ...]) -> Iterator[str]:
    """The play order as a user would type it."""
    first, movement = bars[0], 0
    for bar, following in zip(bars, [*bars[1:], None], strict=True):
        if following and (following.written, following.movement) == (bar.written + 1, bar.movement):
            continue
        prefix = f"{bar.movement + 1}:" if bar.movement != movement else ""
        yield prefix + (first.number if first is bar else f"{first.number}-{bar.number}")
        first, movement = following or bar, bar.movement
