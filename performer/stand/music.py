"""Draws the music: the lines, the played bar, the cursor, a loop and the count of a rest."""

from dataclasses import dataclass

from pygame import Rect

from notation.engraving.layout import Box
from performer.stand.folio import Folio
from performer.stand.kit import Ui, blend
from performer.stand.kit.icons import fill
from performer.stand.picture import Picture
from performer.stand.view import Placed, View
from protocol.transport import Position

WARNING_BARS = 2
BAR_MARGIN = 1.6  # staff spaces above and below the staves
SIGNATURE_SPACES = 8  # about the width of a clef and key
BAR_TINT, DARK_BAR_TINT, ENTRY_TINT, CURSOR_TINT = 0.11, 0.17, 0.26, 0.6


@dataclass(frozen=True, slots=True)
class RestCount:
    """How far a silence has gone."""

    bar: int  # from 1
    bars: int
    entry: float | None  # the quarter at which the player comes in again, if ever

    @property
    def left(self) -> int:
        """Bars to the entry, this one included."""
        return self.bars - self.bar + 1

    @property
    def warning(self) -> bool:
        return self.entry is not None and self.left <= WARNING_BARS


def rest_count(view: View) -> RestCount | None:
    timeline = view.sheet.timeline
    rest = None if view.written else view.layout.rest_at(view.quarter)
    if not rest:
        return None
    entry = rest.end if rest.index + rest.count < len(timeline.bars) else None
    return RestCount(timeline.index_at(view.quarter) - rest.index + 1, rest.count, entry)


def moving_part(view: View) -> Rect:
    """All that can change on the screen while the lines stand still and the bar is the same."""
    played = view.played
    if not played:
        return Rect(0, 0, 0, 0)
    rect = _bar_rect(view, view.played) or played[0].rect
    return rect.union(Rect(view.area.x, played[0].rect.y, view.area.w, played[0].rect.h))


def draw_beneath(ui: Ui, view: View, position: Position) -> None:
    theme, count = ui.theme, rest_count(view)
    if rect := _bar_rect(view, view.played):
        ui.box(rect, blend(theme.paper, theme.accent, DARK_BAR_TINT if theme.dark else BAR_TINT), 5)
    entry = view.bar_at(count.entry) if count and count.warning and count.entry else None
    if rect := _bar_rect(view, entry):
        ui.box(rect, blend(theme.paper, theme.warn, ENTRY_TINT), 5)
    if loop := position.leg.loop:
        _draw_bracket(ui, view, loop.start, opening=True)
        _draw_bracket(ui, view, float(view.sheet.timeline.bar_at(loop.end - 1e-3).start))


def draw_cursor(ui: Ui, view: View) -> None:
    """Beneath the ink, so that it never hides a stem or an accidental."""
    spot, bar = view.cursor, _bar_rect(view, view.played)
    if spot and bar:
        width = max(2, round(view.staff_space / 3))
        colour = blend(ui.theme.paper, ui.theme.accent, CURSOR_TINT)
        fill(ui.surface, Rect(round(spot.x - width / 2), bar.y, width, bar.h).clamp(bar), colour)


def draw_lines(ui: Ui, view: View, folio: Folio) -> None:
    for placed in view.lines:
        if picture := folio.picture(placed.line):
            picture.draw(ui.surface, placed.rect.topleft, ui.theme)
        else:
            ui.text("Engraving…", placed.rect, colour=ui.theme.muted, align="centre")
    if view.divider is not None:
        rule = Rect(view.area.x, view.divider - ui.px(1), view.area.w, ui.px(3))
        ui.box(rule.inflate(-ui.px(24), 0), blend(ui.theme.paper, ui.theme.accent, 0.7), 2)


def pinned(view: View, folio: Folio) -> tuple[Picture, Rect] | None:
    """The endless line's clef and key, and where they stay. They give way to the played bar."""
    if not (view.layout.endless and view.lines and view.offset >= 1):
        return None
    first = view.lines[0]
    edge = view.area.x + SIGNATURE_SPACES * view.staff_space  # those of the bar beyond it are shown
    boxes = (b for p in view.lines for b in p.line.bars if p.rect.x + b.right > edge)
    picture = folio.signature(next(boxes, first.line.bars[0]))
    if not picture:
        return None
    rect = Rect(view.area.topleft, (picture.width, view.area.h))
    played = view.played[0].around(view.played[1]) if view.played else None
    if played and played.left >= view.area.left:
        rect.w = min(rect.w, played.left - rect.x)
    return picture, rect


def draw_signature(ui: Ui, view: View, folio: Folio) -> None:
    if found := pinned(view, folio):
        picture, rect = found
        clip = ui.surface.get_clip()
        ui.surface.set_clip(rect.clip(clip))
        # Only as far up and down as there is ink: a narrow column is slow to fill.
        inked = [picture, *filter(None, (folio.picture(placed.line) for placed in view.lines))]
        top, bottom = min(p.top for p in inked), max(p.bottom for p in inked)
        fill(ui.surface, Rect(rect.x, rect.y + top, rect.w, bottom - top), ui.theme.paper)
        picture.draw(ui.surface, rect.topleft, ui.theme)
        ui.surface.set_clip(clip)


def draw_rest_count(ui: Ui, view: View) -> None:
    """Under a multi-bar rest, the count that goes with the number printed over it."""
    count, played = rest_count(view), view.played
    if not (count and played and played[1].count > 1):
        return
    placed, box = played
    label = f"{view.sheet.timeline.index_at(view.quarter) - box.index + 1} of {box.count}"
    size = max(14.0, 2 * view.staff_space / ui.theme.scale)
    pill = Rect(0, 0, ui.width(label, size, True) + ui.px(size), ui.px(size * 1.35))
    staves = placed.around(box)
    headed = box is placed.line.bars[0] and not (view.layout.endless and placed.index)
    aside = round(headed * SIGNATURE_SPACES * view.staff_space / 2)  # of the clef and key
    pill.midtop = (staves.centerx + aside, staves.bottom - round(view.staff_space / 2))
    ui.box(pill.clamp(view.area), ui.theme.warn if count.warning else ui.theme.accent, size)
    ui.text(label, pill.clamp(view.area), size, ui.theme.on_accent, True, "centre")


def _bar_rect(view: View, found: tuple[Placed, Box] | None) -> Rect | None:
    margin = round(2 * BAR_MARGIN * view.staff_space)
    return found[0].around(found[1]).inflate(0, margin) if found else None


def _draw_bracket(ui: Ui, view: View, quarter: float, *, opening: bool = False) -> None:
    if bar := _bar_rect(view, view.bar_at(quarter)):
        thick, arm = ui.px(3), round(1.5 * view.staff_space)
        upright = Rect(bar.left if opening else bar.right - thick, bar.y, thick, bar.h)
        x = bar.left if opening else bar.right - arm
        for rect in (upright, Rect(x, bar.y, arm, thick), Rect(x, bar.bottom - thick, arm, thick)):
            fill(ui.surface, rect, ui.theme.good)
