"""The one strip that is not music: bar, beat, tempo, title, link, and a few buttons."""

from functools import partial
from typing import TYPE_CHECKING

from pygame import Rect

from performer.feed import Contact, Status
from performer.stand.actions import running
from performer.stand.kit import Theme, Ui, blend, take_left, take_right
from performer.stand.kit.icons import fill
from performer.stand.music import RestCount, rest_count
from protocol.transport import Position

if TYPE_CHECKING:
    from performer.stand.stand import Stand

HEIGHT, BUTTON = 52, 52  # points
MOST_DOTS = 8  # beyond this the beat is a number
PULSE_STEPS = 6  # a beat fades in so many drawings
ROOMY = 700  # points of width from which the link has a name and features have buttons
LINK_NAMES = {
    Contact.SEARCHING: "Searching",
    Contact.CHOOSING: "Not joined",
    Contact.NEEDS_CODE: "Needs a code",
    Contact.JOINING: "Joining",
    Contact.IN_STEP: "In step",
    Contact.ON_ITS_OWN: "On its own",
}


def readings(stand: "Stand") -> object:
    """What changes here within a bar, but for the beat."""
    if not stand.moment:
        return None
    position = stand.moment.position
    return round(position.bpm), running(stand), [tool.pulse() for tool in stand.tools]


def pulse(stand: "Stand") -> object:
    """What `draw_beats` shows."""
    position = stand.moment.position if stand.moment else None
    return position and (position.beat, _fade(position), position.held)


def lock_rect(width: int, theme: Theme) -> Rect:
    return Rect(width - theme.px(BUTTON + 4), 0, theme.px(BUTTON + 4), theme.px(HEIGHT))


def link_name(status: Status) -> str:
    leading = status.contact is Contact.IN_STEP and status.may_cue
    return "You lead" if leading else LINK_NAMES.get(status.contact, "")


def draw(ui: Ui, stand: "Stand") -> Rect:
    """Returns the room that `draw_beats` was given, for it to be called alone."""
    fill(ui.surface, ui.rect, ui.theme.panel)
    fill(ui.surface, Rect(0, ui.rect.bottom - 1, ui.rect.w, 1), ui.theme.line)
    roomy = ui.rect.w >= ui.px(ROOMY)
    rest = _draw_buttons(ui, stand, ui.rect.inflate(-ui.px(8), 0), roomy)
    rest = _draw_link(ui, stand, rest, roomy)
    for tool in stand.tools:
        rest = stand.attempt(partial(tool.draw_strip, ui.within(rest)), tool) or rest
    beats = rest
    if stand.moment:
        position = stand.moment.position
        beats = _draw_bar(ui, stand, position, rest)
        rest = _draw_tempo(ui, stand, position, draw_beats(ui, position, beats))
    _draw_title(ui, stand, rest.inflate(-ui.px(16), 0))
    return beats


def _touchable(ui: Ui, stand: "Stand", rect: Rect, name: str) -> None:
    action = stand.actions[name]
    if not stand.locked and action.offered and ui.area(rect, action.run):
        ui.box(rect.inflate(0, -ui.px(8)), ui.theme.control)


def _draw_buttons(ui: Ui, stand: "Stand", rest: Rect, roomy: bool) -> Rect:
    place, rest = take_right(rest, ui.px(BUTTON))
    if stand.locked:
        ui.icon("lock", place, ui.theme.muted, 20)
        return rest
    button = partial(ui.button, plain=True)
    button(place.inflate(0, -ui.px(4)), tap=stand.actions["menu"].run, icon="menu")
    for action in stand.actions.values():
        if action.icon and action.offered and (roomy or action.name == "start"):
            place, rest = take_right(rest, ui.px(BUTTON))
            icon = "pause" if action.name == "start" and running(stand) else action.icon
            lit = bool(action.on and action.on())
            button(place.inflate(0, -ui.px(4)), tap=action.run, icon=icon, on=lit)
    return rest


def _draw_link(ui: Ui, stand: "Stand", rest: Rect, roomy: bool) -> Rect:
    status = stand.feed.status
    if status.contact is Contact.ALONE:
        return rest
    well = status.contact is Contact.IN_STEP and not status.advice
    name = link_name(status) if roomy or not well or status.may_cue else ""
    place, rest = take_right(rest, ui.width(name, 15, not well) + ui.px(40))
    _touchable(ui, stand, place, "link")
    light, words = take_left(place, ui.px(30))
    colour = ui.theme.good if well else ui.theme.warn
    ui.dot((light.x + ui.px(18), light.centery), ui.px(5), colour)
    ui.text(name, words, 15, ui.theme.muted if well else colour, not well)
    return rest


def _draw_bar(ui: Ui, stand: "Stand", position: Position, rest: Rect) -> Rect:
    bar = position.bar
    place, rest = take_left(
        rest, ui.width("0" * min(max(len(bar.number), 3), 6), 28, True) + ui.px(46)
    )
    _touchable(ui, stand, place, "go to")
    label, number = take_left(place, ui.px(40))
    ui.text("bar", label.move(-ui.px(6), ui.px(3)), 15, ui.theme.muted, align="right")
    ui.text(bar.number, number, 28, bold=True)
    return rest


def draw_beats(ui: Ui, position: Position, rest: Rect) -> Rect:
    theme, pitch = ui.theme, ui.px(22)
    dots = position.beats if position.beats <= MOST_DOTS and rest.w > ui.px(260) else 1
    place, rest = take_left(rest, pitch * max(dots, 2), ui.px(4))
    fill(ui.surface, place.inflate(0, -2), theme.panel)
    if position.held:
        ui.icon("fermata", place, theme.warn, 30)
        return rest
    fade = _fade(position)
    for beat in range(dots):
        centre = (place.x + pitch * beat + pitch // 2, place.centery + ui.px(1))
        if fade is not None and (beat == position.beat or dots == 1):
            radius = ui.px(9.5 - 3 * fade / PULSE_STEPS)
            ui.dot(centre, radius, blend(theme.accent, theme.panel, 0.45 * fade / PULSE_STEPS))
        else:
            ui.dot(centre, ui.px(5.5 if beat == 0 else 4), blend(theme.line, theme.muted, 0.25))
    if dots < position.beats:
        ui.text(str(position.beat + 1), take_right(place, pitch)[0], 15, theme.muted)
    return rest


def _draw_tempo(ui: Ui, stand: "Stand", position: Position, rest: Rect) -> Rect:
    leg = position.leg
    notes = [f"{leg.tempo:.0f}%"] if not leg.imposed and round(leg.tempo) != 100 else []
    notes += [f"in {leg.beats}"] * bool(leg.beats) + ["loop"] * bool(leg.loop)
    number, note = f"{position.bpm:.0f}", " · ".join(notes)
    width = ui.px(40) + ui.width(number, 19, True) + ui.width(note, 15) + ui.px(8 + 8 * bool(note))
    place, rest = take_left(rest, min(width, rest.w))
    _touchable(ui, stand, place, "tempo")
    icon, words = take_left(place.move(0, ui.px(1)), ui.px(36))
    if words.w >= ui.width(number, 19, True):
        ui.icon("metronome", icon.move(ui.px(3), 0), ui.theme.muted, 19)
        covered = ui.text(number, words, 19, bold=True)
        ui.text(note, take_left(words, covered.w + ui.px(8))[1], 15, ui.theme.muted)
    return rest


def _draw_title(ui: Ui, stand: "Stand", place: Rect) -> None:
    if place.w < ui.px(40):
        return
    _touchable(ui, stand, place, "part")
    place = place.move(0, ui.px(1))
    count = rest_count(stand.desk.view) if stand.desk.view and running(stand) else None
    if count and count.entry is not None:
        _draw_entry(ui, count, place)
        return
    moment = stand.moment
    name = _parts_name(stand) if moment else "Battuta"
    title = moment.piece.title if moment else ""
    title = f"  ·  {title}" if name and title else title
    spare = max(0, place.w - ui.width(name, 17, True) - ui.width(title, 16))
    place = take_left(place, spare // 2)[1]
    rest = take_left(place, ui.text(name, place, 17, bold=True).w)[1]
    if rest.w >= min(ui.px(70), ui.width(title, 16)):
        ui.text(title, rest, 16, ui.theme.muted)


def _draw_entry(ui: Ui, count: RestCount, place: Rect) -> None:
    """While the part rests and the music moves, the way to the entry takes the title's place."""
    words = "Entry next bar" if count.left == 1 else f"Entry in {count.left} bars"
    if ui.width(words, 20, True) > place.w:
        words = f"{count.left} bar" + "s" * (count.left > 1)
    if count.warning:
        width = min(ui.width(words, 20, True) + ui.px(32), place.w + ui.px(12))
        ui.box(place.inflate(width - place.w, -ui.px(14)), ui.theme.warn, 20)
    ui.text(words, place, 20, ui.theme.on_accent if count.warning else None, True, "centre")


def _parts_name(stand: "Stand") -> str:
    """With all that makes the notes differ from the printed part's."""
    preferences, count = stand.preferences, len(stand.parts)
    everyone = stand.moment and count == len(stand.moment.piece.parts) > 1
    name = "Full score" if everyone else stand.part_name + f" +{count - 1}" * (count > 1)
    notes = ["concert pitch"] if preferences.concert_pitch.on() else []
    notes += [f"transposed {preferences.transpose:+}"] if preferences.transpose else []
    return f"{name} ({', '.join(notes)})" if name and notes else name


def _fade(position: Position) -> int | None:
    moving = position.playing or position.counting
    return min(int(position.phase * PULSE_STEPS), PULSE_STEPS) if moving else None
