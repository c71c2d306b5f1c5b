"""Reads tiny scores without touching the disk."""

from pathlib import Path
from unittest.mock import patch

from notation.reading import cache
from notation.reading.score import parse_score
from tests.scores import direction, score_xml


def parse(content, name="score.musicxml"):
    with patch.object(cache, "load", return_value=None), patch.object(cache, "save"):
        return parse_score(content.encode() if isinstance(content, str) else content, Path(name))


def read(*lines, **options):
    return parse(score_xml(*lines, **options))


def bars(sketch):
    """`|: . | . :|` with a whole note for each dot."""
    return " ".join("C5:4" if word == "." else word for word in sketch.split(" "))


def played(score, *order):
    """The written bars in play order, counted from 1."""
    return " ".join(str(bar.written + 1) for bar in score.piece(*order).timeline.bars)


def sounded(way, name="yes", words=""):
    """A jump sign as `<sound>`, with or without words."""
    sound = f'<sound {way}="{name}"/>'
    return f"{{{direction(f'<words>{words}</words>', sound) if words else sound}}}"


SEGNO, CODA = (f"{{{direction(f'<{symbol}/>')}}}" for symbol in ("segno", "coda"))
