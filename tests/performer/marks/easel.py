"""A real pygame stand with its pencil, alone or joined to a conductor."""

from types import SimpleNamespace

import pygame

from machine import clock
from performer.link import Link
from performer.marks.tool import MarksTool
from performer.stand.stand import Options, Stand
from protocol.marks.layer import NAMES
from tests.performer.stand.rig import Rig


class Easel(Rig):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.tool = MarksTool(self.stand)

    @property
    def marks(self):
        return [mark for mark in [*self.tool.pad.page.marks.values()] if not mark.erased]

    @property
    def space(self):
        return self.stand.view.staff_space

    def settle(self):
        super().settle()
        self.until(lambda: self.tool.pad.player and self.tool.pad.saved)
        return self

    def note(self, bar, index, part=0):
        """Where the head of a written bar's note is on the screen, the first time it shows."""
        for placed in self.stand.view.lines:
            for box in placed.line.bars:
                heads = [h for h in box.heads if placed.line.staves[h.staff].part == part]
                if box.written == bar:
                    return placed.to_screen(heads[index].x, heads[index].y)
        raise AssertionError(f"bar {bar} is not on the screen")

    def draw(self, *points):
        self.finger(pygame.FINGERDOWN, points[0])
        for point in points[1:]:
            self.finger(pygame.FINGERMOTION, point)
        self.finger(pygame.FINGERUP, points[-1])

    def pencilled(self):
        """The rectangle of all pixels that marks have changed, or None."""
        hidden = self.tool.hidden
        while True:  # until nothing else, such as a clef from the engraver, came in between
            marked, clean, again = map(self._picture, (hidden, frozenset(NAMES), hidden))
            if marked.get_buffer().raw == again.get_buffer().raw:
                break
        same = pygame.mask.from_threshold(clean, (0, 0, 0), (12, 12, 12, 255), marked)
        same.invert()
        found = [rect.move(self.stand.view.area.topleft) for rect in same.get_bounding_rects()]
        return found[0].unionall(found) if found else None

    def _picture(self, hidden):
        self.tool.hidden = hidden
        self.frame(0)
        self.until(lambda: self.tool.pad.saved and self.tool.overlay.current)
        self.stand.redraw()
        self.frame(0)
        return self.surface.subsurface(self.stand.view.area).copy()


class JoinedEasel(Easel):
    """On the real clock and the real network."""

    def __init__(self, address, engraver, store, size=(700, 600), **options):
        pygame.display.init()
        self.feed = SimpleNamespace(now=clock.now())
        link = Link(store, conductor=address)
        self.stand = Stand(link, store, Options(**options), engraver=engraver)
        self.surface, self.tool = pygame.Surface(size), MarksTool(self.stand)

    def frame(self, seconds=0):
        self.feed.now = clock.now()
        return self.stand.frame(self.surface, self.feed.now)

    def settle(self):
        self.until(lambda: self.stand.view)
        return super().settle()
