"""The slow work on a saved take. A stand has a second process do it, and so drops no frame."""

import json
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from library.progress import Attempt, Progress
from library.store import Store
from library.takes import Take, Takes
from library.versions import reading
from notation.reading.score import Score, read_score
from performer.listening.beats import Beats, read_beats
from performer.listening.grades import Report, Rubric
from performer.listening.grading import grade
from performer.listening.part import Part
from performer.listening.tracker import track
from performer.listening.units import Floats
from performer.practice.parts import part_of
from protocol.errors import BattutaError
from protocol.piece import Piece

FORMS = (".png", ".csv", ".flac")
JUDGED_SHARE = 0.8  # of a note, that must come before the stop
RUN_ON_QUARTERS = 1.0  # that a player may go on after it


class Material(NamedTuple):
    """A take's files, opened."""

    score: Score
    piece: Piece
    beats: Beats
    audio: Path

    @classmethod
    def of(cls, takes: Takes, take: Take) -> Self:
        score = replace(read_score(takes.path(take.score, "score")), title=take.title)
        piece = Piece.decode(takes.path(take.piece, "play order").read_bytes())
        beats = read_beats(takes.path(take.beats, "table of beats"))
        if not 0 <= take.part < len(score.parts):
            raise BattutaError("the take is damaged")
        return cls(score, piece, beats, takes.path(take.audio, "recording"))

    def part(self, take: Take) -> Part:
        """The notes that may be heard in the take: with those that it cuts at either end."""
        whole = part_of(self.score, take.part, self.piece, take.transpose)
        if take.by_ear:
            return whole.between(take.first, take.last)
        end = take.last + RUN_ON_QUARTERS
        heard = [n for n in whole.notes if take.first < n.quarter + n.length and n.quarter < end]
        return Part(heard, whole.timeline)


def warm_up(home: Path) -> None:
    """To be asked for this, a process must start and import all the rest."""


def graded(home: Path, name: str, rubric: Rubric | None = None) -> tuple[Take, Report] | None:
    """A take's grades, made now if it has none or none by this rubric. None if it holds no note.

    Such a take, of a rest or a false start, is deleted.
    """
    with closing(Store(home)) as store:
        takes = Takes(store)
        take = takes.get(name)
        rubric = Rubric("solfege") if take.student else rubric
        if take.grades:
            with reading("the take's grades"):
                plain = json.loads(takes.path(take.grades, "table of grades").read_bytes())
            if rubric in (None, (report := Report.from_plain(plain)).rubric):
                return take, report
        material = Material.of(takes, take)
        part, beats = material.part(take), None if take.by_ear else material.beats
        if not any(_is_judged(take, float(n.quarter), float(n.length)) for n in part.notes):
            takes.delete(take)
            return None
        report = _trimmed(take, grade(part, material.audio, beats, rubric or Rubric(), take.a4))
        with store.transaction():
            take = takes.set_grades(name, report.to_plain())
            if take.counts:
                Progress(store).add(Attempt.of(take))
        return take, report


def _is_judged(take: Take, quarter: float, length: float) -> bool:
    needed = 0.0 if take.by_ear else JUDGED_SHARE * length
    return take.first - 1e-3 <= quarter and quarter + needed <= take.last


def _trimmed(take: Take, report: Report) -> Report:
    notes = [note for note in report.notes if _is_judged(take, note.quarter, note.length)]
    # Music that follows runs on a little before it waits, perhaps past a note never meant.
    if take.by_ear and (heard := [i for i, note in enumerate(notes) if note.cents is not None]):
        notes = notes[heard[0] : heard[-1] + 1]
    return replace(report, notes=tuple(notes))


def frames(home: Path, name: str, octaves: int) -> Floats:
    """For the graphs, a row for each frame: quarter, pitch, level and harmonics."""
    with closing(Store(home)) as store:
        take = Takes(store).get(name)
        material = Material.of(Takes(store), take)
    beats, part = material.beats, material.part(take).transposed(12 * octaves)
    batches = (
        np.column_stack((beats.quarter_at(f.time), f.pitch - 12 * octaves, f.db, f.harmonics))
        for f in track(material.audio, take.a4, part.register(beats.quarter_at))
    )
    rows = np.concatenate([batch.astype(np.float32) for batch in batches])
    return np.asarray(rows[(rows[:, 0] >= take.first) & (rows[:, 0] < take.last)])


def export(home: Path, name: str, path: Path) -> None:
    """A picture, a table or the sound, by the name's ending. The sound has its beats beside it."""
    if (form := path.suffix.lower()) not in FORMS:
        raise BattutaError(f"{path}: the name must end in one of {', '.join(FORMS)}")
    if not (found := graded(home, name)):
        raise BattutaError("there is no note in that take")
    take, report = found
    with closing(Store(home)) as store:
        material = Material.of(Takes(store), take)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if form == ".png":
            from performer.listening.picture import save_picture

            save_picture(report, material.score, take.part, material.piece, path, take.transpose)
        elif form == ".csv":
            # Without the mark of its encoding, Excel garbles every ♯.
            path.write_bytes(report.csv().encode("utf-8-sig"))
        else:
            shutil.copyfile(material.audio, path)
            path.with_suffix(".beats.csv").write_bytes(material.beats.csv())
    except OSError as error:
        raise BattutaError(f"{path}: cannot write it: {error.strerror}") from None
