"""Draws a scene. Pictures are kept in tiles, so a frame in which things only move only blits."""

import cmath
import math
from collections import OrderedDict
from collections.abc import Hashable
from time import thread_time

import numpy as np
import pygame
from pygame import Rect, Surface

from notation.mapping import Interval
from performer.scene import raster
from performer.scene.bands import draw_bands
from performer.scene.content import Plot, Shape
from performer.scene.layout import Layout, Outside
from performer.scene.model import WHOLE, Scene, Time
from performer.scene.raster import Look
from performer.scene.spots import Spot
from performer.scene.values import Colour

TILE_PX = 256
MOST_CACHED_PIXELS, MOST_TILES = 16_000_000, 4096
FARTHEST_PX = 1e6  # what reaches further is not drawn
LARGEST_TURNED_GRAPH_PX = 2048
# Of CPU. Past this a frame is left unfinished, so that no scene can freeze a stand.
LONGEST_FRAME_SECONDS = 0.25


class Painter:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._layout = Layout(scene)
        self._tiles: OrderedDict[Hashable, Surface] = OrderedDict()
        self._pixels, self._deadline = 0, 0.0
        self._dark = False
        self._revisions = (-1, -1)  # of the scene and of what is heard, as last advanced to
        self._runs = self._follows = self._unfinished = False

    def advance(self, time: Time) -> bool:
        """Go to an instant, and return whether the scene may look different."""
        scene = self.scene
        moved, scene.time = time[1:] != scene.time[1:], time
        revisions = scene.revision, scene.bank.heard.revision if scene.bank.listens else 0
        if revisions[0] != self._revisions[0]:
            with scene.lock:
                nodes = scene.root.family()
            self._runs = any(node.tempo for node in nodes)
            self._follows = any(node.follow for node in nodes)
        changed, self._revisions = revisions != self._revisions, revisions
        return changed or self._runs or self._unfinished or (self._follows and moved)

    def draw(
        self, surface: Surface, area: Rect, outside: Outside | None = None, *, dark: bool = False
    ) -> None:
        scene, shown = self.scene, area.clip(surface.get_clip())
        self._dark, self._unfinished = dark, False
        corner, extent = complex(*area.topleft), complex(*area.size)
        # Drawing is done without the lock, or slow frames would keep the messages out.
        with scene.lock:
            ground = scene.root.colour
            spots = self._layout.spots(scene.time, corner, extent, outside)
        self._fill(surface, shown, raster.for_dark_paper(ground) if dark else ground)
        self._deadline = thread_time() + LONGEST_FRAME_SECONDS
        for i, spot in enumerate(spots):
            if i % 16 == 15 and self._late():
                break
            self._draw(surface, spot, shown)

    def _late(self) -> bool:
        self._unfinished = thread_time() > self._deadline
        return self._unfinished

    def _draw(self, surface: Surface, spot: Spot, area: Rect) -> None:
        _, centre, u, v, _, _, piece = spot
        content, colour, pen, _, _ = look = raster.look_of(spot, self._dark)
        if not abs(centre) + abs(u) + abs(v) + pen < FARTHEST_PX:
            return
        upright = abs(u.imag) + abs(v.real) < 0.01 and u.real >= 0 and v.imag >= 0
        if upright and content.kind == "rect" and not pen:
            self._fill(surface, area.clip(_box(spot, 1)), colour)
            return
        if not isinstance(content, Shape) and abs((u.conjugate() * v).imag) < 0.01:
            return
        if isinstance(content, Plot):
            self._graph(surface, spot, look, area, upright)
        elif piece and upright:  # its piece is a rectangle of the screen, so pieces share tiles
            area = area.clip(_box(spot, math.inf))
            self._tiled(surface, spot._replace(piece=None), look, area)
        else:
            self._tiled(surface, spot, look, area)

    def _tiled(self, surface: Surface, spot: Spot, look: Look, area: Rect) -> None:
        node, centre, u, v, _, _, piece = spot
        pen = look.pen_px
        x, y = round(centre.real), round(centre.imag)
        wide = math.ceil(abs(u.real) + abs(v.real) + pen / 2) + 1
        high = math.ceil(abs(u.imag) + abs(v.imag) + pen / 2) + 1
        whole = Rect(x - wide, y - high, 2 * wide, 2 * high)
        frame = round(4 * u.real), round(4 * u.imag), round(4 * v.real), round(4 * v.imag)
        name = look.content.serial, look[1:], frame, wide, high, piece
        small = wide + high <= TILE_PX // 2 and area.contains(whole)  # as most objects are
        if small and (tile := self._kept((name, -wide, -high))):
            surface.blit(tile, whole)
            return
        # A page that scrolls makes one tile a frame ahead of need, not a whole row at once.
        near = whole.clip(area.inflate(TILE_PX, TILE_PX) if node.scroll else area)
        if not (near and area):
            return
        idle = True
        for top in range(near.y - (near.y - whole.y) % TILE_PX, near.bottom, TILE_PX):
            for left in range(near.x - (near.x - whole.x) % TILE_PX, near.right, TILE_PX):
                box = Rect(left, top, TILE_PX, TILE_PX).clip(whole)
                part, key = box.clip(area), (name, left - x, top - y)
                if (tile := self._kept(key)) is None and (part or idle) and not self._late():
                    self._keep(key, tile := raster.tile(spot, look, box.move(-x, -y)))
                    idle = False
                if tile and part:
                    surface.blit(tile, part, part.move(-left, -top))

    def _fill(self, surface: Surface, rect: Rect, colour: Colour) -> None:
        if not (rect and colour[3]):
            return
        if colour[3] == 255:
            surface.fill(colour, rect)
            return
        # One small glaze a colour, repeated: a rectangle whose size changes costs nothing new.
        side = TILE_PX // 4
        if (glaze := self._kept(colour)) is None:
            glaze = Surface((side, side), pygame.SRCALPHA)
            glaze.fill(colour)
            self._keep(colour, glaze)
        for y in range(rect.y, rect.bottom, side):
            for x in range(rect.x, rect.right, side):
                surface.blit(glaze, (x, y), (0, 0, rect.right - x, rect.bottom - y))

    def _graph(self, surface: Surface, spot: Spot, look: Look, area: Rect, upright: bool) -> None:
        before = surface.get_clip()
        if upright:
            self._bands(surface, spot, look, area.clip(_box(spot, 1)))
        elif max(abs(spot.u), abs(spot.v)) < LARGEST_TURNED_GRAPH_PX / 2:
            half = complex(abs(spot.u), abs(spot.v))
            level = spot._replace(centre=half, u=half.real + 0j, v=half.imag * 1j)
            flat = Surface((2 * half.real + 1, 2 * half.imag + 1), pygame.SRCALPHA)
            self._bands(flat, level, look, _box(level, 1))
            turned = pygame.transform.rotozoom(flat, -math.degrees(cmath.phase(spot.u)), 1)
            surface.set_clip(area)
            surface.blit(turned, turned.get_rect(center=(spot.centre.real, spot.centre.imag)))
        surface.set_clip(before)

    def _bands(self, surface: Surface, spot: Spot, look: Look, seen: Rect) -> None:
        assert isinstance(look.content, Plot)
        if seen and not self._late():
            with self.scene.lock:
                rows = self.scene.bank.samples(look.content.signal)
            own = (np.arange(seen.left, seen.right + 1) - spot.centre.real) / spot.u.real
            edges = (own + 1) / 2 * rows.shape[1] - 0.5  # a sample is the middle of its share
            middle, reach, alpha = spot.centre.imag, spot.v.imag, look.colour[3] / 255
            surface.set_clip(seen)
            draw_bands(surface, seen.left, middle, reach, rows, edges, alpha=alpha, dark=self._dark)

    def _kept(self, key: Hashable) -> Surface | None:
        if (tile := self._tiles.get(key)) is not None:
            self._tiles.move_to_end(key)
        return tile

    def _keep(self, key: Hashable, tile: Surface) -> None:
        self._tiles[key] = tile
        self._pixels += tile.width * tile.height
        while self._pixels > MOST_CACHED_PIXELS or len(self._tiles) > MOST_TILES:
            _, oldest = self._tiles.popitem(last=False)
            self._pixels -= oldest.width * oldest.height


def _box(spot: Spot, reach: float) -> Rect:
    """An upright object's piece, as far as `reach` of its own units from its centre.

    Each edge is rounded alone, so that neighbours leave no seam.
    """
    xs, ys = spot.piece or WHOLE
    left, width = _span(spot.centre.real, spot.u.real, xs, reach, not spot.piece)
    top, height = _span(spot.centre.imag, spot.v.imag, ys, reach, not spot.piece)
    return Rect(left, top, width, height)


def _span(middle: float, half: float, own: Interval, reach: float, whole: bool) -> tuple[int, int]:
    start, end = own
    near = _edge(middle, half, start if start > -reach else -reach)
    length = _edge(middle, half, end if end < reach else reach) - near
    return near, length if length > 0 else int(whole and half > 0)  # a hairline still shows


def _edge(middle: float, half: float, own: float) -> int:
    edge = middle + half * own
    if -FARTHEST_PX < edge < FARTHEST_PX:
        return math.floor(edge + 0.5001)
    return int(math.copysign(FARTHEST_PX, own))
