from dataclasses import replace

import numpy as np
import pytest

from performer.listening.beats import Beats
from performer.listening.follower import ScoreFollower
from tests.performer.listening.playing import hear, in_a_room, part_of, performed, play
from tests.performer.listening.test_tracker import with_clicks

TUNE = (
    "C4 E4 G4 G4 | A4:1/2 B4:1/2 C5 G4:2 | F4 F4 E4 D4 | E4:3/2 D4:1/2 C4:2 | "
    "G4 B4 D5 B4 | C5:1/2 A4:1/2 F#4 G4:2"
)
AT_120 = Beats([0.3, 0.8], [0, 1])


def follow(part, tones, heard=lambda samples: samples, quarter=0.0):
    """A function from a time to the place then."""
    frames = hear(heard(play(tones, after=1.5)))
    places = ScoreFollower(part, quarter).feed(frames)
    return lambda time: places[frames.time.searchsorted(time)]


def lost(at, notes, tones, soon=0.09):
    """The notes that the follower is not on, soon after each has begun."""
    return [
        float(note.quarter)
        for note, tone in zip(notes, tones, strict=True)
        if not note.quarter <= at(tone.start + soon).quarter < note.quarter + note.length
    ]


@pytest.mark.parametrize("seconds_a_beat", [0.3, 1.0])
def test_it_takes_the_players_own_tempo_through_rubato(tmp_path, seconds_a_beat):
    part = part_of(tmp_path, TUNE, tempo=120)
    beats = Beats(np.cumsum(seconds_a_beat * (1 + 0.3 * np.sin(np.arange(25) / 2))), range(25))
    tones = performed(part, beats)
    at = follow(part, tones)
    assert lost(at, part.notes, tones) == []
    assert at(tones[-1].start).quarters_a_minute == pytest.approx(60 / seconds_a_beat, rel=0.35)


def test_semiquavers_at_120(tmp_path):
    names = "G3 A3 B3 C4 D4 E4 F#4 G4 G4 G4 D5 B4 G4 D4 B3 G3".split()  # noqa: SIM905
    part = part_of(tmp_path, " | ".join([" ".join(f"{name}:1/4" for name in names)] * 2))
    tones = performed(part, AT_120)
    assert lost(follow(part, tones), part.notes, tones) == []


@pytest.mark.parametrize(
    ("manner", "heard"),
    [({"held": 0.3}, in_a_room), ({"vibrato": (5.5, 90)}, np.copy), ({"held": 0.6}, with_clicks)],
    ids=["staccato", "wide vibrato", "click"],
)
def test_the_manner_of_playing_does_not_lose_it(tmp_path, manner, heard):
    part = part_of(tmp_path, TUNE)
    tones = performed(part, AT_120, **manner)
    assert lost(follow(part, tones, heard), part.notes, tones, soon=0.2) == []


def test_it_rides_out_wrong_notes_and_one_left_out(tmp_path):
    part = part_of(tmp_path, TUNE)
    tones = performed(part, AT_120)
    for index, semitones in ((1, -1), (6, 2), (10, -1), (16, -12)):
        tones[index] = replace(tones[index], midi=tones[index].midi + semitones)
    notes = part.notes[:13] + part.notes[14:]
    del tones[13]
    assert lost(follow(part, tones), notes, tones) == []


def test_it_waits_in_silence_short_of_the_next_note(tmp_path):
    part = part_of(tmp_path, TUNE)
    tones = performed(part, AT_120.later(1))
    tones[8:] = [replace(tone, start=tone.start + 4) for tone in tones[8:]]
    at = follow(part, tones)
    assert at(1.2).waiting and at(1.2).quarter == 0
    assert at(6).waiting and 7.8 < at(6).quarter == at(9.2).quarter < 8
    assert lost(at, part.notes, tones) == []


@pytest.mark.parametrize("counted", [1.0, 0.15])
def test_it_counts_a_long_rest_unless_the_player_cuts_it_short(tmp_path, counted):
    part = part_of(tmp_path, "C4 E4 G4 C5 | r:4 | r:4 | r:4 | B4 G4 D4 C4")
    beats = Beats(0.3 + np.cumsum([0, 2, 6 * counted, 2]), [0, 4, 16, 20])
    tones = performed(part, beats)
    at = follow(part, tones)
    assert at(3.0).quarter == pytest.approx(5.4, abs=0.2) and not at(3.0).waiting
    assert lost(at, part.notes, tones) == []


@pytest.mark.parametrize("back_to", [0, 8])
def test_it_finds_the_place_after_a_restart(tmp_path, back_to):
    part = part_of(tmp_path, TUNE)
    first = performed(part, AT_120)[:18]
    again = performed(part, AT_120.later(11.5 - back_to / 2))[back_to:]
    at = follow(part, first + again)
    assert lost(at, part.notes[back_to + 3 :], again[3:]) == []


def test_it_follows_a_voice_an_octave_down_from_where_it_is_put(tmp_path):
    part = part_of(tmp_path, TUNE)
    tones = performed(part.transposed(-12), AT_120.later(-4))[8:]
    at = follow(part, tones, quarter=8)
    assert lost(at, part.notes[8:], tones) == []
    assert at(tones[-1].start + 2).quarter == 24


def test_it_follows_double_stops(tmp_path):
    part = part_of(tmp_path, "D4+A4 E4+B4 F#4+D5 G4+E5 | A4+F#5 G4+B4 E4+C#5 D4+D5")
    tones = performed(part, AT_120)
    assert lost(follow(part, tones), part.notes, tones, soon=0.2) == []
