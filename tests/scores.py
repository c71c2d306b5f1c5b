"""Writes tiny MusicXML scores from a line of text a part.

write_score(tmp_path / "a.musicxml", "C4 D4 E4 F4 | G4:2 r:2", tempo=60)
write_score(path, parts={"Violin": "|: C5:4 | [1 D5:4 :| [2 E5:4 |]", "Cello": "C3:4 | ..."})

C4  F#4:2  Bb3:1/2  r:4     a note or a rest, with its length in quarters (default 1)
C4+E4+G4   x                a chord; an unpitched note
C4~  C4^  C4.  C4(  C4)     tied on; fermata; staccato; slur from and to (after the length)
|  ||  |]  |:  :|  :|x3     barlines and repeats; `:| |:` for both
[1  [1,2                    an ending starts; it stops at the next `:|`, or else after one bar
3/4  3+2/8  #X1  @A  !ff    a metre; this bar's number; a rehearsal mark; a dynamic
"D.C. al Fine"  q=90        words; a tempo in quarters a minute
&                           back to the start of the bar, for another voice
{<any>XML</any>}            put in as it is
"""

import re
from fractions import Fraction
from xml.sax.saxutils import escape

DIVISIONS = 48
_TOKEN = re.compile(r'"[^"]*"|\{.*?\}|\S+', re.DOTALL)
_NOTE = re.compile(r"([A-Gb#\d+]+|r|x)(?::(\d+(?:/\d+|\.\d+)?))?([~^.()]*)")
_TYPES = {
    8: "breve",
    4: "whole",
    2: "half",
    1: "quarter",
    0.5: "eighth",
    0.25: "16th",
    0.125: "32nd",
}
_STYLES = {"||": "light-light", "|]": "light-heavy"}
_CLEFS = {"treble": ("G", 2), "alto": ("C", 3), "bass": ("F", 4), "percussion": ("percussion", 3)}


def write_score(path, *lines, **options):
    """Write `score_xml` to a file, and return its path."""
    path.write_text(score_xml(*lines, **options), encoding="utf-8")
    return path


def score_xml(
    *lines,
    parts=None,
    title="Test piece",
    composer="",
    time="4/4",
    tempo=120,
    fifths=0,
    clef="treble",
    transpose=0,
    first_number=1,
):
    """`clef` and `transpose` (semitones, written to sounding) may be dicts by part name."""
    parts = parts or {f"Part {number}": line for number, line in enumerate(lines, 1)}
    listed, bodies = "", ""
    for index, (name, line) in enumerate(parts.items()):
        sign, staff_line = _CLEFS[clef.get(name, "treble") if isinstance(clef, dict) else clef]
        shift = transpose.get(name, 0) if isinstance(transpose, dict) else transpose
        opening = (
            f"<attributes><divisions>{DIVISIONS}</divisions><key><fifths>{fifths}</fifths></key>"
            f"{_time(time) if time else ''}"
            f"<clef><sign>{sign}</sign><line>{staff_line}</line></clef>"
            f"{_transpose(shift) if shift else ''}</attributes>"
            f"{_tempo(tempo) if tempo and not index else ''}"
        )
        listed += f'<score-part id="P{index}"><part-name>{escape(name)}</part-name></score-part>'
        bodies += f'<part id="P{index}">\n{_Part(line, opening, first_number).xml}</part>\n'
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">\n'
        f"<work><work-title>{escape(title)}</work-title></work>\n"
        f'<identification><creator type="composer">{escape(composer)}</creator></identification>\n'
        f"<part-list>{listed}</part-list>\n{bodies}</score-partwise>\n"
    )


class _Part:
    def __init__(self, line, opening, number):
        self.xml, self.body, self.count, self.number = "", opening, number, None
        self.ticks, self.voice, self.has_notes, self.tied, self.ending = 0, 1, False, set(), None
        self.tokens = _TOKEN.findall(line)
        while self.tokens:
            self._take(self.tokens.pop(0))
        self._close("")

    def _take(self, token):
        if token in ("|", "||", "|]") or token.startswith(":|"):
            self._close(token)
        elif token == "|:":
            self._close("|")
            self.body += '<barline location="left"><repeat direction="forward"/></barline>'
        elif token[0] == "[":
            self.ending = token[1:]
            start = f'<ending number="{self.ending}" type="start"/>'
            self.body += f'<barline location="left">{start}</barline>'
        elif token[0] == "#":
            self.number = token[1:]
        elif token == "&":
            self.body += f"<backup><duration>{self.ticks}</duration></backup>"
            self.ticks, self.voice = 0, self.voice + 1
        else:
            self.body += _sign(token) or self._notes(token)

    def _close(self, token):
        if not self.has_notes:
            return
        right = f"<bar-style>{_STYLES[token]}</bar-style>" if token in _STYLES else ""
        ahead = next((t for t in self.tokens if t.startswith((":|", "[", "|:"))), "")
        if self.ending and (token != "|" or "1" not in self.ending or not ahead.startswith(":|")):
            right += f'<ending number="{self.ending}" type="stop"/>'
            self.ending = None
        if token.startswith(":|"):
            times = f' times="{token[3:]}"' if token[3:] else ""
            right += f'<repeat direction="backward"{times}/>'
        if right:
            self.body += f'<barline location="right">{right}</barline>'
        number = self.number or str(self.count)
        self.count = int(number) + 1 if number.isdigit() else self.count
        self.xml += f'<measure number="{number}">{self.body}</measure>\n'
        self.body, self.number, self.ticks, self.voice, self.has_notes = "", None, 0, 1, False

    def _notes(self, token):
        names, length, marks = _NOTE.fullmatch(token).groups()
        length = Fraction(length or 1)
        self.ticks += (ticks := int(length * DIVISIONS))
        self.has_notes = True
        xml = ""
        for index, name in enumerate(names.split("+")):
            ties = ["stop"] * ((name, self.voice) in self.tied) + ["start"] * ("~" in marks)
            (self.tied.add if "~" in marks else self.tied.discard)((name, self.voice))
            notations = "".join(f'<tied type="{tie}"/>' for tie in ties) + _notations(marks)
            xml += (
                f"<note>{'<chord/>' * bool(index)}{_pitch(name)}<duration>{ticks}</duration>"
                + "".join(f'<tie type="{tie}"/>' for tie in ties)
                + f"<voice>{self.voice}</voice>{_type(length)}"
                + (f"<notations>{notations}</notations>" if notations else "")
                + "</note>"
            )
        return xml


def _sign(token):
    if token[0] == "{":
        return token[1:-1]
    if token[0] == '"':
        return direction(f"<words>{escape(token[1:-1])}</words>")
    if token[0] == "@":
        return direction(f"<rehearsal>{escape(token[1:])}</rehearsal>")
    if token[0] == "!":
        return direction(f"<dynamics><{token[1:]}/></dynamics>", placement="below")
    if token.startswith("q="):
        return _tempo(token[2:])
    if re.fullmatch(r"[\d+]+/\d+", token):
        return f"<attributes>{_time(token)}</attributes>"
    return None


def direction(inside, after="", placement="above"):
    inside = f"<direction-type>{inside}</direction-type>"
    return f'<direction placement="{placement}">{inside}{after}</direction>'


def _tempo(tempo):
    mark = f"<metronome><beat-unit>quarter</beat-unit><per-minute>{tempo}</per-minute></metronome>"
    return direction(mark, f'<sound tempo="{tempo}"/>')


def _time(time):
    beats, unit = time.split("/")
    return f"<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>"


def _transpose(shift):
    octaves = int(shift / 12)
    rest = shift - 12 * octaves
    return (
        f"<transpose><diatonic>{round(rest * 7 / 12)}</diatonic><chromatic>{rest}</chromatic>"
        f"<octave-change>{octaves}</octave-change></transpose>"
    )


def _pitch(name):
    if name == "r":
        return "<rest/>"
    if name == "x":
        place = "<display-step>B</display-step><display-octave>4</display-octave>"
        return f"<unpitched>{place}</unpitched>"
    alter = name.count("#") - name.count("b")
    altered = f"<alter>{alter}</alter>" if alter else ""
    return f"<pitch><step>{name[0]}</step>{altered}<octave>{name[-1]}</octave></pitch>"


def _type(length):
    triplet = "<actual-notes>3</actual-notes><normal-notes>2</normal-notes>"
    forms = {1: "", Fraction(3, 2): "<dot/>"}
    forms[Fraction(2, 3)] = f"<time-modification>{triplet}</time-modification>"
    for factor, extra in forms.items():
        if name := _TYPES.get(length / factor):
            return f"<type>{name}</type>{extra}"
    return ""


def _notations(marks):
    known = {
        ")": '<slur type="stop"/>',
        "(": '<slur type="start"/>',
        ".": "<articulations><staccato/></articulations>",
        "^": "<fermata/>",
    }
    return "".join(xml for mark, xml in known.items() if mark in marks)
