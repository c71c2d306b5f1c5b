"""A scene alone in a window."""

import pygame
from pygame import Surface

from performer.scene.model import Scene, Time
from performer.scene.painter import Painter

WHITE = (255, 255, 255)


class SceneFace:
    def __init__(self, scene: Scene) -> None:
        self.done = False
        self._painter = Painter(scene)
        self._size: tuple[int, int] | None = None  # as last drawn

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.WINDOWEXPOSED:
            self._size = None
        elif event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE:
            self.done = True

    def frame(self, surface: Surface, now: float) -> bool:
        if not self._painter.advance(Time(now)) and surface.get_size() == self._size:
            return False
        self._size = surface.get_size()
        surface.fill(WHITE)
        self._painter.draw(surface, surface.get_rect())
        return True
