"""Who gets a touch, a key or a pedal: the top screen, a widget, a tool, or the music."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pygame

from performer.stand.events import key_name, pointer_of
from performer.stand.gestures import Gestures
from performer.stand.header import lock_rect
from performer.stand.kit import Pointer, Touch
from performer.stand.kit.touch import Hand
from performer.stand.pedals import LOOK_AHEAD, Presses, jobs_in_force, pedal_jobs

if TYPE_CHECKING:
    from performer.stand.stand import Stand

UNLOCK_SECONDS = 1.0
WHEEL_STEP = 90  # points
REPAINTING = (pygame.WINDOWEXPOSED, pygame.WINDOWSIZECHANGED, pygame.WINDOWRESTORED)

Owner = Callable[[Pointer], object]


class Router:
    def __init__(self, stand: "Stand") -> None:
        self.hand = Hand()
        self.touched = -math.inf  # when the player last did anything
        self._stand, self._gestures, self._presses = stand, Gestures(stand), Presses()
        self._held: dict[int, tuple[Owner, Pointer]] = {}  # each pointer's owner and last event
        self._names: dict[int, str] = {}  # of the keys that are down
        self._unlock_at = math.inf
        self._command: int | None = None  # a key that is down, and whose letter is not text
        self._mouse = (0.0, 0.0)

    def handle(self, event: pygame.Event, now: float) -> None:
        stand = self._stand
        if event.type == pygame.MOUSEMOTION:
            self._mouse = event.pos
        if pointer := pointer_of(event, now):
            self._pointer(pointer)
        elif event.type == pygame.KEYDOWN:
            self._names[event.key] = name = key_name(event)
            self._command = None if stand.screens else event.key
            if self._presses.down(name, now) or name not in pedal_jobs(stand.settings):
                self.press(name, now)
        elif event.type == pygame.KEYUP:
            self._command = None if event.key == self._command else self._command
            self._presses.up(self._names.pop(event.key, ""), now)
        elif event.type == pygame.TEXTINPUT and stand.screens and self._command is None:
            stand.redraw()
            stand.screens[-1].text(event.text)
        elif event.type == pygame.MOUSEWHEEL and not stand.locked:
            self._wheel(event.x - event.y, now)
        elif event.type in REPAINTING:
            stand.redraw()

    def midi(self, message: bytes, now: float) -> None:
        if name := self._presses.midi(message, now):
            self.press(name, now)

    def press(self, name: str, now: float) -> None:
        """Act on a key or a pedal."""
        stand = self._stand
        self.touched = now
        stand.redraw()
        if self._screen_takes(name):
            return
        free = not (stand.screens or stand.locked)
        for tool in reversed(stand.tools) if free else ():
            if stand.attempt(partial(tool.key, name), tool):
                return
        if job := jobs_in_force(stand.settings, stand.feed.status).get(name):
            self._pedal(job)
            return
        for action in list(stand.actions.values()) if not stand.screens else ():
            if name in action.keys and action.offered and (free or action.in_concert):
                action.run()
                return

    def tick(self, now: float) -> None:
        if self._held:
            self.touched = now
        if now >= self._unlock_at:
            self._unlock_at = math.inf
            if self._stand.locked:
                self._stand.actions["lock"].run()

    def let_go(self) -> None:
        """End whatever the pointers that are down have begun."""
        self.hand.forget()
        held, self._held = self._held, {}
        for owner, last in held.values():
            owner(replace(last, kind=Touch.CANCEL))

    def _screen_takes(self, name: str) -> bool:
        stand = self._stand
        if not stand.screens:
            asking = not (stand.moment and stand.parts)  # for a rehearsal or a part
            return asking and self.hand.key(name)
        screen = stand.screens[-1]
        if screen.key(name):
            return True
        if name == "escape" and screen.closable:
            stand.dismiss(screen)
        return name == "escape" or screen.typing or self.hand.key(name)

    def _pedal(self, job: str) -> None:
        stand = self._stand
        action = stand.actions.get(job)
        # In a concert a stray foot must not take the page away from the conductor.
        barred = stand.locked and job == LOOK_AHEAD and not stand.feed.status.may_cue
        if action and action.offered and not barred:
            action.run()

    def _wheel(self, notches: float, now: float) -> None:
        stand = self._stand
        self.touched, pixels = now, notches * stand.theme.px(WHEEL_STEP)
        stand.redraw()
        if stand.screens or not stand.desk.view:
            self.hand.wheel(pixels, self._mouse)
        else:
            stand.desk.camera.push(pixels)

    def _pointer(self, event: Pointer) -> None:
        if event.kind is Touch.DOWN:
            self._land(event)
        elif event.id in self._held:
            owner = self._held.pop(event.id)[0]
            if event.kind is Touch.MOVE:
                self._held[event.id] = (owner, event)
            owner(event)
        else:
            return
        self.touched = event.time
        self._stand.redraw()

    def _land(self, event: Pointer) -> None:
        if event.id in self._held:  # its lifting was lost
            self.let_go()
        others = [last for _, last in self._held.values()]
        if others and (self._stand.screens or self._stand.locked):
            return
        if others:  # a second finger makes a pinch of whatever the first was doing
            self.let_go()
            for finger in (*others, event):
                self._held[finger.id] = (self._gestures.pointer, finger)
                self._gestures.pointer(replace(finger, kind=Touch.DOWN))
            return
        for owner in self._candidates():
            if owner(event):
                self._held[event.id] = (owner, event)
                return

    def _candidates(self) -> list[Owner]:
        stand = self._stand
        if stand.screens:
            return [self.hand.pointer, stand.screens[-1].pointer, self._beside_a_sheet]
        if stand.locked:
            return [self._hold_to_unlock, *([] if stand.desk.view else [self.hand.pointer])]
        tools = [partial(self._to_tool, tool.pointer) for tool in reversed(stand.tools)]
        return [self.hand.pointer, *tools, self._on_the_music]

    def _to_tool(self, pointer: Owner, event: Pointer) -> object:
        in_music = self._stand.view and self._stand.view.area.collidepoint(event.pos)
        offered = in_music or event.kind is not Touch.DOWN
        return offered and self._stand.attempt(partial(pointer, event))

    def _on_the_music(self, event: Pointer) -> bool:
        view = self._stand.desk.view
        if event.kind is Touch.DOWN and not (view and view.area.collidepoint(event.pos)):
            return False
        self._gestures.pointer(event)
        return True

    def _beside_a_sheet(self, event: Pointer) -> bool:
        screen = self._stand.screens[-1]
        if screen.closable and not screen.full and not self.hand.sheet.collidepoint(event.pos):
            self._stand.dismiss(screen)
        return False

    def _hold_to_unlock(self, event: Pointer) -> bool:
        stand = self._stand
        on_lock = lock_rect(stand.width, stand.theme).collidepoint(event.pos)
        if event.kind is Touch.DOWN and on_lock:
            self._unlock_at = event.time + UNLOCK_SECONDS
        elif event.kind is not Touch.MOVE or not on_lock:
            if event.kind is Touch.UP and self._unlock_at < math.inf:
                stand.notify("Hold the lock for a second to open it.")
            self._unlock_at = math.inf
        return on_lock
