"""A real scene and painter, told what to do as a script would, with a clock turned by hand."""

from pathlib import Path

import numpy as np
import pygame

from performer.scene.files import Folders
from performer.scene.interpreter import Interpreter
from performer.scene.model import Scene, Time
from performer.scene.painter import Painter
from performer.scene.studio import Studio

EXAMPLES = Path(__file__).parents[3] / "examples" / "scene"
RED, GREEN, BLUE, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)


class Bench:
    """On the usual 800 pixels, a unit of the scene is 400 and its centre is (400, 400)."""

    def __init__(self, *folders, studio=None, heard=None):
        self.scene, self.now = Scene(heard), 0.0
        self.replies, self.errors = [], []
        studio = studio or Studio()
        self.interpreter = Interpreter(self.scene, Folders(folders), studio, lambda: self.now)
        self.painter = Painter(self.scene)

    def reply(self, message):
        self.replies.append((message.address, *message.values))

    def error(self, text):
        self.errors.append(text)

    def attempt(self, script):
        """The errors that a script gives."""
        self.replies, self.errors = [], []
        self.interpreter.run(script, self)
        return self.errors

    def say(self, script):
        assert self.attempt(script) == []
        return self

    def ask(self, script):
        """The replies, without their addresses."""
        return [reply[1:] for reply in self.say(script).replies]

    def refusal(self, script):
        """The one error of a script, which must have changed nothing."""
        revision = self.scene.revision
        (error,) = self.attempt(script)
        assert self.scene.revision == revision
        return error

    def picture(self, size=(800, 800), played=0.0, dark=False):
        surface = pygame.Surface(size)
        surface.fill(WHITE)
        self.painter.advance(Time(self.now, played, played))
        self.painter.draw(surface, surface.get_rect(), dark=dark)
        return surface

    def box(self, colour=RED, **how):
        return box(self.picture(**how), colour)


def mask(surface, colour, slack=60):
    """Where a colour is, by x and y."""
    pixels = pygame.surfarray.pixels3d(surface)
    red, green, blue = (
        (pixels[..., i] >= max(level - slack, 0)) & (pixels[..., i] <= min(level + slack, 255))
        for i, level in enumerate(colour)
    )
    return red & green & blue


def box(surface, colour=RED, slack=60):
    """Left, top, right and bottom of a colour, or None."""
    found = mask(surface, colour, slack)
    xs, ys = np.flatnonzero(found.any(axis=1)), np.flatnonzero(found.any(axis=0))
    return (xs[0], ys[0], xs[-1] + 1, ys[-1] + 1) if len(xs) else None


def centre(edges):
    left, top, right, bottom = edges
    return (left + right) / 2, (top + bottom) / 2


def pixels(surface):
    return pygame.image.tobytes(surface, "RGB")
