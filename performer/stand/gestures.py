"""What hands do on the music itself: drag to browse, tap a bar, pinch to zoom."""

import math
from collections import deque
from typing import TYPE_CHECKING

from performer.stand.kit import Pointer, Touch
from performer.stand.kit.touch import SLOP

if TYPE_CHECKING:
    from performer.stand.stand import Stand

LONGEST_TAP_SECONDS = 0.6  # longer, it is a hand that steadies the tablet
FLING_WINDOW_SECONDS = 0.1
PINCH_STEP = 1.04  # the fingers' spread must change by this factor for the zoom to follow


class Gestures:
    def __init__(self, stand: "Stand") -> None:
        self._stand = stand
        self._down: Pointer | None = None  # while it may still be a tap
        self._fingers: dict[int, tuple[float, float]] = {}
        self._trail: deque[tuple[float, float]] = deque(maxlen=32)  # time, and place along
        self._pinch: tuple[float, float] | None = None  # the first spread, and the zoom then

    def pointer(self, event: Pointer) -> None:
        if event.kind is Touch.DOWN:
            self._press(event)
        elif event.id not in self._fingers:
            return
        elif event.kind is Touch.MOVE:
            self._move(event)
        else:
            self._lift(event)

    def _press(self, event: Pointer) -> None:
        self._fingers[event.id] = event.pos
        alone = len(self._fingers) == 1
        self._down = event if alone else None
        self._pinch = None if alone else (self._spread(), self._stand.preferences.zoom)
        self._trail.clear()

    def _move(self, event: Pointer) -> None:
        before, self._fingers[event.id] = self._fingers[event.id], event.pos
        if self._pinch:
            self._zoom(*self._pinch)
            return
        if self._down:
            if math.dist(event.pos, self._down.pos) <= self._stand.theme.px(SLOP):
                return
            before, self._down = self._down.pos, None
        if view := self._stand.desk.view:
            axis = 0 if view.layout.endless else 1
            self._stand.desk.camera.drag(before[axis] - event.pos[axis])
            self._trail.append((event.time, event.pos[axis]))

    def _lift(self, event: Pointer) -> None:
        del self._fingers[event.id]
        down, self._down = self._down, None
        if event.kind is Touch.CANCEL or self._pinch:
            return
        if down and event.time - down.time <= LONGEST_TAP_SECONDS:
            self._tap(down.pos)
        recent = [step for step in self._trail if event.time - step[0] <= FLING_WINDOW_SECONDS]
        if recent and (seconds := event.time - recent[0][0]) >= FLING_WINDOW_SECONDS / 4:
            self._stand.desk.camera.fling((recent[0][1] - recent[-1][1]) / seconds)

    def _tap(self, pos: tuple[float, float]) -> None:
        stand, view = self._stand, self._stand.view
        placed = view.line_at(pos) if view else None
        on_a_line = placed and placed.rect.collidepoint(pos)
        quarter = view.quarter_at(pos) if view and on_a_line else None
        if view and quarter is not None and stand.feed.status.may_cue:
            stand.cue(f"goto q:{float(view.sheet.timeline.bar_at(quarter).start)}")
        stand.desk.camera.follow()

    def _zoom(self, spread: float, zoom: float) -> None:
        if len(self._fingers) > 1:
            steps = int(math.log(self._spread() / spread, PINCH_STEP))
            self._stand.preferences.set_zoom(zoom * PINCH_STEP**steps)

    def _spread(self) -> float:
        first, second, *_ = self._fingers.values()
        return max(1.0, math.dist(first, second))
