"""Decides how much of the screen has changed, and paints that much, layer by layer."""

from copy import copy
from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect, Surface

from performer.stand import header, music, waiting
from performer.stand.kit import Scroll, Theme, Ui, take_top
from performer.stand.kit.screens import present
from performer.stand.kit.touch import Hand

if TYPE_CHECKING:
    from performer.stand.stand import Stand


MARGIN, TOP_MARGIN = 14, 6  # points


def music_area(surface: Surface, theme: Theme) -> Rect:
    page = take_top(surface.get_rect(), theme.px(header.HEIGHT + TOP_MARGIN))[1]
    return page.inflate(-2 * theme.px(MARGIN), 0)


class Painter:
    def __init__(self, stand: "Stand") -> None:
        self.stale = True
        self._stand = stand
        self._scene: object = None
        self._pulse: object = None
        self._cursor: int | None = None
        self._choices = Scroll()

    def paint(self, surface: Surface, now: float) -> bool:
        stand = self._stand
        stand.banners.update(stand, now)
        damage = self._damage(surface)
        for rect in damage:
            hand = stand.router.hand
            if rect != surface.get_rect():
                hand = copy(hand)  # the widgets stay where the last whole painting put them
            hand.targets = []
            surface.set_clip(rect)
            self._paint_layers(surface, rect, hand)
        surface.set_clip(None)
        return bool(damage)

    def _damage(self, surface: Surface) -> list[Rect]:
        stand, view = self._stand, self._stand.desk.view
        stale, self.stale = self.stale, False
        covered = any(screen.full for screen in stand.screens)
        scene = (surface.get_size(), stand.theme, stand.banners.shown, covered or self._music())
        pulse = None if covered else header.pulse(stand)
        spot = view.spot(view.quarter) if view and not covered else None
        cursor = round(spot.x) if spot else None
        damage = []
        if stale or scene != self._scene:
            damage.append(surface.get_rect())
        else:
            if pulse != self._pulse:
                damage.append(Rect(0, 0, surface.width, stand.theme.px(header.HEIGHT)))
            if view and cursor != self._cursor:
                damage.append(music.moving_part(view).clip(view.area))
        self._scene, self._pulse, self._cursor = scene, pulse, cursor
        return damage

    def _music(self) -> object:
        """All that shows but the beat and the cursor: while it stays equal, so does the screen."""
        stand = self._stand
        desk, moment, status = stand.desk, stand.moment, stand.feed.status
        view, folio = desk.view, desk.folio
        return (
            (status.contact, status.rehearsal, status.advice, status.offers, status.may_cue),
            moment and (moment.piece.id, moment.transport, moment.position.index),
            view and folio and [(p.index, p.rect, folio.has(p.line)) for p in view.lines],
            view and (id(view.sheet), view.divider),
            (desk.error, desk.camera.browsing, stand.parts, stand.locked, stand.score_file),
        )

    def _paint_layers(self, surface: Surface, damage: Rect, hand: Hand) -> None:
        stand = self._stand
        whole = Ui(surface, stand.theme, hand=hand)
        area = music_area(surface, stand.theme)
        full = [i for i, screen in enumerate(stand.screens) if screen.full]
        strip, page = take_top(surface.get_rect(), stand.theme.px(header.HEIGHT))
        if not full and damage.colliderect(page):
            surface.fill(stand.theme.paper, damage.clip(page))
            surface.set_clip(damage.clip(area))
            self._paint_music(whole.within(area))
            surface.set_clip(damage)
        if not full and damage.colliderect(strip):
            header.draw(whole.within(strip), stand)
        # Of sheets upon sheets only the last shows.
        for screen in dict.fromkeys([stand.screens[i] for i in full[-1:]] + stand.screens[-1:]):
            hand.targets = []
            stand.attempt(partial(present, screen, whole, partial(stand.dismiss, screen)), screen)
            surface.set_clip(damage)
        stand.banners.draw(whole.within(area), stand)

    def _paint_music(self, ui: Ui) -> None:
        stand, surface = self._stand, ui.surface
        view, folio, moment = stand.desk.view, stand.desk.folio, stand.moment
        if view and folio and moment:
            tools = stand.tools if stand.view else []
            music.draw_beneath(ui, view, moment.position)
            for tool in tools:
                stand.attempt(partial(tool.draw_under, surface, view), tool)
            music.draw_cursor(ui, view)
            music.draw_lines(ui, view, folio)
            music.draw_rest_count(ui, view)
            for tool in tools:
                stand.attempt(partial(tool.draw_over, surface, view), tool)
        else:
            waiting.draw(ui, stand, self._choices)
        for tool in [] if stand.locked else stand.tools:
            stand.attempt(partial(tool.draw_controls, ui), tool)
