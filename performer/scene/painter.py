"""Draws a scene. Pictures are kept in tiles, so a frame in which things only move only blits."""

import cmath
import math
from collections import OrderedDict
from collections.abc import Hashable

import numpy as np
import pygame
from pygame import Rect, Surface

from performer.scene import raster
from performer.scene.bands import draw_bands
from performer.scene.content import Plot, Shape
from performer.scene.layout import Layout, Outside, Spot
from performer.scene.model import Scene, Time
from performer.scene.values import Colour

TILE_PX = 256
MOST_CACHED_PIXELS, MOST_TILES = 16_000_000, 4096
FARTHEST_PX = 1e6  # what reaches further is not drawn
LARGEST_TURNED_GRAPH_PX = 2048


class Painter:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._layout = Layout(scene)
        self._tiles: OrderedDict[Hashable, Surface] = OrderedDict()
        self._pixels = 0
        self._dark = False
        self._revisions = (-1, -1)  # of the scene and of what is heard, as last advanced to
        self._runs = self._follows = False

    def advance(self, time: Time) -> bool:
        """Go to an instant, and return whether the scene may look different."""
        scene = self.scene
        moved, scene.time = time[1:] != scene.time[1:], time
        revisions = scene.revision, scene.bank.heard.revision if scene.bank.listens else 0
        if revisions[0] != self._revisions[0]:
            with scene.lock:
                nodes = list(scene.root.family())
            self._runs = any(node.tempo for node in nodes)
            self._follows = any(node.follow for node in nodes)
        changed, self._revisions = revisions != self._revisions, revisions
        return changed or self._runs or (self._follows and moved)

    def draw(
        self, surface: Surface, area: Rect, outside: Outside | None = None, *, dark: bool = False
    ) -> None:
        scene, shown = self.scene, area.clip(surface.get_clip())
        self._dark = dark
        with scene.lock:
            self._fill(surface, shown, scene.root.colour)
            corner, extent = complex(*area.topleft), complex(*area.size)
            for spot in self._layout.spots(scene.time, corner, extent, outside):
                self._draw(surface, spot, shown)

    def _draw(self, surface: Surface, spot: Spot, area: Rect) -> None:
        node, centre, u, v, _, _, piece = spot
        content, pen = node.content, raster.pen_px(spot)
        if not abs(centre) + abs(u) + abs(v) + pen < FARTHEST_PX:
            return
        upright = abs(u.imag) + abs(v.real) < 0.01 and u.real >= 0 and v.imag >= 0
        if piece and upright:  # its piece is a rectangle of the screen
            area = area.clip(_box(spot, piece[0], piece[1]))
        if upright and content.kind == "rect" and not pen:
            self._fill(surface, area.clip(_box(spot, (-1, 1), (-1, 1), least=1)), node.colour)
            return
        if not isinstance(content, Shape) and abs((u.conjugate() * v).imag) < 0.01:
            return
        if isinstance(content, Plot):
            self._graph(surface, spot, area, upright)
        else:
            self._tiled(
                surface, spot._replace(piece=None) if piece and upright else spot, area, pen
            )

    def _tiled(self, surface: Surface, spot: Spot, area: Rect, pen: float) -> None:
        node, centre, u, v, _, _, piece = spot
        x, y = round(centre.real), round(centre.imag)
        wide = math.ceil(abs(u.real) + abs(v.real) + pen / 2) + 1
        high = math.ceil(abs(u.imag) + abs(v.imag) + pen / 2) + 1
        whole = Rect(x - wide, y - high, 2 * wide, 2 * high)
        # A page that scrolls makes one tile a frame ahead of need, not a whole row at once.
        near = whole.clip(area.inflate(TILE_PX, TILE_PX) if node.scroll else area)
        if not (near and area):
            return
        frame = round(4 * u.real), round(4 * u.imag), round(4 * v.real), round(4 * v.imag)
        look = node.content.serial, node.colour, pen, node.pen_colour, frame, piece, self._dark
        idle = True
        for top in range(near.y - (near.y - whole.y) % TILE_PX, near.bottom, TILE_PX):
            for left in range(near.x - (near.x - whole.x) % TILE_PX, near.right, TILE_PX):
                box = Rect(left, top, TILE_PX, TILE_PX).clip(whole)
                part, key = box.clip(area), (look, left - x, top - y)
                if (tile := self._kept(key)) is None and (part or idle):
                    self._keep(key, tile := raster.tile(spot, box.move(-x, -y), self._dark))
                    idle = False
                if tile and part:
                    surface.blit(tile, part, part.move(-left, -top))

    def _fill(self, surface: Surface, rect: Rect, colour: Colour) -> None:
        if not (rect and colour[3]):
            return
        colour = raster.for_paper(colour, self._dark)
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

    def _graph(self, surface: Surface, spot: Spot, area: Rect, upright: bool) -> None:
        before = surface.get_clip()
        if upright:
            surface.set_clip(area)
            self._bands(surface, spot, area.clip(_box(spot, (-1, 1), (-1, 1))))
        elif max(abs(spot.u), abs(spot.v)) < LARGEST_TURNED_GRAPH_PX / 2:
            half = complex(abs(spot.u), abs(spot.v))
            level = spot._replace(centre=half, u=half.real + 0j, v=half.imag * 1j)
            flat = Surface((2 * half.real + 1, 2 * half.imag + 1), pygame.SRCALPHA)
            flat.set_clip(_box(level, spot.piece[0], spot.piece[1]) if spot.piece else None)
            self._bands(flat, level, flat.get_clip())
            turned = pygame.transform.rotozoom(flat, -math.degrees(cmath.phase(spot.u)), 1)
            surface.set_clip(area)
            surface.blit(turned, turned.get_rect(center=(spot.centre.real, spot.centre.imag)))
        surface.set_clip(before)

    def _bands(self, surface: Surface, spot: Spot, seen: Rect) -> None:
        assert isinstance(spot.node.content, Plot)
        if seen:
            rows = self.scene.bank.samples(spot.node.content.signal)
            own = (np.arange(seen.left, seen.right + 1) - spot.centre.real) / spot.u.real
            edges = (own + 1) / 2 * rows.shape[1] - 0.5  # a sample is the middle of its share
            middle, reach, alpha = spot.centre.imag, spot.v.imag, spot.node.colour[3] / 255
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


def _box(spot: Spot, xs: tuple[float, float], ys: tuple[float, float], least: int = 0) -> Rect:
    """Part of an upright object. Each edge is rounded alone, so that neighbours leave no seam."""
    x, y, wide, high = spot.centre.real, spot.centre.imag, spot.u.real, spot.v.imag
    left, right = _edge(x, wide, xs[0]), _edge(x, wide, xs[1])
    top, bottom = _edge(y, high, ys[0]), _edge(y, high, ys[1])
    least = least if wide and high else 0
    return Rect(left, top, max(right - left, least), max(bottom - top, least))


def _edge(middle: float, half: float, own: float) -> int:
    if abs(own) > FARTHEST_PX:
        return int(math.copysign(FARTHEST_PX, own))
    return math.floor(min(max(middle + half * own, -FARTHEST_PX), FARTHEST_PX) + 0.5001)
