"""What a node sounds, how loud, and where."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

SUBDIVISIONS = (1, 2, 3, 4)
USUAL_LEVEL = 0.8  # levels run from 0 to 1, and this leaves room to bring one out
LONGEST_DELAY_MS = 500  # of headphones


@dataclass(frozen=True, slots=True)
class Mix:
    click: bool = False  # on every beat, the count-in's too
    count_in: bool = False  # on the count-in, even with the click off
    subdivide: int = 1
    click_level: float = USUAL_LEVEL
    parts: Mapping[int, float] = field(default_factory=dict)  # levels, by index in the score

    @property
    def audible(self) -> bool:
        return self.click or self.count_in or any(self.parts.values())


@dataclass(frozen=True, slots=True)
class Outputs:
    headless: bool = False  # do all the work, with no sound card
    wav: Path | None = None  # write here instead
    soundfont: Path | None = None
    midi_out: str | None = None  # the port that plays the notes; the click stays here
