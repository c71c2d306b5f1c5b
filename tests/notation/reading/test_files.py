"""The same music, however it was saved."""

import io
import json
import zipfile
from copy import deepcopy

import mido
import pytest
from lxml import etree

from battuta.cli import main
from notation.reading import contents
from notation.reading.notes import notes
from notation.reading.score import read_score
from tests.notation.reading.desk import parse, played
from tests.scores import score_xml

XML = score_xml(
    parts={"Flûte": '"Très lent" C5 |: D5:4 | [1 E5:4 :| [2 F5:3 |]', "Cor": "r | r:4 | r:4 | r:3"},
    title="Für Élise",
    tempo=None,
)
DOCTYPE = '<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "p.dtd">'
ABC = "X:1\nT:Bourrée\nM:2/4\nL:1/4\nQ:1/4=90\nK:G\nGA|:Bc|1d2:|2g2|]\n"
HUMDRUM = "!!!OTL: Bourrée\n**kern\n*M2/4\n*MM90\n=1\n4g\n4a\n=2!|:\n4b\n4cc\n=3:|!\n2gg\n==\n*-\n"


def declared(encoding, codec=None):
    return XML.replace("UTF-8", encoding).encode(codec or encoding)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def timewise():
    root = etree.fromstring(XML.encode())
    root.tag = "score-timewise"
    parts = root.findall("part")
    for column in zip(*parts, strict=True):
        measure = etree.SubElement(root, "measure", column[0].attrib)
        for part, own in zip(parts, column, strict=True):
            etree.SubElement(measure, "part", part.attrib).extend(deepcopy(own))
    root[:] = [child for child in root if child not in parts]
    return etree.tostring(root)


def meaning(score):
    timeline = score.piece().timeline
    return score.title, score.parts, timeline.bars, notes(score, 0, timeline), score.warnings


INDEX = '<container><rootfiles><rootfile full-path="b/Für.xml"/></rootfiles></container>'
SAVED = {
    "UTF-8 with a mark": XML.encode("utf-8-sig"),
    "UTF-16": declared("UTF-16"),
    "UTF-16 big-endian, no mark": declared("UTF-16", "utf-16-be"),
    "UTF-32": declared("UTF-32"),
    "UTF-16 said to be UTF-8": XML.encode("utf-16"),
    "UTF-8 said to be UTF-16": declared("UTF-16", "utf-8"),
    "Latin-1": declared("ISO-8859-1"),
    "Mac Roman": declared("macintosh"),
    "GB 18030": declared("GB18030"),
    "Windows line ends": XML.replace("\n", "\r\n"),
    "old Mac line ends": XML.replace("\n", "\r"),
    "blank lines first": "\n\n  " + XML,
    "no declaration": XML.partition("\n")[2],
    "a document type": XML.replace("\n", f"\n{DOCTYPE}\n", 1),
    "named letters": XML.replace("ü", "&uuml;").replace("è", "&egrave;"),
    "decomposed accents": XML.replace("ü", "u\u0308").replace("è", "e\u0300"),
    "a namespace": XML.replace("<score-partwise", '<score-partwise xmlns="urn:music"'),
    "timewise": timewise(),
    "compressed": zipped({"a.xml": "<a/>", "META-INF/container.xml": INDEX, "b/Für.xml": XML}),
    "zipped on a Mac": zipped({"__MACOSX/._a.xml": "\0", "A.MUSICXML": declared("UTF-16")}),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_score_saved_another_way_gives_the_same_result(content):
    assert meaning(parse(content)) == meaning(parse(XML))


@pytest.mark.parametrize(
    "content", [XML.encode("cp1252"), XML.encode().replace(b"Cor", b"C\xf4r")], ids=["all", "one"]
)
def test_a_guessed_encoding_is_said_and_spares_what_is_sound(content):
    score = parse(content)
    assert score.title == "Für Élise" and "Windows-1252" in score.warnings[0]


@pytest.mark.parametrize("name", ["SCORE.XML", "score.mxl", "score", "Für Élise (2).mid"])
def test_the_name_of_a_file_does_not_decide_its_format(tmp_path, name):
    (tmp_path / name).write_bytes(XML.encode())
    assert meaning(read_score(tmp_path / name)) == meaning(parse(XML))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("text", "pitches"),
    [(ABC, [67, 69, 71, 72, 74, 71, 72, 79]), (HUMDRUM, [67, 69, 71, 72, 71, 72, 79])],
    ids=["ABC", "Humdrum"],
)
def test_abc_and_humdrum_are_read_with_their_repeats(text, pitches, encoding):
    score = parse(text.replace("\n", "\r\n").encode(encoding))
    timeline = score.piece().timeline
    assert (score.title, timeline.bars[0].tempos[0][1]) == ("Bourrée", 90)
    assert [note.midi for note in notes(score, 0, timeline)] == pitches


def test_midi_is_read_with_its_metre_and_tempo():
    track = [
        mido.MetaMessage("time_signature", numerator=3, denominator=4),
        mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(60)),
    ]
    for key in range(60, 66):
        track += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=480)]
    file = io.BytesIO()
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(file=file)
    score = parse(file.getvalue(), "Scale.mid")
    timeline = score.piece().timeline
    assert (score.title, played(score), timeline.seconds.total) == ("Scale", "1 2", 6)
    assert [note.midi for note in notes(score, 0, timeline)] == list(range(60, 66))


def test_a_second_opening_comes_from_the_cache_unless_that_is_damaged(home, tmp_path, monkeypatch):
    readings, read_contents = [], contents.read_contents
    monkeypatch.setattr(contents, "read_contents", lambda c: readings.append(c) or read_contents(c))
    (path := tmp_path / "a.xml").write_bytes(XML.encode())
    first = meaning(read_score(path))
    assert meaning(read_score(path)) == first and len(readings) == 1
    (entry,) = home.rglob("scores/*")
    entry.write_bytes(entry.read_bytes()[:-9])
    assert meaning(read_score(path)) == first and len(readings) == 2


def test_inspect_prints_for_scripts_and_for_people(tmp_path, capsys):
    (path := tmp_path / "a.xml").write_bytes(XML.encode())
    assert main(["inspect", str(path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "title": "Für Élise",
        "composer": "",
        "parts": ["Flûte", "Cor"],
        "bars": 4,
        "play_order": [0, 1, 2, 1, 3],
        "quarters": 16,
        "seconds": 24,
        "warnings": [],
    }
    assert main(["inspect", str(path), "--skip-repeats"]) == 0
    assert "Play order  1-2 4\n" in capsys.readouterr().out
    assert main(["inspect", str(path), "--order", "1-9"]) == 2
