"""Fingers, pens and the mouse as one kind of event, and what they do to the widgets drawn."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from pygame import Rect

SLOP = 12  # points: a tap may wander this far before it is a drag


class Touch(Enum):
    DOWN = "down"
    MOVE = "move"
    UP = "up"
    CANCEL = "cancel"  # it will not come up: forget what it began


@dataclass(frozen=True, slots=True)
class Pointer:
    kind: Touch
    pos: tuple[float, float]
    device: Literal["mouse", "finger", "pen"] = "mouse"
    pressure: float = 1.0
    id: int = 0  # the same from DOWN to UP
    time: float = 0.0


@dataclass(slots=True)
class Scroll:
    """How far a list has been moved. Its owner keeps it from one drawing to the next."""

    offset: float = 0.0
    furthest: float = 0.0

    def move(self, pixels: float) -> None:
        self.offset = min(max(self.offset + pixels, 0.0), self.furthest)


@dataclass(frozen=True, slots=True)
class Target:
    """A place that was drawn to be touched."""

    rect: Rect
    clip: Rect  # the list that it lies in may hide some of it
    tap: Callable[[], object] | None = None  # None only keeps touches from what lies beneath
    scroll: Scroll | None = None
    at_once: bool = False  # acts on the way down, as a beat must


class Hand:
    """What is pressed, dragged and focused among the targets of the last drawing."""

    def __init__(self) -> None:
        self.targets: list[Target] = []
        self.slop = SLOP  # pixels
        self.sheet = Rect(0, 0, 0, 0)  # the frame of the screen on top
        self.pressed: Rect | None = None
        self.focus: Rect | None = None  # where the keyboard is
        self._held: Target | None = None
        self._last = (0.0, 0.0)
        self._dragging = False

    def pointer(self, event: Pointer) -> bool:
        """Whether the event fell on a widget."""
        if event.kind is Touch.DOWN:
            return self._press(event.pos)
        held = self._held
        if not held:
            return False
        if event.kind is Touch.MOVE:
            self._drag(held, event.pos)
            return True
        self._held = self.pressed = None
        inside = held.rect.inflate(self.slop, self.slop).collidepoint(event.pos)
        tapped = event.kind is Touch.UP and inside and not self._dragging
        if tapped and held.tap and not held.at_once:
            held.tap()
        return True

    def wheel(self, pixels: float, pos: tuple[float, float]) -> None:
        """Move the list under the mouse, or else the last one drawn."""
        lists = [target for target in reversed(self.targets) if target.scroll]
        under = [target for target in lists if target.clip.collidepoint(pos)]
        if lists and (scroll := (under or lists)[0].scroll):
            scroll.move(pixels)
            self.focus = None

    def key(self, name: str) -> bool:
        """Arrows and Tab walk the widgets and Return presses one, for a stand with no touch."""
        targets = [target for target in self.targets if target.tap]
        here = next((i for i, target in enumerate(targets) if target.rect == self.focus), None)
        if name == "return" and here is not None and (tap := targets[here].tap):
            tap()
            return True
        step = {"down": 1, "right": 1, "tab": 1, "up": -1, "left": -1}.get(name)
        if not (step and targets):
            return False
        self._focus_on(targets[0 if here is None else min(max(here + step, 0), len(targets) - 1)])
        return True

    def forget(self) -> None:
        """The widgets are gone: a finger that is still down must not press their successors."""
        self.targets = []
        self._held = self.pressed = self.focus = None

    def _press(self, pos: tuple[float, float]) -> bool:
        hits = (t for t in reversed(self.targets) if t.rect.clip(t.clip).collidepoint(pos))
        self._held = held = next(hits, None)
        self._last, self._dragging, self.focus = pos, False, None
        self.pressed = held.rect if held and held.tap else None
        if held and held.tap and held.at_once:
            held.tap()
        return held is not None

    def _drag(self, held: Target, pos: tuple[float, float]) -> None:
        if held.scroll and (self._dragging or math.dist(pos, self._last) > self.slop):
            held.scroll.move(self._last[1] - pos[1])
            self._last, self._dragging, self.pressed = pos, True, None

    def _focus_on(self, target: Target) -> None:
        self.focus = target.rect
        if target.scroll:
            before = round(target.scroll.offset)
            target.scroll.move(target.rect.y - target.rect.clamp(target.clip).y)
            self.focus = target.rect.move(0, before - round(target.scroll.offset))
