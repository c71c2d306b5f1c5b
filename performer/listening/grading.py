"""From a take and a part to a grade for every note."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from notation.reading.notes import Note
from performer.listening import rubrics, tempo
from performer.listening.alignment import DIP_FRAMES, Span, align, dips
from performer.listening.audio import AudioFile
from performer.listening.beats import Beats
from performer.listening.chords import LONGEST_SECONDS, chord_pitches
from performer.listening.grades import Grade, Report, Rubric
from performer.listening.part import Part
from performer.listening.tracker import FRAME_SECONDS, Frames, Register, joined, track
from performer.listening.units import Floats, Ints
from performer.listening.vibrato import Vibrato, steadied
from protocol.errors import BattutaError

ATTACK_FRAMES = 10  # a note's first 100 ms, or its first third, may overshoot
SPEAKS_DB = 12.0  # a note that swells from nothing begins when it is this near its level
OVERSHOOT = 2.0  # semitones
LEAST_FRAMES = 3  # with a pitch, for a note to have been played
LEAST_DIP_DB = 0.5  # for a note at the pitch of the last to have been struck again
STACCATO = 0.4  # the share of a short note's written length that solfège asks for
CLIPPED_DB = 1.0  # only a wave squared off at full scale is louder than a full-scale sine
ACCIDENTALS = {-2: "♭♭", -1: "♭", 1: "♯", 2: "♯♯"}


def grade(
    part: Part,
    audio: Path,
    beats: Beats | None,
    rubric: Rubric = Rubric(),  # noqa: B008 (frozen)
    a4: float = 440.0,
    span: tuple[float, float] | None = None,
    *,
    find_start: bool = False,
    progress: Callable[[float], None] = lambda share: None,
) -> Report:
    """Grade the notes that begin within `span`, or all. With no beats, follow the player.

    With `find_start`, the beats give the tempo, but the recording may have begun earlier.
    """
    part = part.between(*span) if span else part
    if not part.notes:
        raise BattutaError("there is no pitched note to grade here")
    with AudioFile(audio) as file:

        def listen(done: int, register: Register | None) -> Iterator[Frames]:
            for frames in track(audio, a4, register, lambda share: progress((done + share) / 2)):
                yield frames._replace(harmonics=np.empty((len(frames.time), 0)))

        # First with no pull towards the part, which may not be where the player is.
        frames = joined(listen(0, None))
        warnings = _warnings(frames)
        paced = beats or tempo.followed(part, frames)
        if find_start and (start := tempo.lead_in(part, paced, frames)):
            paced = paced.later(start)
            warnings.append(f"The music was taken to start {start:.2f} s into the recording.")
        octaves = _octaves(part, paced, frames)
        sung = part.transposed(12 * octaves)
        frames = joined(listen(1, sung.register(paced.quarter_at)))
        spans = align(sung, paced, frames)
        if beats is None:
            paced = tempo.evened(sung, spans, frames) or paced
        grades = _Take(sung, paced, frames, file, a4).grades(spans, rubric)
        notes = tuple(replace(note, midi=note.midi - 12 * octaves) for note in grades)
    return Report(rubric, notes, octaves, tuple(warnings))


def _warnings(frames: Frames) -> list[str]:
    if np.isnan(frames.pitch).all():
        return ["No note was heard. Is the right microphone on, and near enough?"]
    if np.mean(frames.db > CLIPPED_DB) > 0.02:
        return ["The recording is clipped. Turn the microphone down, or move it away."]
    return []


def _octaves(part: Part, beats: Beats, frames: Frames) -> int:
    """The octave in which most of the notes were played, each note having one vote."""
    edges = (frames.time.searchsorted(beats.time_at(q)) for q in (part.starts, part.ends))
    votes = dict.fromkeys((0, -1, 1, -2, 2), 0)
    for event, (first, end) in enumerate(zip(*edges, strict=True)):
        pitch = frames.pitch[first:end]
        if (pitch := pitch[~np.isnan(pitch)]).size:
            off = np.median(pitch) - np.array(part.heard_as(event))
            octaves = next((n for n in votes if (abs(off - 12 * n) < 3).any()), None)
            if octaves is not None:
                votes[octaves] += 1
    most = max(votes, key=lambda octaves: votes[octaves])
    return most if votes[most] >= max(2, 2 / 3 * sum(votes.values())) else 0


@dataclass(frozen=True, slots=True)
class _Played:
    """What was heard of one event."""

    pitch: float
    vibrato: Vibrato | None
    onset: float | None  # None if the note before merely went on


class _Take:
    def __init__(
        self, part: Part, beats: Beats, frames: Frames, file: AudioFile, a4: float
    ) -> None:
        self._part, self._beats, self._frames, self._file, self._a4 = part, beats, frames, file, a4
        self._dips = dips(frames)
        self._steady = frames.pitch.copy()  # without vibrato or overshoot, once `_play` has run

    def grades(self, spans: list[Span], rubric: Rubric) -> Iterator[Grade]:
        events = [self._play(event, span) for event, span in enumerate(spans)]
        for event, (span, played) in enumerate(zip(spans, events, strict=True)):
            written = self._part.sounding[event]
            pitches = dict.fromkeys(written, played.pitch if played else None)
            if played and len(written) > 1:
                pitches = dict(zip(written, self._chord(span, written), strict=True))
            for note in self._part.struck[event]:
                pitch = pitches[note.midi]
                heard = replace(played, pitch=pitch) if played and pitch is not None else None
                yield self._grade(note, heard, rubric, alone=len(written) == 1)

    def _play(self, event: int, span: Span) -> _Played | None:
        pitch = self._steady[span.first : span.end]
        voiced = np.flatnonzero(~np.isnan(pitch))
        if len(voiced) < LEAST_FRAMES:
            return None
        settled = voiced[min(ATTACK_FRAMES, len(voiced) // 3)]
        pitch[settled:], vibrato = steadied(pitch[settled:])
        centre = float(np.nanmedian(pitch[settled:]))
        attack = pitch[:settled]
        attack[abs(attack - centre) < OVERSHOOT] = centre
        onset = self._onset(span.first + voiced, centre, len(self._part.sounding[event]) == 1)
        due, end = self._beats.time_at(np.array([self._part.starts[event], self._part.ends[event]]))
        if onset is None and len(voiced) * FRAME_SECONDS < (end - due) / 2:
            return None  # only the end of the note before
        return _Played(centre, vibrato, onset)

    def _onset(self, sounding: Ints, pitch: float, alone: bool) -> float | None:
        """When the note in these frames spoke."""
        first, levels = sounding[0], self._frames.tone_db[sounding[: 4 * ATTACK_FRAMES]]
        speaks = np.median(levels) - SPEAKS_DB
        before = self._steady[max(0, first - ATTACK_FRAMES) : first]
        if before.size and abs(np.median(before) - pitch) < 0.3:
            if alone and self._dips[max(0, first - 3) : first + 4].max() < LEAST_DIP_DB:
                return None
            # The dip between two like notes is the end of one, until the level climbs again.
            rise = levels[: DIP_FRAMES + 1].max() - levels[0]
            speaks = max(speaks, levels[0] + (rise - 3) / 3)
        return float(self._frames.time[sounding[np.argmax(levels >= speaks)]])

    def _chord(self, span: Span, written: list[int]) -> list[float | None]:
        seconds = (span.end - span.first) * FRAME_SECONDS
        start = self._frames.time[span.first] + min(0.1, seconds / 8)
        samples = self._file.excerpt(start, min(LONGEST_SECONDS, 0.75 * seconds))
        return chord_pitches(samples, self._file.rate, written, self._a4)

    def _grade(self, note: Note, played: _Played | None, rubric: Rubric, alone: bool) -> Grade:
        due = float(self._beats.time_at(float(note.quarter)))
        cents = round(100 * (played.pitch - note.midi), 1) if played else None
        onset = played.onset if played else None
        late_ms = None if onset is None else round(1000 * (onset - due), 1)
        if rubric.name == "solfege":
            verdict = rubrics.solfege(self._written_frames(note, cents, alone), cents)
        else:
            verdict = rubrics.ensemble(cents, late_ms, rubric)
        vibrato = played.vibrato if played and alone else None
        return Grade(
            quarter=float(note.quarter),
            length=float(note.length),
            midi=note.midi,
            name=f"{note.step}{ACCIDENTALS.get(round(note.alter), '')}{note.octave}",
            bar=note.bar,
            number=self._part.timeline.bars[note.bar].number,
            staff=note.staff,
            cents=cents,
            onset=None if onset is None else round(onset, 3),
            late_ms=late_ms,
            vibrato_hz=round(vibrato.hz, 2) if vibrato else None,
            vibrato_cents=round(vibrato.cents, 1) if vibrato else None,
            **verdict._asdict(),
        )

    def _written_frames(self, note: Note, cents: float | None, alone: bool) -> Floats:
        """Cents from the note in each frame of its written length."""
        length = float(note.length) * (STACCATO if note.staccato or note.pizzicato else 1)
        start, end = self._beats.time_at(float(note.quarter) + np.array([0, length - 1e-6]))
        time, moments = self._frames.time, np.arange(start, end + 1e-6, FRAME_SECONDS)
        nearest = np.minimum(time.searchsorted(moments - FRAME_SECONDS / 2), len(time) - 1)
        pitch = np.where(
            abs(time[nearest] - moments) < FRAME_SECONDS, self._steady[nearest], np.nan
        )
        if alone:
            return np.asarray(100 * (pitch - note.midi))
        return np.where(np.isnan(pitch), np.nan, np.nan if cents is None else cents)
