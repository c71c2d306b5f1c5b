"""From what the player wishes to see to what is on the screen.

The old music stays until the new is drawn, so a zoom or a resize never leaves a blank page.
"""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from pygame import Rect

from notation.engraving.client import Engraver
from notation.engraving.layout import Line
from performer.feed import Moment
from performer.stand.camera import Camera
from performer.stand.chores import Chores
from performer.stand.folio import Folio, Request
from performer.stand.music import pinned
from performer.stand.preferences import Preferences
from performer.stand.sheet import Sheet
from performer.stand.view import Mode, View
from protocol.rehearsal import same_place

SETTLE_SECONDS = 0.15  # a window's edge or a pinch must rest this long before it is engraved for
SCREENS_AHEAD = 2.0


class Desk:
    def __init__(self, engraver: Engraver, preferences: Preferences) -> None:
        self.camera = Camera()
        self.chores = Chores("pictures")
        self.folio: Folio | None = None  # the one on the screen
        self.view: View | None = None
        self.error = ""
        self.engraver, self._preferences = engraver, preferences
        self._folios: dict[Request, Folio] = {}
        self._requests: list[Request] = []  # the last is to be shown; one before it is kept ready
        self._requested = -math.inf
        self._fetched: object = None

    @property
    def ready(self) -> bool:
        """Whether the music that was asked for is on the screen, all of it."""
        folio, view = self.folio, self.view
        if not (folio and view and folio.request == self._requests[-1]):
            return False
        return all(folio.has(placed.line) for placed in view.lines)

    def visible(self) -> tuple[float, float] | None:
        """The unbroken run of bars that are drawn whole: the played one's, or else the first."""
        folio, view = self.folio, self.view
        if not (folio and view):
            return None
        runs: list[tuple[float, float]] = []
        pin = pinned(view, folio)
        for placed in view.lines:
            if folio.has(placed.line) and (bars := view.whole_bars(placed, pin[1].w if pin else 0)):
                start = runs.pop()[0] if runs and runs[-1][1] == bars[0].start else bars[0].start
                runs.append((start, bars[-1].end))
        here = view.chart.sheet_quarter(view.quarter)
        run = next((run for run in runs if run[0] <= here <= run[1]), runs[0] if runs else None)
        # Written bars count their own quarters: give them as the playing that is under way.
        shift = view.quarter - here
        return run and (run[0] + shift, run[1] + shift)

    def update(self, moment: Moment | None, path: Path | None, area: Rect, now: float) -> None:
        if not (moment and path and self._preferences.parts):
            self._clear()
            return
        self._request(moment, path, area, now)
        self._promote(moment, now)
        folio = self.folio
        if not (folio and folio.sheet):
            self.view = None
            return
        quarter, position = moment.position.quarter, moment.position
        if folio.piece.id != moment.piece.id:
            quarter = same_place(quarter, moment.piece.timeline, folio.piece.timeline)
        rate = position.quarters_per_second if position.playing else 0.0
        self.view = self._look(folio.sheet, area, quarter, rate, now)
        self._fetch(folio, self.view, moment)

    def close(self) -> None:
        self._clear()
        self.chores.close()

    def _clear(self) -> None:
        self.folio, self.view, self._requests, self.error = None, None, [], ""
        self.camera.forget()
        self._close_unwanted()

    def _request(self, moment: Moment, path: Path, area: Rect, now: float) -> None:
        piece, wish = moment.piece, partial(self._preferences.wish, area)
        requests = [Request(path, piece.id, wish(unrolled=True))]
        if self._preferences.as_written.on() and not moment.transport.legs[-1].playing:
            requests.append(Request(path, piece.id, wish(unrolled=False)))
        if self.folio and self.folio.piece.score != piece.score:
            self._clear()
        if requests != self._requests:
            self._requests, self._requested = requests, now
            self._close_unwanted()
        if self.folio is None or now - self._requested >= SETTLE_SECONDS:
            for request in reversed(requests):
                if request not in self._folios:
                    near = moment.position.quarter
                    self._folios[request] = Folio(self.engraver, self.chores, request, piece, near)

    def _promote(self, moment: Moment, now: float) -> None:
        """Get the first screen of each waiting folio, and show the wanted one when it has it."""
        wanted = self._folios.get(self._requests[-1])
        self.error = wanted.error if wanted else ""
        if self.error and self.folio and self.folio.piece.id != moment.piece.id:
            self.folio = None  # its bars are no longer those that the others play
        for folio in list(self._folios.values()):
            folio.poll(moment.position.quarter, now)
            if folio is self.folio:
                continue
            quarter = self._read(moment) if folio is wanted else moment.position.quarter
            if not (sheet := folio.sheet):
                continue
            folio.engraving.look_at(quarter)
            lines = list(self._screenful(sheet, quarter))
            folio.want(lines)
            needed = lines if self._stands_in_for(folio) else lines[:1]
            if folio is wanted and all(map(folio.has, needed)):
                self.folio = folio
                self._close_unwanted()
                return

    def _stands_in_for(self, new: Folio) -> bool:
        """Whether what is on the screen can be read meanwhile: a smaller window cuts it off."""
        if not self.folio:
            return False
        old, wish = self.folio.request.wish, new.request.wish
        return old.width <= wish.width and old.height <= wish.height

    def _read(self, moment: Moment) -> float:
        """The quarter at which the player is looking."""
        view, quarter = self.view, moment.position.quarter
        if view and self.camera.browsing and view.sheet.timeline is moment.piece.timeline:
            return view.sheet.quarter_near(view.offset, quarter)
        return quarter

    def _close_unwanted(self) -> None:
        for request, folio in list(self._folios.items()):
            if request not in self._requests and folio is not self.folio:
                self._folios.pop(request).engraving.close()

    def _look(self, sheet: Sheet, area: Rect, quarter: float, rate: float, now: float) -> View:
        mode = self._preferences.mode
        if sheet.layout.endless or mode is Mode.HORIZONTAL:  # the new mode's sheet is on its way
            mode = Mode.HORIZONTAL if sheet.layout.endless else Mode.VERTICAL
        offset = self.camera.advance(sheet, quarter, rate, now)
        if mode is not Mode.PAGE or self.camera.browsing:
            return View.scrolled(sheet, area, mode, quarter, offset)
        view = View.paged(sheet, area, quarter)
        if played := view.played:  # a drag starts with the played line where it is
            self.camera.offset = played[0].line.top - (played[0].rect.y - area.y)
        return view

    def _screenful(self, sheet: Sheet, quarter: float) -> Iterator[Line]:
        """The lines that show when the music is at a quarter, the played one first."""
        on_sheet = sheet.chart.sheet_quarter(quarter)
        yield sheet.layout.line_at(on_sheet)
        if sheet.turns and self._preferences.mode is Mode.PAGE:
            yield from (sheet.layout.lines[index] for index, _ in sheet.turns.at(on_sheet).lines)
        else:
            yield from sheet.lines_from(sheet.offset_at(quarter))

    def _fetch(self, folio: Folio, view: View, moment: Moment) -> None:
        """Have the pictures of this screen, of where a cue or loop will jump, and of the next."""
        sheet, leg = view.sheet, moment.transport.legs[-1]
        state = (folio, folio.revision, [placed.index for placed in view.lines], leg)
        if state == self._fetched:
            return
        self._fetched = state
        jumps = [leg.quarter] if leg.time > moment.time else []
        lines = [placed.line for placed in view.lines]
        for quarter in jumps + ([leg.loop.start] if leg.loop else []):
            lines += self._screenful(sheet, quarter)
        lines += sheet.lines_from(view.offset + sheet.extent, SCREENS_AHEAD)
        if self.camera.browsing:
            lines += self._screenful(sheet, view.quarter)
            lines += sheet.lines_from(view.offset - sheet.extent)
        folio.engraving.look_at(jumps[0] if jumps else self._read(moment))
        folio.want(lines)
