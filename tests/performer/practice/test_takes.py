"""A passage becomes a take: graded, shown, saved, opened again, heard and exported."""

import csv
from contextlib import closing

import pygame
import pytest

from library.backup import back_up, restore
from library.store import Store
from library.takes import Takes
from performer.listening.symbols import INKS
from performer.practice import jobs
from tests.performer.listening.playing import RATE, hear
from tests.performer.practice.studio import melody
from tests.performer.stand.rig import FOLLOWING

SCALE = [60, 62, 64, 65, 67, 69, 71, 72]
FAULTY = melody([60, 62.2, 63.6, 65, 68, 69, None, 72], late={3: 0.12})


def tap_note(stand, quarter):
    view = stand.stand.view
    line, head = view.chart.head(quarter, 0)
    stand.tap(view.placed(line).to_screen(head.x, head.y))


def pixels_of(stand, colour):
    stand.words()
    area = stand.surface.subsurface(stand.stand.view.area)
    return pygame.mask.from_threshold(area, INKS[colour][0], (6, 6, 6)).count()


def test_grades_come_when_the_passage_ends_with_figures_on_a_tap(studio):
    stand = studio()
    assert not any(pixels_of(stand, colour) for colour in INKS)
    stand.perform(FAULTY)
    notes = stand.graded().report.notes
    assert [n.pitch_fault for n in notes] == ["", "", "flat", "", "sharp", "", "missed", ""]
    assert notes[3].rhythm_fault == "late"
    assert all(pixels_of(stand, colour) for colour in INKS)
    assert stand.shows("Pitch 3.12") and stand.shows("1 wrong note, in bar 2.")
    tap_note(stand, 2)
    assert stand.shows("E4: 40 cents flat")
    assert stand.position.quarter == 8  # the tap did not move the music

    stand.session.open_settings()
    stand.session.choices.set_rubric(cents=10)
    stand.key("escape")
    assert stand.graded().report.notes[1].pitch_fault == "sharp"
    stand.session.open_settings()
    stand.press("Solfège")
    stand.key("escape")
    assert stand.graded().report.notes[2].pitch == "green"

    stand.conduct("start")
    assert not pixels_of(stand, "red") and not stand.shows("Pitch 3")


def test_each_time_round_a_loop_is_a_take(studio, store):
    stand = studio()
    stand.conduct("loop 1 1")
    stand.perform(melody([60, 62, 64, 65, 60, 62, 64.45, 65]), seconds=4.3)
    stand.conduct("stop")
    stand.wait(0.5)
    stand.until(lambda: [bool(take.grades) for take in Takes(store).all()] == [True, True])
    assert [take.pitch_score for take in Takes(store).all()] == [5, 3.75]


def test_a_player_who_runs_on_after_a_stop_is_graded_up_to_it(studio):
    stand = studio()
    stand.perform(melody(SCALE), seconds=2.85)
    stand.conduct("stop")
    stand.wait(0.6)
    report = stand.graded().report
    assert (len(report.notes), report.pitch_score, report.rhythm_score) == (5, 5, 5)


def test_a_passage_of_rests_leaves_nothing_behind(studio, store):
    stand = studio("r:4 | C4:4")
    stand.perform(melody([60]), seconds=1.0)
    stand.conduct("stop")
    stand.wait(0.5)
    stand.until(lambda: stand.session.review.grading)
    stand.until(lambda: not stand.session.review.grading)
    assert not (Takes(store).all() or list(store.folder.glob("recording/*")))


def test_a_take_cut_off_by_closing_the_stand_is_kept_and_is_in_a_backup(studio, store, tmp_path):
    stand = studio()
    stand.perform(melody(SCALE), seconds=2.1)
    stand.stand.close()
    back_up(store, tmp_path / "backup.zip")
    with closing(Store(tmp_path / "new tablet")) as new:
        restore(new, tmp_path / "backup.zip")
        (take,) = Takes(new).all()
        take, report = jobs.graded(new.folder, take.id)
    assert (take.bars, len(report.notes), take.pitch_score, take.rhythm_score) == ("1–2", 4, 5, 5)


def test_a_saved_take_brings_back_its_music_grades_graphs_and_sound(studio, store, monkeypatch):
    first = studio()
    first.perform(FAULTY)
    grades = first.graded().report
    first.stand.close()

    stand = studio("G4:4", flags=["--graphs", "intonation"])
    stand.key("r")
    stand.until(lambda: stand.shows("bars 1–2"))
    stand.press(Takes(store).all()[0].title)
    shown = stand.graded()
    stand.settle()
    assert shown.report == grades and len(stand.stand.moment.piece.timeline.bars) == 2
    stand.until(lambda: len(shown.heard.between(7, 8)))
    assert shown.heard.between(2.3, 2.6)[:, 1] == pytest.approx(63.6, abs=0.05)
    assert pixels_of(stand, "red") and not stand.card.stream

    sounded = []
    monkeypatch.setattr(
        stand.session.speaker,
        "play_recording",
        lambda *clip: sounded.append(clip) or stand.card.now,
    )
    tap_note(stand, 4)
    stand.press("Hear from here")
    stand.until(lambda: sounded)
    assert sounded[0][1] == RATE and hear(sounded[0][0]).pitch[50] == pytest.approx(68, abs=0.05)
    stand.wait(1.3)
    assert stand.position.quarter == pytest.approx(6, abs=0.15)
    stand.wait(2.0)
    assert not (stand.session.review.replay or stand.position.leg.imposed)
    assert len(Takes(store).all()) == 1


def test_a_take_is_exported_and_deleted(studio, store, home):
    stand = studio()
    stand.perform(FAULTY)
    take = stand.graded().take
    stand.press("More…", "Save CSV", "Save picture", "Save sound")
    stand.until(lambda: sum(text.startswith("Saved as") for text in stand.notices) == 3)
    beats, table, sound, picture = sorted((home / "exports").iterdir())
    rows = list(csv.DictReader(table.read_text("utf-8-sig").splitlines()))
    assert [row["name"] for row in rows if row["pitch"] != "green"] == ["E4", "G4", "B4"]
    assert pygame.mask.from_threshold(pygame.image.load(picture), INKS["red"][0], (6, 6, 6)).count()
    assert sound.read_bytes()[:4] == b"fLaC" and beats.read_text().startswith("time,quarter")

    stand.press("Delete this take")
    assert Takes(store).all()
    stand.press("Tap again to delete it for good")
    stand.until(lambda: not store.file(take.audio).exists())
    assert not Takes(store).all()


def test_a_take_of_other_music_does_not_take_a_stand_out_of_its_rehearsal(studio, store):
    first = studio()
    first.perform(melody(SCALE), seconds=1.1)
    first.stand.close()
    stand = studio("G4:4", flags=[], status=FOLLOWING)
    stand.key("r")
    stand.until(lambda: stand.shows("Part 1, bar 1"))
    stand.press(Takes(store).all()[0].title)
    assert "other music" in stand.notices[-1] and stand.stand.feed is stand.feed
