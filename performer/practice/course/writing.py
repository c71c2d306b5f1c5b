"""An exercise as MusicXML, in the key and clef of a student's voice."""

import hashlib
import re
from pathlib import Path
from typing import NamedTuple

from library.progress import Student
from machine.folders import cache_folder, write_whole
from notation.engraving.transposing import SEMITONES, STEPS
from performer.practice.course.lessons import LESSONS, TEMPOS, Exercise
from protocol.errors import BattutaError


class Voice(NamedTuple):
    tonic: int  # MIDI. The exercises go from a fourth below it to an octave above.
    clef: str


TREBLE = "<sign>G</sign><line>2</line>"
VOICES = {
    "soprano": Voice(65, TREBLE),
    "alto": Voice(60, TREBLE),
    "tenor": Voice(53, f"{TREBLE}<clef-octave-change>-1</clef-octave-change>"),
    "bass": Voice(48, "<sign>F</sign><line>4</line>"),
}
MOST_TRANSPOSE = 12
SYLLABLES = ("do", "re", "mi", "fa", "sol", "la", "ti")
TYPES = {1: "eighth", 2: "quarter", 3: "quarter", 4: "half", 6: "half", 8: "whole"}  # by eighths
_NOTE = re.compile(r"(?P<degree>[1-7r])(?P<octave>[,']?)(?:(?P<eighth>/)|:(?P<quarters>[\d.]+))?")


def voice_of(student: Student) -> Voice:
    return VOICES.get(student.voice, VOICES["alto"])


def exercise_file(exercise: Exercise, student: Student) -> Path:
    voice = voice_of(student)
    tonic = voice.tonic + student.transpose + LESSONS[exercise.lesson - 1].key
    content = musicxml(exercise, voice._replace(tonic=tonic)).encode()
    path = cache_folder() / "exercises" / f"{hashlib.sha256(content).hexdigest()[:16]}.musicxml"
    try:
        if not path.is_file():
            write_whole(path, content)
    except OSError as error:
        raise BattutaError(f"{path}: cannot write the exercise: {error.strerror}") from None
    return path


def musicxml(exercise: Exercise, voice: Voice) -> str:
    bars = [[_parsed(word) for word in bar.split()] for bar in exercise.notes.split("|")]
    fifths = (7 * voice.tonic + 5) % 12 - 5  # from D flat to F sharp
    measures = [_bar(bar, voice.tonic, fifths, named=not exercise.number) for bar in bars]
    measures[0] = (
        f"<attributes><divisions>2</divisions><key><fifths>{fifths}</fifths><mode>major</mode></key>"
        f"<time><beats>{sum(eighths for _, eighths in bars[0]) // 2}</beats>"
        f"<beat-type>4</beat-type></time><clef>{voice.clef}</clef></attributes>"
        f'<sound tempo="{TEMPOS[-1]}"/>{measures[0]}'
    )
    measures[-1] += "<barline><bar-style>light-heavy</bar-style></barline>"
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="4.0">'
        f"<work><work-title>{exercise.title}</work-title></work><part-list>"
        '<score-part id="P1"><part-name>Voice</part-name></score-part></part-list><part id="P1">'
        + "".join(f'<measure number="{n}">{xml}</measure>' for n, xml in enumerate(measures, 1))
        + "</part></score-partwise>"
    )


def _parsed(word: str) -> tuple[int | None, int]:
    """Steps above the tonic, or None for a rest; and eighths."""
    note = _NOTE.fullmatch(word)
    assert note, word
    eighths = 1 if note["eighth"] else round(2 * float(note["quarters"] or 1))
    octave = {",": -7, "": 0, "'": 7}[note["octave"]]
    return None if note["degree"] == "r" else int(note["degree"]) - 1 + octave, eighths


def _bar(notes: list[tuple[int | None, int]], tonic: int, fifths: int, *, named: bool) -> str:
    xml, offset = "", 0
    lengths = [0, *(eighths for _, eighths in notes), 0]
    for i, (steps, eighths) in enumerate(notes, 1):
        xml += f"<note>{'<rest/>' if steps is None else _pitch(steps, tonic, fifths)}"
        xml += f"<duration>{eighths}</duration><type>{TYPES[eighths]}</type>"
        xml += "<dot/>" * (eighths % 3 == 0)
        if eighths == lengths[i - 1 if offset % 2 else i + 1] == 1:
            xml += f'<beam number="1">{"end" if offset % 2 else "begin"}</beam>'
        if named and steps is not None:
            xml += f"<lyric><text>{SYLLABLES[steps % 7]}</text></lyric>"
        xml += "</note>"
        offset += eighths
    return xml


def _pitch(steps: int, tonic: int, fifths: int) -> str:
    midi = tonic + 12 * (steps // 7) + SEMITONES[steps % 7]
    letter = (4 * fifths + steps) % 7
    alter = (midi - SEMITONES[letter] + 6) % 12 - 6
    parts = f"<step>{STEPS[letter]}</step><alter>{alter}</alter>"
    return f"<pitch>{parts}<octave>{(midi - alter) // 12 - 1}</octave></pitch>"
