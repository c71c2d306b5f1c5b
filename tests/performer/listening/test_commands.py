import json

import numpy as np
import pygame
import pytest

from battuta.cli import main
from performer.listening.beats import Beats
from performer.listening.symbols import INKS, sign
from tests.performer.listening.playing import Tone, part_of, performed, play, save


@pytest.fixture
def run(capfd):
    def run(*words, code=0):
        assert main([str(word) for word in words]) == code
        out, err = capfd.readouterr()
        return err if code else out

    return run


@pytest.fixture
def files(tmp_path):
    """A score, and a take at 100 whose third note is a semitone flat."""
    tones = performed(part_of(tmp_path, "C4 E4 G4 C5"), Beats([0, 0.6], [0, 1]))
    tones[2] = Tone(66, 1.2, 0.6)
    return tmp_path / "part.musicxml", save(tmp_path / "take.wav", play(tones))


def table(text):
    return np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)


@pytest.mark.parametrize(
    ("name", "rate", "options"),
    [
        ("a.wav", 8000, {"subtype": "PCM_U8"}),
        ("A.WAV", 96000, {"subtype": "FLOAT"}),
        ("étude.flac", 22050, {"subtype": "PCM_24"}),
        ("a.mp3", 44100, {}),
        ("misnamed.wav", 48000, {"format": "MP3"}),
        ("misnamed.raw", 48000, {"format": "OGG"}),
    ],
)
def test_pitch_reads_stereo_in_any_format(run, tmp_path, name, rate, options):
    right = play([Tone(69, 0.2, 1.5)], rate)
    out = run("pitch", save(tmp_path / name, np.c_[0 * right, right], rate, **options))
    time, hz = table(out).T
    assert out.startswith("time,hz\n0.00") and time[-1] == pytest.approx(2, abs=0.06)
    assert hz[(time > 0.3) & (time < 1.6)] == pytest.approx(440, abs=0.5)


@pytest.mark.parametrize("name", ["cut.wav", "cut.flac"])
def test_a_file_cut_short_gives_what_it_has(run, tmp_path, name):
    path = save(tmp_path / name, play([Tone(69, 0, 6)]))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert table(run("pitch", path))[200, 1] == pytest.approx(440, abs=0.5)


def test_samples_that_are_not_numbers_spoil_only_their_moment(run, tmp_path):
    samples = play([Tone(69, 0, 1)])
    samples[100:103] = np.nan, np.inf, 1e30
    rows = table(run("pitch", save(tmp_path / "a.wav", samples, subtype="FLOAT")))
    assert np.isfinite(rows).all() and rows[70, 1] == pytest.approx(440, abs=0.5)


@pytest.mark.parametrize("command", ["pitch", "grade", "follow"])
@pytest.mark.parametrize(
    "content", [None, b"", b"not audio" * 999, b"\xff\xfb" * 999, "no samples"]
)
def test_what_is_not_audio_exits_2_with_one_line(run, files, command, content):
    score, path = files[0], files[0].with_name("bad.mp3")
    if content == "no samples":
        save(path, np.zeros(0), format="WAV")
    elif content is not None:
        path.write_bytes(content)
    message = run(command, *[score] * (command != "pitch"), path, code=2)
    assert "bad.mp3" in message and message.count("\n") == 1


def test_grade_prints_json_csv_or_words(run, files):
    report = json.loads(run("grade", *files, "--tempo", 100, "--json"))
    assert (report["pitch_score"], report["rhythm_score"]) == (3.75, 5)
    wanted = {"quarter": 2, "midi": 67, "cents": -100, "onset": 1.2}
    assert report["notes"][2]["pitch"] == "red"
    assert {key: report["notes"][2][key] for key in wanted} == pytest.approx(wanted, rel=0.01)
    assert len(run("grade", *files, "--follow", "--csv").splitlines()) == 5
    assert "G4: a semitone low" in run("grade", *files, "--tempo", 100)


def test_grade_takes_a4_a_transposition_and_a_start(run, files):
    words = "--tempo", 100, "--a4", "415,3", "--transpose", 1, "--start", -0.2, "--json"
    first = json.loads(run("grade", *files, *words))["notes"][0]
    assert (first["midi"], first["pitch"]) == (61, "green")
    assert first["late_ms"] == pytest.approx(200, abs=15)


def test_follow_and_pitch_take_a_score(run, files):
    score, audio = files
    beats = score.with_name("beats.csv")
    beats.write_text("time,quarter\n0,0\n0.6,1\n")
    assert table(run("follow", *files))[[30, 90, 150, 210], 1].astype(int).tolist() == [0, 1, 2, 3]
    for more in ([], ["--beats", beats]):
        heard = table(run("pitch", audio, "--score", score, *more))[150, 1]
        assert heard == pytest.approx(370, abs=0.5)


def test_a_part_without_pitch_is_refused(run, files, tmp_path):
    part_of(tmp_path, "x x r:2")
    assert "no pitched notes" in run("grade", *files, code=2)


def test_the_picture_has_the_wrong_note_in_red_between_green_ones(run, files, tmp_path):
    run("grade", *files, "--tempo", 100, "--image", tmp_path / "grades.png")
    signs = pygame.surfarray.array3d(pygame.image.load(tmp_path / "grades.png"))[:, -70:]
    inked = (abs(signs - np.array(INKS[ink][0])).max(axis=2) < 9 for ink in ("red", "green"))
    red, green = (np.nonzero(pixels)[0] for pixels in inked)
    assert green.min() < red.min() < red.max() < green.max()


def test_every_sign_differs_in_shape():
    kinds = [(ink, way) for ink in ("yellow", "red") for way in ("sharp", "flat", "early", "late")]
    kinds += [("green", ""), ("yellow", ""), ("red", "missed")]
    shapes = {(pygame.surfarray.array_alpha(sign(*kind, 15)) > 127).tobytes() for kind in kinds}
    assert len(shapes) == len(kinds)
