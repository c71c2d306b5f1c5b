"""What is in the player's hand, and what a touch does with it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from pygame import Surface

from notation.marks.pencil import line_patch, stamp_patch
from performer.marks.hand import Hand
from performer.marks.ink import Sprite, sprite
from performer.marks.overlay import Overlay
from performer.marks.pad import Pad
from performer.stand.kit import Pointer, Theme, Touch
from performer.stand.view import Placed, View
from protocol.errors import BattutaError
from protocol.marks.layer import MINE, SECTION, Layer, section_name
from protocol.marks.mark import LONGEST_TEXT, Kind
from protocol.marks.stamps import Point
from protocol.marks.strokes import ERASER_REACH, smoothed

ERASER = "eraser"
PALM_SECONDS = 20.0  # for so long after a pen has touched, fingers scroll and do not draw
LIVE_POINTS = 12  # of a stroke under way, only the last few are drawn again at each move


@dataclass(slots=True)
class _Gesture:
    """One touch. Its points are in the pixels of the line where it began, which may scroll."""

    first: Pointer
    placed: Placed
    points: list[Point] = field(default_factory=list)
    finished: list[Sprite] = field(default_factory=list)
    drawn: int = 0  # points
    erased: bool = False


class Pencil:
    def __init__(self, pad: Pad, overlay: Overlay, ask: Callable[[Callable[[str], None]], None]):
        """`ask` gets some words from the player."""
        self.tool: str = Kind.PEN  # or another kind, or ERASER; empty to scroll
        self.stamp = "down-bow"
        self.layer = MINE
        self.part_names: tuple[str, ...] = ()
        self._pad, self._overlay, self._ask, self._hand = pad, overlay, ask, Hand()
        self._gesture: _Gesture | None = None
        self._ghost: _Gesture | None = None  # a finished stroke, until the overlay has it
        self._pen_seen = -math.inf

    def leads(self, part: int) -> bool:
        return section_name(self.part_names[part]) in self._pad.sections

    def drop(self) -> None:
        self._gesture = self._ghost = None

    def pointer(self, event: Pointer, view: View) -> bool:
        if event.device == "pen":
            self._pen_seen = event.time
        if event.kind is Touch.DOWN and not self._begin(event, view):
            return self._gesture is not None  # a palm beside the pen must not scroll the page
        gesture = self._gesture
        if not gesture or (event.device, event.id) != (gesture.first.device, gesture.first.id):
            return True
        gesture.placed = view.placed(gesture.placed.index) or gesture.placed
        if event.kind is not Touch.CANCEL:
            gesture.points.append(gesture.placed.to_line(*event.pos))
            if self.tool == ERASER:
                self._rub(gesture, view)
        if event.kind in (Touch.UP, Touch.CANCEL):
            self._gesture = None
        if event.kind is Touch.UP and self.tool not in (ERASER, ""):
            self._finish(gesture, view, event.time)
        return True

    def draw(self, surface: Surface, view: View, theme: Theme, *, under: bool) -> None:
        """The stroke or stamp that is under way."""
        if self._overlay.current:
            self._ghost = None
        for gesture in filter(None, (self._ghost, self._gesture)):
            if under == (self.tool == Kind.HIGHLIGHTER):
                left, top = (view.placed(gesture.placed.index) or gesture.placed).rect.topleft
                for picture, x, y in self._sprites(gesture, view.staff_space, theme):
                    surface.blit(picture, (left + x, top + y))

    def _begin(self, event: Pointer, view: View) -> bool:
        palm = event.device == "finger" and event.time - self._pen_seen < PALM_SECONDS
        busy = self._gesture and (event.device != "pen" or self._gesture.first.device == "pen")
        if palm or busy or not self.tool or not (placed := view.line_at(event.pos)):
            return False
        self._gesture = _Gesture(event, placed)
        return True

    def _sprites(self, gesture: _Gesture, space: float, theme: Theme) -> list[Sprite]:
        if self.tool == Kind.STAMP and (patch := stamp_patch(self.stamp, space)):
            (picture, x, y), at = sprite(patch, Kind.STAMP, self.layer, theme), gesture.points[-1]
            return [(picture, x + round(at[0]), y + round(at[1]))]
        if self.tool not in (Kind.PEN, Kind.HIGHLIGHTER):
            return []
        kind, fresh = Kind(self.tool), gesture.points[gesture.drawn :]
        tip = sprite(line_patch(kind, [smoothed(fresh)], space), kind, self.layer, theme)
        if len(fresh) < LIVE_POINTS:
            return [*gesture.finished, tip]
        gesture.finished.append(tip)
        gesture.drawn = len(gesture.points) - 1
        return gesture.finished

    def _rub(self, gesture: _Gesture, view: View) -> None:
        """Erase along the last move, however quick it was."""
        (x, y), (to_x, to_y) = gesture.points[-2:][0], gesture.points[-1]
        steps = 1 + int(math.hypot(to_x - x, to_y - y) / (ERASER_REACH * view.staff_space))
        shares = (step / steps for step in range(1, steps + 1))
        path = (gesture.placed.to_screen(x + (to_x - x) * s, y + (to_y - y) * s) for s in shares)
        marks = self._pad.page.marks
        touched = {at for pos in path for at in self._overlay.touched(view, pos)}
        ours = [
            at for at in touched if self._writes(at[0]) and at in marks and not marks[at].erased
        ]
        if ours:
            self._pad.erase(ours, same_step=gesture.erased)
            gesture.erased = True

    def _writes(self, layer: Layer) -> bool:
        return layer.name == self.layer and (layer.private or self.leads(layer.part))

    def _finish(self, gesture: _Gesture, view: View, time: float) -> None:
        kind, points = Kind(self.tool), [gesture.placed.to_screen(*p) for p in gesture.points]
        write = partial(self._write, view, self._pad.page.score, kind)
        if kind is Kind.TEXT:
            self._ask(lambda text: write(points[-1:], text) if text else None)
        elif kind is Kind.STAMP:
            write(points[-1:], self.stamp)
        else:
            write(points, "", (gesture.first.time, time))
            self._ghost = gesture

    def _write(
        self,
        view: View,
        score: str,
        kind: Kind,
        points: list[Point],
        text: str,
        seconds: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        if len(text) > LONGEST_TEXT:
            raise BattutaError(f"a text is at most {LONGEST_TEXT} letters long")
        if not self._pad.player:
            raise BattutaError(self._pad.trouble or "the marks are still being read")
        if not (made := self._hand.mark(view, kind, points, text, seconds)):
            return
        layer = Layer(score, made.part, SECTION if self.layer == SECTION else self._pad.player)
        if score != self._pad.page.score:
            raise BattutaError("another piece has come on the stand")
        if not self._writes(layer):
            raise BattutaError(f"only a leader marks for all of {self.part_names[made.part]}")
        self._pad.add(layer, made.mark)
