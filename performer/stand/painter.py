"""Decides how much of the screen has changed, and paints that much, layer by layer."""

from copy import copy
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from pygame import Rect, Surface

from performer.stand import header, music, waiting
from performer.stand.kit import Scroll, Theme, Ui, take_top
from performer.stand.kit.screens import present
from performer.stand.kit.touch import Hand

if TYPE_CHECKING:
    from performer.stand.stand import Stand

MARGIN, TOP_MARGIN = 14, 6  # points


class Looks(NamedTuple):
    """All that the screen depends on, by how much must be painted when it changes."""

    everything: object = None
    page: object = None
    strip: object = None
    beat: object = None
    cursor: int | None = None


def music_area(surface: Surface, theme: Theme) -> Rect:
    page = take_top(surface.get_rect(), theme.px(header.HEIGHT + TOP_MARGIN))[1]
    return page.inflate(-2 * theme.px(MARGIN), 0)


class Painter:
    def __init__(self, stand: "Stand") -> None:
        self.stale = True
        self._stand = stand
        self._painted = Looks()
        self._choices = Scroll()
        self._beats = Rect(0, 0, 0, 0)  # their room in the strip

    def paint(self, surface: Surface, now: float) -> bool:
        stand, hand = self._stand, self._stand.router.hand
        stand.banners.update(stand, now)
        stale, self.stale = self.stale, False
        old, new = self._painted, self._looks(surface)
        self._painted = new
        strip, page = take_top(surface.get_rect(), stand.theme.px(header.HEIGHT))
        scrolled = new.page != old.page
        if stale or new.everything != old.everything or (scrolled and stand.screens):
            hand.targets = []
            self._paint_layers(surface, surface.get_rect(), hand)
            return True
        if scrolled:
            hand.targets = [target for target in hand.targets if strip.contains(target.rect)]
            self._paint_layers(surface, page, hand)
        elif new.cursor != old.cursor and stand.desk.view:
            self._touch_up(surface, music.moving_part(stand.desk.view).clip(page))
        if new.strip != old.strip or (new.beat != old.beat and stand.screens):
            self._touch_up(surface, strip)
        elif new.beat != old.beat and stand.moment:
            header.draw_beats(Ui(surface, stand.theme), stand.moment.position, self._beats)
        return new != old

    def _looks(self, surface: Surface) -> Looks:
        stand = self._stand
        basis = (surface.get_size(), stand.theme, stand.banners.shown)
        if any(screen.full for screen in stand.screens):
            return Looks(basis)
        desk, moment, status = stand.desk, stand.moment, stand.feed.status
        view, folio = desk.view, desk.folio
        everything = (
            basis,
            (status.contact, status.rehearsal, status.advice, status.offers, status.may_cue),
            moment and (moment.piece.id, moment.transport, moment.position.index),
            (desk.error, desk.camera.browsing, stand.parts, stand.locked, stand.score_file),
            view and (id(view.sheet), view.divider),
            view and folio and music.pinned(view, folio) is None,
        )
        page = view and folio and [(p.index, p.rect, folio.has(p.line)) for p in view.lines]
        cursor = round(view.cursor.x) if view and view.cursor else None
        return Looks(everything, page, header.readings(stand), header.pulse(stand), cursor)

    def _touch_up(self, surface: Surface, damage: Rect) -> None:
        hand = copy(self._stand.router.hand)  # the widgets stay where they were
        hand.targets = []
        self._paint_layers(surface, damage, hand)

    def _paint_layers(self, surface: Surface, damage: Rect, hand: Hand) -> None:
        stand = self._stand
        whole, area = Ui(surface, stand.theme, hand=hand), music_area(surface, stand.theme)
        strip, page = take_top(surface.get_rect(), stand.theme.px(header.HEIGHT))
        full = [screen for screen in stand.screens if screen.full]
        if not full and damage.colliderect(page):
            surface.fill(stand.theme.paper, damage.clip(page))
            surface.set_clip(damage.clip(area))
            self._paint_music(whole.within(area))
        if not full and damage.colliderect(strip):
            surface.set_clip(damage.clip(strip))
            self._beats = header.draw(whole.within(strip), stand)
        # Of sheets upon sheets only the last shows.
        for screen in dict.fromkeys(full[-1:] + stand.screens[-1:]):
            hand.targets = []
            surface.set_clip(damage)
            stand.attempt(partial(present, screen, whole, partial(stand.dismiss, screen)), screen)
        surface.set_clip(damage)
        stand.banners.draw(whole.within(area), stand)
        surface.set_clip(None)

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
            music.draw_signature(ui, view, folio)
            for tool in tools:
                stand.attempt(partial(tool.draw_instead, surface, view), tool)
        else:
            waiting.draw(ui, stand, self._choices)
        for tool in [] if stand.locked else stand.tools:
            stand.attempt(partial(tool.draw_controls, ui), tool)
