"""The take that is on the stand: graded, opened again, heard and exported."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import platformdirs

from library.takes import Take, Takes
from machine.folders import data_folder
from notation.reading.score import Score
from performer.listening.comments import comments
from performer.listening.grades import Report
from performer.listening.units import Floats
from performer.practice import jobs
from performer.practice.choices import Choices
from performer.practice.ear import Ear
from performer.practice.helper import Helper
from performer.practice.replay import Replay
from performer.scene.heard import Heard
from performer.solo import Solo
from performer.stand.stand import Stand
from protocol.errors import BattutaError
from protocol.piece import Order, Piece
from sound.speaker import Speaker

FRAMES_A_TICK = 100  # of a saved take that go into its graphs: about a millisecond's work


@dataclass
class Shown:
    take: Take
    report: Report
    comments: list[str]
    heard: Heard | None = None  # None while what was heard live is still there
    rows: Floats | None = field(default=None, repr=False)  # still to go into it


class _AsPlayed(NamedTuple):
    """A score that comes up in a take's play order."""

    score: Score
    played: Piece

    @property
    def path(self) -> Path:
        return self.score.path

    def piece(self, order: Order) -> Piece:
        return self.played if order == Order() else self.score.piece(order)


class Review:
    def __init__(self, stand: Stand, ear: Ear, choices: Choices, speaker: Speaker) -> None:
        self.takes = Takes(stand.store)
        self.shown: Shown | None = None
        self.grading = 0  # takes that wait for it
        self.replay: Replay | None = None
        self.on_graded: list[Callable[[Take, Report], object]] = []  # of each new take
        self._stand, self._ear, self._choices, self._speaker = stand, ear, choices, speaker
        self._helper = Helper(stand)
        stand.on_close(self._helper.close)

    def prepare(self) -> None:
        """So that the first grades come as soon as later ones."""
        self._helper.run(jobs.warm_up, done=lambda _: None)

    def add(self, take: Take) -> None:
        """Grade a take that has just been played."""

        def graded(take: Take, report: Report) -> None:
            self._show(take, report)
            for callback in self.on_graded:
                callback(take, report)

        self._grade(take, graded, anew=True)

    def open(self, take: Take) -> None:
        """Put a saved take on the stand, and its music too."""
        if not (self._fits(take) or self._ear.alone):
            raise BattutaError("That take is of other music. Open it when you practise alone.")
        self._grade(take, self._fetch, anew=not take.grades)

    def regrade(self) -> None:
        """By the rubric that is now chosen."""
        if (shown := self.shown) and shown.report.rubric != self._choices.rubric:
            self._grade(shown.take, partial(self._show, heard=shown.heard), anew=True)

    def dismiss(self) -> None:
        self.hush()
        self.shown = None
        self._stand.redraw()

    def hear(self, quarter: float | None = None) -> None:
        def begin(material: jobs.Material) -> None:
            if self.shown is shown:
                self.hush()
                start = take.first if quarter is None else quarter
                alone = self._ear.alone
                self.replay = Replay(self._stand, self._speaker, material, start, steer=alone)
                self._stand.redraw()

        if shown := self.shown:
            take = shown.take
            self._stand.background(partial(jobs.Material.of, self.takes, take), begin)

    def hush(self) -> None:
        if self.replay and not self.replay.over:
            self.replay.stop()

    def export(self, take: Take, form: str) -> None:
        name = re.sub(r"[^\w ,.-]+", "-", f"{take.title[:40]}, {take.part_name[:20]}, {take.date}")
        path = _exports() / f"{name.strip(' .-')} {take.id[:4]}{form}"
        self._stand.notify("Saving…", 30.0)
        say = partial(self._stand.notify, f"Saved as {path}", 10.0)
        self._helper.run(jobs.export, take.id, path, done=lambda _: say())

    def delete(self, take: Take) -> None:
        self.dismiss()
        self._stand.background(partial(self.takes.delete, take))

    def tick(self, now: float) -> None:
        if self.replay and not self.replay.over:
            self.replay.tick(now)
        elif self.replay:
            self.replay = None
            self._stand.redraw()
        if (shown := self.shown) and not self._fits(shown.take):
            self.dismiss()
        elif shown and shown.heard and shown.rows is not None:
            for quarter, pitch, db, *harmonics in shown.rows[:FRAMES_A_TICK].tolist():
                shown.heard.add(quarter, pitch, db, harmonics)
            shown.rows = shown.rows[FRAMES_A_TICK:] if len(shown.rows) > FRAMES_A_TICK else None
            if shown.rows is None:
                self._stand.redraw()

    def _fits(self, take: Take) -> bool:
        music = self._ear.music
        return music is not None and (music.piece, music.part) == (take.piece, take.part)

    def _grade(self, take: Take, then: Callable[[Take, Report], object], *, anew: bool) -> None:
        def done(found: tuple[Take, Report] | None = None) -> None:
            self.grading -= 1
            self._stand.redraw()
            if found:
                then(*found)

        self.grading += 1
        self._stand.redraw()
        rubric = self._choices.rubric if anew else None
        self._helper.run(jobs.graded, take.id, rubric, done=done, failed=done)

    def _show(self, take: Take, report: Report, heard: Heard | None = None) -> None:
        remarks = [take.trouble] * bool(take.trouble) + comments(report)
        self.shown = Shown(take, report, remarks, heard)

    def _fetch(self, take: Take, report: Report) -> None:
        def read() -> tuple[jobs.Material, Heard]:
            heard = Heard()
            heard.write(report.notes)
            return jobs.Material.of(self.takes, take), heard

        self._stand.background(read, lambda found: self._turn_to(take, report, *found))

    def _turn_to(self, take: Take, report: Report, material: jobs.Material, heard: Heard) -> None:
        stand = self._stand
        self.hush()
        if self._ear.alone:
            if not self._fits(take):
                stand.swap_feed(Solo(_AsPlayed(material.score, material.piece)))
                stand.preferences.turn_to(material.piece)
            # Not remembered: the next rehearsal must find the player's own part and key.
            if stand.parts[:1] != (take.part,):
                stand.preferences.parts = (take.part,)
            stand.preferences.transpose = take.transpose
            stand.cue("stop")
            stand.cue(f"goto q:{report.notes[0].quarter}")
        self._show(take, report, heard)
        self._helper.run(jobs.frames, take.id, report.octaves, done=partial(self._fill, heard))

    def _fill(self, heard: Heard, rows: Floats) -> None:
        if self.shown and self.shown.heard is heard:
            self.shown.rows = rows


def _exports() -> Path:
    if os.environ.get("BATTUTA_HOME"):
        return data_folder().absolute() / "exports"
    return platformdirs.user_documents_path() / "Battuta"
