"""Notices what has changed since the last frame, and tells whoever must know."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from performer.feed import Contact, Moment, Status
from performer.stand.music import rest_count
from performer.stand.sheets.joining import code_entry
from performer.stand.tools import Tool
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from notation.reading.score import Score
    from performer.stand.kit import Screen
    from performer.stand.stand import Stand

BROWSING_SECONDS = 8.0  # left alone this long while the part plays, the stand returns to it
JUMP_QUARTERS = 1.0  # more than a tap or a late cue moves the music


class Watch:
    def __init__(self, stand: "Stand") -> None:
        self._stand = stand
        self._last: Moment | None = None
        self._first = True
        self._reading = ""  # the hash of the score that `stand.score` is or will be
        self._music: object = None
        self._told: list[Tool] = []  # those that know of that music
        self._reported: tuple[str, bool] | None = None
        self._asked: str | None = None  # the advice with which a code was last asked for
        self._entry: Screen | None = None
        self._error = ""
        self._status: Status | None = None

    def reset(self) -> None:
        """There is another feed."""
        self._last = self._reported = self._status = None
        self._first = False

    def before_layout(self) -> None:
        """Raises `BattutaError` if the part named at the start is not in the first piece."""
        stand, moment, last = self._stand, self._stand.moment, self._last
        self._last = moment
        if moment and not (last and last.piece.id == moment.piece.id):
            self._turn_to(moment)
        elif moment and last and stand.desk.camera.browsing and _summoned(last, moment):
            stand.desk.camera.follow()

    def after_layout(self, now: float) -> None:
        stand, view = self._stand, self._stand.view
        self._read_score()
        self._tell_tools()
        if (report := (stand.part_name, view is not None)) != self._reported:
            self._reported = report
            stand.feed.report(part=report[0], ready=report[1])
        if stand.desk.error != self._error:
            self._error = stand.desk.error
            if self._error and (view or stand.headless):
                stand.notify(self._error, 8.0)
        self._end_browsing(now)
        self._ask_for_code()
        self._announce_link()

    def _turn_to(self, moment: Moment) -> None:
        stand, first, self._first = self._stand, self._first, False
        if moment.piece.score != self._reading:
            stand.score, self._reading = None, ""
        try:
            stand.preferences.turn_to(moment.piece)
        except BattutaError as error:
            if first:
                raise
            stand.notify(str(error))

    def _tell_tools(self) -> None:
        stand, view, moment = self._stand, self._stand.view, self._stand.moment
        music = view and id(view.sheet), moment and moment.piece.id, stand.parts, not stand.score
        told = self._told if music == self._music else []
        self._music, self._told = music, stand.tools
        for tool in stand.tools:
            if tool not in told:
                stand.attempt(tool.music_changed, tool)

    def _read_score(self) -> None:
        """Only once the music shows: reading would slow the first line down."""
        stand = self._stand
        if not self._reading and stand.view and stand.moment and stand.score_file:
            self._reading = stand.moment.piece.score
            stand.background(partial(_read, stand.score_file), self._take_score)

    def _take_score(self, score: "Score") -> None:
        if score.id == self._reading:
            self._stand.score = score

    def _end_browsing(self, now: float) -> None:
        stand, view = self._stand, self._stand.view
        if not (view and stand.moment and stand.moment.position.playing):
            return
        if stand.desk.camera.browsing and now - stand.router.touched > BROWSING_SECONDS:
            count = rest_count(view)
            if not count or count.warning:
                stand.desk.camera.follow()

    def _ask_for_code(self) -> None:
        stand, status = self._stand, self._stand.feed.status
        if status.contact is not Contact.NEEDS_CODE:
            if self._entry:
                stand.dismiss(self._entry)
            self._asked = self._entry = None
        elif status.advice != self._asked and not stand.desk.view:  # never over the music
            self._asked = status.advice
            if self._entry not in stand.screens:
                self._entry = code_entry(stand)
                stand.open(self._entry)

    def _announce_link(self) -> None:
        """In a concert the top strip says enough: nothing may cover the music."""
        stand, was = self._stand, self._status
        self._status = stand.feed.status
        if was and not stand.locked and (news := _news(was, self._status)):
            stand.notify(news)


def _news(was: Status, status: Status) -> str:
    if was.contact is Contact.IN_STEP and status.contact is Contact.ON_ITS_OWN:
        return "The conductor is out of reach. This stand goes on by itself."
    if status.contact is not Contact.IN_STEP or status.may_cue == was.may_cue:
        return ""
    if status.may_cue:
        return "You have the baton: your taps and pedals lead."
    return "The conductor has the baton again."


def _summoned(last: Moment, moment: Moment) -> bool:
    """Whether the music has been started or sent somewhere, so that all eyes belong on it."""
    started = moment.transport.legs[-1].playing and not last.transport.legs[-1].playing
    was, now = last.position, moment.position
    heading = was.quarter + was.playing * was.quarters_per_second * (moment.time - last.time)
    moved = abs(now.quarter - heading) > (JUMP_QUARTERS if was.playing or now.playing else 0)
    return started or moved


def _read(path: Path) -> "Score":
    from notation.reading.score import read_score

    return read_score(path)
