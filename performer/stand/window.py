"""The screen and the frame loop, for anything that draws on a surface and takes events."""

import math
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Protocol, Self

import pygame
from pygame import Surface

from machine import clock
from performer.stand.kit import Theme
from performer.stand.kit.icons import icon_picture
from protocol.errors import BattutaError

FRAME_SECONDS = 1 / 60
HEADLESS_SIZE = (1200, 1600)
DESKTOP_SHARE = 0.85  # of the screen, for a window whose size nobody chose
FINGER_EVENTS = (pygame.FINGERDOWN, pygame.FINGERMOTION, pygame.FINGERUP)


class Face(Protocol):
    @property
    def done(self) -> bool: ...

    def handle(self, event: pygame.Event) -> None:
        """Take an event. Those of a mouse or finger have a `pos` in the surface's pixels."""

    def frame(self, surface: Surface, now: float) -> bool:
        """Bring the surface up to date, and return whether it changed."""


class Window:
    """A real window, or with `headless` a surface that nobody sees."""

    def __init__(
        self, size: tuple[int, int] | None = None, title: str = "Battuta", headless: bool = False
    ) -> None:
        _start_video(headless)
        self._size = size or (HEADLESS_SIZE if headless else _comfortable_size())
        self.full_screen = self._closed = False
        pygame.display.set_caption(title)
        pygame.display.set_icon(icon_picture("metronome", 64, Theme(dark=True).accent))
        try:
            self._open()
        except pygame.error as error:
            pygame.display.quit()
            raise BattutaError(f"cannot open a window: {error}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pygame.display.quit()

    @property
    def surface(self) -> Surface:
        surface = pygame.display.get_surface()
        assert surface is not None
        return surface

    def set_full_screen(self, wanted: bool) -> None:
        if wanted == self.full_screen:
            return
        if wanted:
            self._size = self.surface.get_size()
        self.full_screen = wanted
        self._open()
        pygame.event.post(pygame.Event(pygame.WINDOWEXPOSED))

    def run(
        self,
        face: Face,
        seconds: float | None = None,
        screenshot: Path | None = None,
        until: Callable[[], object] = lambda: False,
    ) -> None:
        """Tick sixty times a second until the face is done, the window closed or the time up."""
        if screenshot and not screenshot.parent.is_dir():
            raise BattutaError(f"{screenshot}: cannot save the screenshot: no such folder")
        due = clock.now()
        end = math.inf if seconds is None else due + seconds
        while self._deliver(face):
            if face.frame(self.surface, clock.now()):
                pygame.display.flip()
            now = clock.now()
            if face.done or now >= end or until():
                break
            due = max(due + FRAME_SECONDS, now)  # after a stall, do not hurry to catch up
            time.sleep(due - now)
        if screenshot:
            self.save(screenshot)

    def save(self, path: Path) -> None:
        try:
            with path.open("wb") as file:
                pygame.image.save(self.surface, file, "png")
        except (OSError, pygame.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise BattutaError(f"{path}: cannot save the screenshot: {cause}") from None

    def _open(self) -> None:
        if self.full_screen:
            pygame.display.set_mode((0, 0), pygame.FULLSCREEN)  # the size of the screen it is on
        else:
            pygame.display.set_mode(self._size, pygame.RESIZABLE)

    def _deliver(self, face: Face) -> bool:
        """Hand over the waiting events, and return whether the window is still wanted."""
        for event in pygame.event.get():
            self._closed |= event.type == pygame.QUIT
            if event.type in FINGER_EVENTS:
                width, height = self.surface.get_size()
                event.pos = (event.x * width, event.y * height)
            face.handle(event)
        return not self._closed


def _start_video(headless: bool) -> None:
    # Without this Windows stretches a blurred picture over a tablet's fine pixels.
    os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
    if headless:
        os.environ["SDL_VIDEODRIVER"] = "dummy"
    elif sys.platform == "linux" and not {"WAYLAND_DISPLAY", "XDG_RUNTIME_DIR"} & set(os.environ):
        os.environ.setdefault("SDL_VIDEODRIVER", "x11,kmsdrm")  # or Wayland complains aloud
    try:
        pygame.display.init()  # not pygame.init(), which would also look for a sound card
        # With no screen SDL falls back, without a word, on a driver that shows nothing.
        unseen = pygame.display.get_driver() in ("offscreen", "dummy")
        found = not unseen or bool(os.environ.get("SDL_VIDEODRIVER"))
    except pygame.error:
        found = False
    if not found:
        pygame.display.quit()
        raise BattutaError("there is no screen to draw on: add --headless to run without one")


def _comfortable_size() -> tuple[int, int]:
    width, height = pygame.display.get_desktop_sizes()[0]
    return round(min(width, 1.4 * height) * DESKTOP_SHARE), round(height * DESKTOP_SHARE)
