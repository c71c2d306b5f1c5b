"""Joins the ear, the takes and their drawing to a stand."""

from collections.abc import Callable

from pygame import Rect, Surface

from machine import clock
from performer.practice import card, marking
from performer.practice.card import Button
from performer.practice.choices import Choices
from performer.practice.ear import Ear, Input
from performer.practice.leading import Leading
from performer.practice.pitch_line import PitchLine
from performer.practice.review import Review
from performer.practice.sharing import Sharing
from performer.practice.sheets.calibration import Calibration
from performer.practice.sheets.settings import SettingsSheet
from performer.practice.sheets.takes import TakeList, TakeSheet
from performer.practice.sheets.tuner import Tuner
from performer.practice.taking import BREAK_SECONDS, Taking
from performer.scene.graphs import GRAPHS
from performer.scene.heard import Heard
from performer.scene.strip import Strip, room_for
from performer.stand.actions import running
from performer.stand.kit import Pointer, Touch, Ui
from performer.stand.stand import Stand
from performer.stand.tools import Tool
from performer.stand.view import View
from sound.speaker import Speaker

CENTS_SECONDS = 0.12  # between changes of the figure alone, which nobody could read faster


class Session(Tool):
    def __init__(
        self, stand: Stand, choices: Choices, speaker: Speaker, heard: Heard, source: Input
    ) -> None:
        self.stand, self.choices, self.speaker = stand, choices, speaker
        self.listening = False
        self.draw_card: Callable[[Ui, View], None] = self._draw_card  # the course has its own
        self.card = card.Card()
        self.ear = ear = Ear(stand, choices, heard, source)
        self.leading = Leading(stand, ear)
        self.review = Review(stand, ear, choices, speaker)
        self.taking = Taking(stand, ear, self.leading, self.review.add)
        self.sharing = Sharing(stand, choices)
        self.review.on_graded.append(self.sharing.offer)
        self.reading, self._read = ear.reading, 0.0  # as shown, and since when
        self._line, self._strip = PitchLine(), Strip()
        self._marking: marking.Marking | None = None
        self._running = self._has_baton = False
        self._playing = False  # the player is at work, and must not have a card over the music
        stand.on_close(ear.close)

    def listen(self, on: bool) -> None:
        if on:
            self.ear.open(self)
            self.review.prepare()
        else:
            self.leading.switch(False)
            self.taking.tick(clock.now(), allowed=False)
            self.ear.release(self)
        self.listening, self._running, self._has_baton = on, False, False
        self._make_room()

    def follow(self, on: bool) -> None:
        if on and not self.listening:
            self.listen(True)
        self.leading.switch(on)

    def open_tuner(self) -> None:
        self.stand.open(Tuner(self.stand, self.ear, self.choices, self.speaker))

    def open_takes(self) -> None:
        self.stand.open(TakeList(self.stand, self.review))

    def open_settings(self) -> None:
        def calibrate() -> None:
            self.stand.open(Calibration(self.stand, self.ear, self.choices, self.speaker))

        self.stand.open(SettingsSheet(self.choices, calibrate, self.review.regrade))

    def tick(self, now: float) -> None:
        # What the stand itself sounds is not the player.
        calibrating = any(isinstance(screen, Calibration) for screen in self.stand.screens)
        sounding = self.review.replay is not None or calibrating
        self.ear.tick(now, placed=not sounding)
        self.review.tick(now)
        if sounding:
            self.leading.pause()
        elif self.listening:
            self._notice_the_baton()
            self._notice_a_start(now)
            self.leading.tick(now)
        self.taking.tick(now, allowed=self.listening and not sounding)
        self._update_looks(now)

    def pulse(self) -> object:
        return self.listening and (self.reading and self.reading[:2], self._warning())

    def draw_strip(self, ui: Ui) -> Rect:
        if not self.listening:
            return ui.rect
        tuner = None if self.stand.locked else self.stand.actions["tuner"].run
        return card.draw_readout(ui, self.reading, self._warning(), tuner)

    def draw_under(self, surface: Surface, view: View) -> None:
        """Beneath the ink, so that the line never hides a note."""
        theme, music, heard = self.stand.theme, self.ear.music, self._heard()
        if self._marking:
            self._marking.draw_colours(surface, view, theme)
        if music and heard and not self.choices.hide_line.on():
            self._line.draw(surface, view, heard, music.part, music.transpose, theme.dark)

    def draw_over(self, surface: Surface, view: View) -> None:
        graphs, dark = self._graphs(), self.stand.theme.dark
        if heard := self._heard():
            self._strip.draw(surface, view, heard, graphs, dark)
        if self._marking:
            self._marking.draw_signs(surface, view, room_for(graphs), dark)

    def draw_controls(self, ui: Ui) -> None:
        if not (view := self.stand.view) or self.stand.screens:
            return
        if not self._playing:
            self.draw_card(ui, view)
        if self._marking:
            self._marking.draw_figures(ui, view, room_for(self._graphs()))

    def pointer(self, event: Pointer) -> bool:
        marks, view = self._marking, self.stand.view
        if not (marks and view and event.kind is Touch.DOWN):
            return False
        reach = self.stand.theme.px(marking.REACH)
        mark = marks.mark_at(view, event.pos, room_for(self._graphs()), reach)
        marks.chosen = None if mark == marks.chosen else mark
        self.stand.redraw()
        return mark is not None

    def take_buttons(self) -> list[Button]:
        """For a card about the take that is shown. It is heard from the note that was tapped."""
        review, chosen = self.review, self._marking and self._marking.chosen
        if review.replay:
            hear = Button("Stop", review.hush)
        elif chosen:
            hear = Button("Hear from here", lambda: review.hear(chosen.worst.quarter))
        else:
            hear = Button("Hear it", review.hear)
        return [hear, Button("More…", lambda: self.stand.open(TakeSheet(review)))]

    def _update_looks(self, now: float) -> None:
        shown = self.review.shown
        if (shown and shown.report) is not (self._marking and self._marking.report):
            self._marking = marking.Marking(shown.report, shown.take.part) if shown else None
            self.stand.redraw()
        if self._playing != self._is_playing(now):
            self._playing = not self._playing
            self.stand.redraw()
        new, old = self.ear.reading, self.reading
        alike = new and old and (new.name, new.way) == (old.name, old.way)
        if not alike or now - self._read > CENTS_SECONDS:
            self.reading, self._read = new, now
        self._make_room()

    def _is_playing(self, now: float) -> bool:
        moment, silent = self.stand.moment, now - self.ear.last_sound > BREAK_SECONDS
        waits = self.leading.active and moment and moment.position.held and silent
        return running(self.stand) and not (self.review.replay or waits)

    def _draw_card(self, ui: Ui, view: View) -> None:
        review = self.review
        if shown := review.shown:
            words = card.scores(shown.report), " ".join(shown.comments[:2])
            self.card.draw(ui, view, *words, self.take_buttons(), review.dismiss)
        elif review.grading:
            self.card.draw(ui, view, "Grading…")

    def _heard(self) -> Heard | None:
        """What the graphs are of: a saved take, or what the ear has heard."""
        shown = self.review.shown
        return (shown and shown.heard) or (self.ear.heard if shown or self.listening else None)

    def _graphs(self) -> list[str]:
        return [name for name in GRAPHS if name in self.choices.graphs]

    def _make_room(self) -> None:
        """From the moment of listening, so that the grades move no line when they come."""
        wanted = self.listening or self.review.shown
        self.stand.make_room(marking.ROOM + room_for(self._graphs()) if wanted else 0.0)

    def _warning(self) -> str:
        listener = self.ear.listener
        return (
            "No microphone"
            if self.ear.trouble
            else "Too loud" * bool(listener and listener.clipping)
        )

    def _notice_the_baton(self) -> None:
        has_baton = self.stand.feed.status.may_cue and not self.ear.alone
        if has_baton != self._has_baton:
            self._has_baton = has_baton
            self.leading.switch(has_baton)
            if has_baton:
                self.stand.notify("You have the baton: everybody follows your playing.", 6.0)

    def _notice_a_start(self, now: float) -> None:
        was, self._running = self._running, running(self.stand)
        if self._running and not was and (moment := self.stand.moment):
            self.review.dismiss()
            self.ear.heard.clear()
            leads = self.leading.wanted and self.stand.feed.status.may_cue
            if self.ear.tape and not leads:
                self.ear.tape.rewind(now + moment.transport.legs[-1].time - moment.time)
