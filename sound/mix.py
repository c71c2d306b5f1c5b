"""What a node sounds, and how loud."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SUBDIVISIONS = (1, 2, 3, 4)
USUAL_LEVEL = 0.8  # levels run from 0 to 1, and this leaves room to bring one out


@dataclass(frozen=True, slots=True)
class Mix:
    click: bool = False  # on every beat, the count-in's too
    count_in: bool = False  # on the count-in, even with the click off
    subdivide: int = 1
    click_level: float = USUAL_LEVEL
    parts: Mapping[int, float] = field(default_factory=dict)  # levels, by index in the score
    a4_hz: float = 440.0

    @property
    def audible(self) -> bool:
        return self.click or self.count_in or any(self.parts.values())
