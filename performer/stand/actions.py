"""All that a player can do on a bare stand, with its keys and its place in the menu."""

from functools import partial
from typing import TYPE_CHECKING

from performer.feed import Contact
from performer.stand.preferences import ZOOM_STEP
from performer.stand.sheets import joining, menu, parts, pedalling, places, tempo
from performer.stand.tools import Action
from performer.stand.view import Mode

if TYPE_CHECKING:
    from performer.stand.stand import Stand

BROWSE_SHARE = 0.5  # of a screen, for one press


def running(stand: "Stand") -> bool:
    """Whether the music moves or is about to, so that the next press should stop it."""
    moment = stand.moment
    if not (moment and moment.transport.legs[-1].playing):
        return False
    last = moment.transport.legs[-1]
    quarter = last.quarter if last.time > moment.time else moment.position.quarter
    return quarter < moment.piece.timeline.quarters


def standard_actions(stand: "Stand") -> list[Action]:
    return [*_playing(stand), *_parts(stand), *_viewing(stand), *_the_stand(stand)]


def _playing(stand: "Stand") -> list[Action]:
    def leads() -> bool:
        return bool(stand.moment) and stand.feed.status.may_cue

    def alone() -> bool:
        return bool(stand.moment) and stand.feed.status.contact is Contact.ALONE

    def skips() -> bool:
        return bool(stand.moment and stand.moment.piece.order.skip_repeats)

    def opens(sheet: menu.Maker) -> partial[None]:
        return partial(_open, stand, sheet)

    lead, own = partial(Action, available=leads), partial(Action, available=alone, group="Play")
    anyone = partial(Action, available=lambda: bool(stand.view), group="Play")
    return [
        lead("start", "Start or pause", partial(_start_or_pause, stand), icon="play"),
        lead("tap", "Tap the tempo", lambda: stand.cue("tap", stand.router.touched)),
        lead("hold", "Hold or release", partial(_hold_or_release, stand), "h"),
        lead("again", "Back to the last start", partial(stand.cue, "again"), "backspace"),
        lead("beginning", "To the beginning", partial(stand.cue, "goto q:0"), "home"),
        lead("bar back", "A bar back", partial(stand.cue, "step -1"), ","),
        lead("bar on", "A bar on", partial(stand.cue, "step +1"), "."),
        lead("tempo", "Tempo and beats…", opens(tempo.TempoSheet), "t|b", "Play"),
        anyone("go to", "Go to a bar…", opens(places.bar_entry), "g"),
        anyone("letters", "Rehearsal marks…", opens(places.mark_picker), "j"),
        lead("loop", "Loop a passage…", opens(places.loop_entry), group="Play"),
        own("repeats", "Skip repeats", lambda: stand.cue(_repeats(skips())), on=skips),
        own("order", "Type the play order…", opens(places.order_entry)),
    ]


def _parts(stand: "Stand") -> list[Action]:
    def several() -> bool:
        return bool(stand.parts and stand.moment and len(stand.moment.piece.parts) > 1)

    concert = stand.preferences.concert_pitch
    action = partial(Action, group="Part", available=lambda: bool(stand.moment and stand.parts))
    choose, add = (partial(_open, stand, sheet) for sheet in (parts.picker, parts.company_picker))
    return [
        action("part", "Change part…", choose, "p", available=several),
        action("parts", "Show other parts too…", add, available=several),
        action("concert pitch", "Concert pitch", concert.flip, on=concert.on),
        action("transpose", "Transpose…", partial(_open, stand, parts.transposition_picker)),
    ]


def _viewing(stand: "Stand") -> list[Action]:
    wishes, camera = stand.preferences, stand.desk.camera
    switch = partial(Action, group="View")
    written = "Repeat signs when stopped"
    return [
        Action("mode", "Vertical, horizontal or page", partial(_next_mode, stand), "m"),
        Action("zoom in", "Larger", partial(menu.zoom, stand, ZOOM_STEP), "+|="),
        Action("zoom out", "Smaller", partial(menu.zoom, stand, 1 / ZOOM_STEP), "-"),
        Action("zoom back", "Usual size", partial(wishes.set_zoom, 1.0), "0"),
        Action("ahead", "Look ahead", partial(_browse, stand, BROWSE_SHARE), "]"),
        Action("behind", "Look back", partial(_browse, stand, -BROWSE_SHARE), "["),
        Action("follow", "Back to the music", camera.follow, "escape", in_concert=True),
        switch("dark", "Dark page", wishes.dark.flip, "d", on=wishes.dark.on),
        switch("written", written, wishes.as_written.flip, "w", on=wishes.as_written.on),
        switch("lock", "Concert lock", partial(_lock, stand), "l", in_concert=True),
    ]


def _the_stand(stand: "Stand") -> list[Action]:
    def linked() -> bool:
        return stand.feed.status.contact is not Contact.ALONE

    action, opens = partial(Action, group="Stand"), partial(partial, _open, stand)
    return [
        Action("menu", "Menu", partial(stand.open, menu.Menu(stand)), "tab"),
        action("link", "Rehearsal and link…", opens(joining.LinkSheet), available=linked),
        action("pedals", "Pedals…", opens(pedalling.PedalSheet)),
        action("keys", "Keys", opens(menu.Keys), "?|f1"),
        action("quit", "Quit", stand.quit, "ctrl+q"),
    ]


def _open(stand: "Stand", make: menu.Maker) -> None:
    stand.open(make(stand))


def _repeats(skipping: bool) -> str:
    return "repeats take" if skipping else "repeats skip"


def _start_or_pause(stand: "Stand") -> None:
    if running(stand) and not (stand.moment and stand.moment.position.held):
        stand.cue("stop")
    else:
        stand.cue("start 1" if stand.preferences.count_in.on() else "start")


def _hold_or_release(stand: "Stand") -> None:
    held = stand.moment and stand.moment.position.held
    stand.cue("release" if held else "hold", stand.router.touched)


def _next_mode(stand: "Stand") -> None:
    modes = list(Mode)
    mode = modes[(modes.index(stand.preferences.mode) + 1) % len(modes)]
    stand.preferences.set_mode(mode)
    stand.notify(mode.value, 1.5)


def _browse(stand: "Stand", screens: float) -> None:
    if view := stand.desk.view:
        stand.desk.camera.push(screens * view.sheet.extent)


def _lock(stand: "Stand") -> None:
    stand.preferences.locked.flip()
    stand.router.let_go()
    if stand.locked:
        stand.desk.camera.follow()
        while stand.screens:
            stand.dismiss()
        stand.notify("Locked. To unlock, hold the lock or press L.", 3.0)
