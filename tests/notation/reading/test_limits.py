"""Files that are no score, or too much of one."""

import subprocess
import sys

import pytest

from notation.reading import limits
from notation.reading.score import read_score
from protocol.errors import BattutaError
from tests.notation.reading.desk import bars, parse, read
from tests.notation.reading.test_files import XML, zipped
from tests.scores import score_xml

LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
EMPTY_BARS = "<score-partwise><part>{}</part></score-partwise>"


def with_entities(entities, use):
    head = f'\n<!DOCTYPE score-partwise [<!ENTITY e0 "ha">{entities}]>\n'
    return XML.replace("\n", head, 1).replace("Für Élise", use)


REFUSED = {
    "empty": (b"", "empty"),
    "words": (b"Dear orchestra,", "not MusicXML, MIDI, ABC or Humdrum"),
    "a PDF": (b"%PDF-1.7", "a PDF"),
    "a web page": (b"<html><body/></html>", "begins with <html>"),
    "no bars": (b"<score-partwise/>", "no bars"),
    "cut off": (XML[:-200], "cut off"),
    "a cut archive": (zipped({"a.xml": XML})[:-30], "cut off"),
    "MuseScore's own": (zipped({"a.mscx": "<museScore/>"}), "export it as MusicXML"),
    "cut MIDI": (b"MThd\0\0\0\6\0\1", "MIDI is cut off"),
    "ABC with no notes": (b"X:1\nK:C\n", "ABC cannot be read"),
    "entity expansion": (with_entities(LAUGHS, "&e10;"), "entities"),
    "entities in UTF-16": (with_entities(LAUGHS, "&e10;").encode("utf-16"), "entities"),
    "an external entity": (with_entities('<!ENTITY x SYSTEM "mine.txt">', "&x;"), "entities"),
    "nesting": (EMPTY_BARS.format("<a>" * 5000), "nested deeper than the limit of 256"),
    "parts": (EMPTY_BARS.format("<measure/></part><part>" * 201), "200 parts"),
    "bars": (EMPTY_BARS.format("<measure/>" * 10_001), "10,000 bars"),
    "a huge bar": (EMPTY_BARS.format("<!-- -->" * 1_100_000), "8 MB"),
    "a long bar": (score_xml("C5:2001"), "2,000 quarters"),
    "an endless repeat": (score_xml("C5:4 :|x999999999"), "bar 1 .* 100 times"),
    "repeats in repeats": (score_xml(bars("|: . " * 9 + ":|x99 . " * 9)), "20,000 bars"),
    "years of MIDI": (
        b"MThd\0\0\0\6\0\0\0\1\0\1MTrk\0\0\0\7\xff\xff\xff\x7f\xff\x2f\0",
        "10,000 bars",
    ),
    "signs in a bar": (score_xml('"Allegro" ' * 201 + "C5:4"), "200 signs"),
    "jump signs": (score_xml('C5:4 "D.C." | ' * 1001), "1,000 jump signs"),
    "an endless ABC note": (b"X:1\nK:C\nC999999|\n", "99 beats"),
    "an endless ABC metre": (b"X:1\nM:99999/4\nK:C\nC|\n", "99 beats"),
    "an endless Humdrum metre": (b"**kern\n*M99999/4\n4c\n*-\n", "99 beats"),
    "a long ABC": (b"X:1\nK:C\n" + b"CDEF|" * 500_000, "2 MB for ABC"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_refusal_is_one_line_with_the_file_and_the_cause(tmp_path, content, cause):
    path = tmp_path / "piece.xml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(BattutaError, match=rf"\A.*piece\.xml: .*{cause}.*\Z"):
        read_score(path)


def test_a_missing_file_a_folder_and_a_huge_file_are_refused(tmp_path):
    with (tmp_path / "huge.xml").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    for name, cause in (("none.xml", "no such file"), (".", "a folder"), ("huge.xml", "128 MB")):
        with pytest.raises(BattutaError, match=cause):
            read_score(tmp_path / name)


def test_an_external_document_type_is_not_read(tmp_path):
    (dtd := tmp_path / "mine.dtd").write_text('<!ENTITY secret "told">')
    head = f'\n<!DOCTYPE score-partwise SYSTEM "{dtd.as_uri()}">\n'
    with pytest.raises(BattutaError, match="secret"):
        parse(XML.replace("\n", head, 1).replace("Für Élise", "&secret;"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to its memory")
def test_a_small_archive_that_unpacks_to_too_much_is_refused_in_little_memory(tmp_path):
    (path := tmp_path / "a.mxl").write_bytes(zipped({"a.xml": bytes(limits.MOST_BYTES + 1)}))
    code = "import resource as r, sys; r.setrlimit(r.RLIMIT_DATA, (100 << 20,) * 2)\n"
    code += "from battuta.cli import main; sys.exit(main(sys.argv[1:]))"
    done = subprocess.run([sys.executable, "-c", code, "inspect", path], capture_output=True)
    assert done.returncode == 2 and b"unpacks to more than the limit" in done.stderr


def test_bars_are_also_counted_over_all_parts(monkeypatch):
    monkeypatch.setattr(limits, "MOST_BARS_OF_ALL_PARTS", 3)
    with pytest.raises(BattutaError, match="parts together"):
        read(bars(". | ."), bars(". | ."))


def test_a_score_at_the_limits_opens():
    assert len(read(bars("|: " + ". | " * 199 + ". :|x100")).piece().timeline.bars) == 20_000
    assert len(read(*["C5:4"] * limits.MOST_PARTS).parts) == limits.MOST_PARTS
