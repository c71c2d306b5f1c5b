"""Beats for a take that came without any: from a tempo, or from the player."""

import numpy as np

from performer.listening.alignment import Span
from performer.listening.beats import Beats
from performer.listening.follower import ScoreFollower
from performer.listening.part import Part
from performer.listening.spectra import runs_of
from performer.listening.tracker import Frames

NEIGHBOURS = 3  # notes on either side that give a note its beat
SOUND_FRAMES = 8  # with a pitch, in a row, for the playing to have begun
LEAD_IN_BEATS = 0.75  # a first note that is less late than this is simply late


def lead_in(part: Part, beats: Beats, frames: Frames) -> float:
    """Seconds before the music in a recording that does not begin with it; else 0."""
    voiced = (~np.isnan(frames.pitch)).astype(np.float32)
    sounds = np.flatnonzero(runs_of(voiced, SOUND_FRAMES).all(axis=1))
    if not sounds.size:
        return 0.0
    first = float(part.starts[0])
    late = float(frames.time[sounds[0]]) - beats.time_at(first)
    beat = beats.time_at(first + 1 / part.timeline.beats().slope(first)) - beats.time_at(first)
    if -0.2 < late < LEAD_IN_BEATS * beat:
        return 0.0
    # The first note may have been left out.
    moved = _agreement(part, beats.later(late), frames) > _agreement(part, beats, frames)
    return late if moved else 0.0


def _agreement(part: Part, beats: Beats, frames: Frames) -> int:
    lowest, _ = part.compass(beats.quarter_at(frames.time[:, None]))
    return int(np.count_nonzero(abs((frames.pitch - lowest + 6) % 12 - 6) < 0.6))


def followed(part: Part, frames: Frames) -> Beats:
    """Beats on the player's own notes. Of a passage played twice, the second try counts."""
    follower, onsets = ScoreFollower(part), list[tuple[int, float]]()
    for _ in follower.through(frames):
        if (onset := follower.onset) and onsets[-1:] != [onset]:
            while onsets and (onsets[-1][0] >= onset[0] or onsets[-1][1] >= onset[1]):
                onsets.pop()
            onsets.append(onset)
    if len(onsets) < 2:
        steady = Beats.steady(part.timeline)
        return steady.later(lead_in(part, steady, frames))
    return Beats([time for _, time in onsets], [part.starts[event] for event, _ in onsets])


def evened(part: Part, spans: list[Span], frames: Frames) -> Beats | None:
    """Where each note would have fallen at the tempo of those around it.

    Of the tempo before it and the tempo after, the kinder counts: so a breath, a pause or a new
    tempo is no fault, but a note out of step with both sides is.
    """
    played = [event for event, span in enumerate(spans) if span.end > span.first]
    if len(played) <= NEIGHBOURS:
        return None
    times = frames.time[[spans[event].first for event in played]]
    written = np.array([part.timeline.seconds.at(quarter) for quarter in part.starts[played]])
    paces, due = np.diff(times) / np.diff(written), times.copy()
    for i in range(len(times)):
        pace = np.median(paces[max(0, i - NEIGHBOURS) : i + NEIGHBOURS])
        guesses = times + pace * (written[i] - written)
        sides = guesses[max(0, i - NEIGHBOURS) : i], guesses[i + 1 : i + 1 + NEIGHBOURS]
        options = [side[nearest] for side, nearest in zip(sides, (-1, 0), strict=True) if side.size]
        options += [np.median(side) for side in sides if side.size]
        due[i] = min(options, key=lambda time: abs(time - times[i]))
    return Beats(np.maximum.accumulate(due), part.starts[played])
