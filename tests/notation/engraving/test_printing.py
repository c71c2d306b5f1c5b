"""What a part shows, read back from verovio's SVG."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from notation.engraving.transposing import Shift
from notation.engraving.view import View
from protocol.piece import Order
from tests.notation.engraving.shop import ACCIDENTALS, BASS_CLEF, CLEFS, Printed, attributes, key
from tests.scores import direction

REPEAT = "C5:4 | |: D5:4 | [1 E5:4 :| [2 F5:4 |]"
WIDE = View(width=4000)


def test_repeats_are_written_out_and_labelled(tmp_path):
    part = Printed(tmp_path, REPEAT)
    assert [box.written for box in part.boxes] == [0, 1, 2, 1, 3]
    assert "2nd time" in part.text(part.bars[3])
    assert not part.all("ending")


def test_as_written_a_part_has_the_endings_that_only_the_top_staff_had(tmp_path):
    part = Printed(tmp_path, REPEAT, "C4:4 | " * 4, view=View(parts=(1,), unrolled=False))
    assert [box.written for box in part.boxes] == [0, 1, 2, 3]
    assert "1." in part.text() and "2." in part.text() and "2nd time" not in part.text()


def test_the_timeline_is_followed_whatever_the_signs_say(tmp_path):
    part = Printed(tmp_path, REPEAT, order=Order(typed="4 1-2 4"))
    assert [box.written for box in part.boxes] == [3, 0, 1, 3]


def test_clef_key_and_metre_are_restated_after_a_jump(tmp_path):
    part = Printed(tmp_path, f"|: C5:4 | {BASS_CLEF} {key(-1)} 3/4 C3:3 :|", fifths=2, view=WIDE)
    assert part.glyphs("clef", CLEFS) == "GFGF"
    assert part.glyphs("keySig", ACCIDENTALS, part.bars[2]).endswith("##")
    assert part.glyphs("meterSig", {"E084": "4"}, part.bars[2]) == "44"


def test_every_line_starts_with_the_clef_and_key_in_force_and_its_bar_number(tmp_path):
    music = f"C5:4 | {BASS_CLEF} {key(-2)} " + "C3 D3 E3 F3 | " * 12
    part = Printed(tmp_path, music, first_number=101, view=View(width=700))
    for page, line in list(zip(part.pages, part.layout.lines, strict=True))[1:]:
        assert part.glyphs("clef", CLEFS, page) + part.glyphs("keySig", ACCIDENTALS, page) == "Fbb"
        assert part.text(page) == str(101 + line.bars[0].written)


def test_a_lower_part_gets_the_tempo_marks_letters_and_jump_signs(tmp_path):
    parts = '"Allegro" C5:4 | @B D5:4 "Fine" | E5:4 "D.C. al Fine" |]', "C4:4 | D4:4 | E4:4"
    written = Printed(tmp_path, *parts, view=View(parts=(1,), unrolled=False)).text()
    assert all(words in written for words in ("Allegro", "B", "Fine", "D.C. al Fine"))
    assert (
        Printed(tmp_path, *parts, view=View(parts=(0, 1), unrolled=False)).text().count("Allegro")
        == 1
    )


@pytest.mark.parametrize(
    "sign", ["@A", "q=60", '"Solo"', BASS_CLEF, key(2), "2/2", "|: r:4 :|", "r:4^ |", "r:4 ||"]
)
def test_a_multi_bar_rest_hides_nothing(tmp_path, sign):
    part = Printed(tmp_path, f"C5:4 | r:4 | r:4 | r:4 | {sign} r:4 | r:4 | C5:4", view=WIDE)
    assert part.boxes[-2].count == 2
    assert part.boxes[1].count == (4 if sign == "r:4 ||" else 3)
    assert len(part.layout.rests) == 1


def test_the_signs_and_bar_numbers_of_a_multi_bar_rest_are_printed(tmp_path):
    part = Printed(tmp_path, 'C5:4 | @K "Solo" r:4 | r:4 | r:4 | C5:4')
    assert "K" in part.text(part.bars[1]) and "Solo" in part.text(part.bars[1])
    assert "2–4" in part.text()


def test_a_pickup_is_neither_gathered_nor_counted(tmp_path):
    part = Printed(tmp_path, "r | r:4 | r:4 | @A r:4 | C5:4", first_number=0)
    assert [box.count for box in part.boxes] == [1, 2, 1, 1]
    rest = part.layout.rest_at(10)
    assert (rest.index, rest.count, rest.end) == (1, 3, 13)
    assert part.layout.rest_at(0.5) is None and part.layout.rest_at(13) is None


def test_cue_notes_are_drawn_and_counted_as_rests(tmp_path):
    pitch = "<pitch><step>A</step><octave>4</octave></pitch>"
    cue = f"{{<note><cue/>{pitch}<duration>96</duration><type>half</type></note>}}"
    part = Printed(tmp_path, f"r:4 | r:4 | {cue} r:2 | C5:4")
    assert len(part.all("note", part.bars[1])) == 1 and not part.boxes[1].heads
    assert part.layout.rest_at(0).count == 3


def test_a_piano_has_its_multi_bar_rest_on_both_staves(tmp_path):
    part = Printed(tmp_path, attributes("<staves>2</staves>") + " C5:4 | r:4 | r:4 | C5:4")
    assert [staff.number for staff in part.layout.lines[0].staves] == [1, 2]
    assert len(part.all("multiRest")) == 2


def test_in_a_score_each_part_changes_to_its_own_key(tmp_path):
    parts = f"C5:4 | {key(-1)} C5:4", f"C5:4 | {key(1)} C5:4", "C5:4 | C5:4"
    score = Printed(tmp_path, *parts, view=View(parts=(0, 1, 2)))
    staves = score.all("staff", score.bars[1])
    assert [score.glyphs("keySig", ACCIDENTALS, staff) for staff in staves] == ["b", "#", ""]


@pytest.mark.parametrize("kind", ["slur", "hairpin", "octave"])
def test_a_long_line_runs_over_every_system_that_it_crosses(tmp_path, kind):
    ends = {
        "hairpin": ('<wedge type="crescendo"/>', '<wedge type="stop"/>'),
        "octave": ('<octave-shift type="down" size="8"/>', '<octave-shift type="stop" size="8"/>'),
    }
    start, stop = (f"{{{direction(end)}}}" for end in ends.get(kind, ("", "")))
    slur = "()" if kind == "slur" else ("", "")
    music = f"{start} C6:4{slur[0]} | " + "C6 D6 E6 F6 | " * 14 + f"C6 D6 E6 F6{slur[1]} {stop}"
    part = Printed(tmp_path, music, view=View(width=700))
    assert len(part.pages) > 3
    assert all(any(len(group) for group in part.all(kind, page)) for page in part.pages)


def test_two_voices_may_number_their_slurs_alike(tmp_path):
    part = Printed(tmp_path, "C5:4( & C4:2( D4:2) | D5:4)")
    numbers = [
        end.split(b'number="')[1][:1]
        for end in part.plan.sources[0].bars[0].xml.split(b"<slur")[1:]
    ]
    assert numbers[0] != numbers[1] == numbers[2]


def test_a_one_line_staff_stays_one_after_the_score_hid_it(tmp_path):
    lines = attributes("<staff-details><staff-lines>1</staff-lines></staff-details>")
    hidden = attributes('<staff-details print-object="no"/>')
    music = f"{lines} x x x x | {hidden} " + "x x x x | " * 9
    part = Printed(tmp_path, music, clef="percussion", view=View(width=700, transpose=2))
    assert {len(staff.findall("{*}path")) for staff in part.all("staff")} == {1}
    assert part.glyphs("keySig", ACCIDENTALS) == ""


@pytest.mark.parametrize(
    ("instrument", "view", "clef", "signature", "spaces"),
    [
        (-2, View(), "G", "", 2.0),
        (-2, View(concert=True), "G", "bb", 2.5),
        (-14, View(concert=True), "G8", "bb", 2.5),
        (0, View(transpose=2), "G", "##", 1.5),
        (0, View(transpose=1), "G", "bbbbb", 1.5),
    ],
)
def test_transposing_moves_key_and_notes_but_not_the_sound(
    tmp_path, instrument, view, clef, signature, spaces
):
    part = Printed(tmp_path, "B4:4", transpose=instrument, view=view)
    (staff,), (head,) = part.layout.lines[0].staves, part.boxes[0].heads
    assert part.glyphs("clef", CLEFS) == clef
    assert part.glyphs("keySig", ACCIDENTALS) == signature
    assert (head.y - staff.top) / staff.space == pytest.approx(spaces, abs=0.05)
    assert head.midi == 71 + instrument


@given(st.integers(-7, 7), st.integers(-24, 24).filter(lambda semitones: semitones % 12))
def test_no_transposition_leads_to_a_key_that_nobody_reads(fifths, semitones):
    shift = Shift().plus(semitones).in_key(fifths)
    assert shift.semitones == semitones and abs(fifths + shift.fifths) <= 6


@pytest.mark.parametrize(
    ("music", "fifths", "signs"),
    [
        ("F#4 F#4 F4 F#5 | F#4:4", 0, "#n##"),
        ("F#4 C#5 C5 Bb4 | C#5 B4 G#4:2", 2, "nb#"),
        ("Bb4 Eb5 E5:2 | Ab4:4", -2, "nb"),
        ("G#4:4~ | G#4:2 G#4:2", 0, "##"),
        ("r:2 F#4:2 & F#4:2 r:2", 0, "#"),
        ("r:2 F4:2 & F#4:2 r:2", 0, "n#"),
    ],
)
def test_a_file_with_no_accidentals_still_shows_the_right_notes(tmp_path, music, fifths, signs):
    part = Printed(tmp_path, music, fifths=fifths, view=WIDE)
    assert part.glyphs("accid", ACCIDENTALS) == signs
