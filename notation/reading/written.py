"""The notes of one part bar by bar as written, with what the marks around them say."""

import re
from dataclasses import dataclass
from fractions import Fraction

from notation.reading.measure import semitones
from notation.reading.parts import Cursor, plain_part
from notation.reading.score import Score
from notation.reading.values import Element, folded, number, tidy, whole

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_LEVELS = {"pppp": 14, "ppp": 22, "pp": 34, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112}
_LEVELS |= {"fff": 122, "ffff": 127, "fp": 49, "sfp": 49, "sfzp": 49, "sfpp": 34}
_SUDDEN = {"sf", "sfz", "sffz", "fz", "rf", "rfz", "fp", "sfp", "sfzp", "sfpp"}
FORTE = 90  # the velocity of which MusicXML's `dynamics` is a percentage
ACCENT = 16
SNARE_DRUM = 38  # for an unpitched note that names no instrument


@dataclass(frozen=True, slots=True)
class Note:
    quarter: Fraction  # in play order
    length: Fraction
    midi: int  # sounding; the General MIDI drum key if unpitched
    bar: int  # index in the timeline's bars
    written: int  # index of the written bar
    offset: Fraction  # in that bar
    step: str  # this and the next two spell the written pitch
    alter: float
    octave: int
    staff: int  # from 1
    voice: str
    velocity: int
    slurred: bool  # into the next note
    staccato: bool
    unpitched: bool
    pizzicato: bool
    fermata: bool
    lyric: str


@dataclass(frozen=True, slots=True)
class Written:
    note: Note  # its `quarter` and `bar` are not known yet
    tie_starts: bool
    tie_stops: bool


def written_notes(score: Score, part: int) -> list[list[Written]]:
    root = plain_part(score, part)
    player = _Player(root)
    measures = zip(root.iterfind("part/measure"), score.bars, strict=True)
    return [
        player.read(measure, index, bar.length) for index, (measure, bar) in enumerate(measures)
    ]


class _Player:
    """Keeps in mind what holds from bar to bar."""

    def __init__(self, root: Element) -> None:
        self.cursor = Cursor()
        self.drums = {
            each.get("id"): whole(key, 1, 128) - 1
            for each in root.iterfind("part-list/score-part/midi-instrument")
            if (key := each.findtext("midi-unpitched"))
        }
        self.transpositions = {0: 0}  # by staff; 0 is for all
        self.velocity = _LEVELS["mf"]
        self.sudden: Fraction | None = None  # the offset of a sforzando in this bar
        self.pizzicato = False
        self.slurs: dict[str, str] = {}  # the voice of each open slur, by its number

    def read(self, measure: Element, index: int, bar_length: Fraction) -> list[Written]:
        self.sudden = None
        # In order of time, not of voice, so that a dynamic reaches all the voices at once.
        timed = sorted(self.cursor.walk(measure), key=lambda each: (each[1], each[0].tag == "note"))
        found = []
        for element, offset, length in timed:
            if element.tag == "attributes":
                self._transpose(element)
            elif element.tag in ("direction", "sound"):
                self._obey(element, offset)
            elif element.tag == "note":
                length = min(length, bar_length - offset)
                if written := self._note(element, index, offset, length):
                    found.append(written)
        return found

    def _transpose(self, attributes: Element) -> None:
        for transpose in attributes.iterfind("transpose"):
            staff = whole(transpose.get("number"), 0, 16)
            self.transpositions = (self.transpositions if staff else {}) | {
                staff: semitones(transpose)
            }

    def _obey(self, direction: Element, offset: Fraction) -> None:
        for sound in direction.iter("sound"):
            if (percent := number(sound.get("dynamics"))) > 0 and direction.find(
                ".//dynamics"
            ) is None:
                self.velocity = round(FORTE * percent / 100)
            if plucked := sound.get("pizzicato"):
                self.pizzicato = plucked == "yes"
        for mark in direction.iterfind(".//dynamics/*"):
            self.velocity = _LEVELS.get(str(mark.tag), self.velocity)
            self.sudden = offset if mark.tag in _SUDDEN else self.sudden
        for words in direction.iter("words"):
            if said := re.search(r"\b(pizz|arco\b)", folded(words.text or "")):
                self.pizzicato = said[1] == "pizz"

    def _note(
        self, note: Element, index: int, offset: Fraction, length: Fraction
    ) -> Written | None:
        found = {element.tag: element for element in note.iter()}

        def text(tag: str) -> str:
            return (found[tag].text or "").strip() if tag in found else ""

        voice = text("voice") or "1"
        if "dynamics" in found:
            self._obey(note, offset)
        if "slur" in found:
            self._follow_slurs(note, voice)
        unpitched = "unpitched" in found
        prefix = "display-" if unpitched else ""
        step = text(f"{prefix}step").upper() or "B"
        silent = "cue" in found or "grace" in found or not (unpitched or "pitch" in found)
        if silent or length <= 0 or step not in _STEPS:
            return None
        octave = whole(text(f"{prefix}octave") or "4", 0, 9)
        alter, staff = float(number(text("alter"))), whole(text("staff"), 1, 16)
        if unpitched:
            named = found["instrument"].get("id") if "instrument" in found else None
            midi = self.drums.get(named, next(iter(self.drums.values()), SNARE_DRUM))
        else:
            shift = self.transpositions.get(staff, self.transpositions.get(0, 0))
            midi = 12 * (octave + 1) + _STEPS[step] + round(alter) + shift
        accented = self.sudden == offset or "accent" in found or "strong-accent" in found
        velocity = max(self.velocity, _LEVELS["f"]) if self.sudden == offset else self.velocity
        ties = {tie.get("type") for tie in note.iter("tie", "tied")}
        sounded = Note(
            quarter=offset,
            length=length,
            midi=min(max(midi, 0), 127),
            bar=index,
            written=index,
            offset=offset,
            step=step,
            alter=alter,
            octave=octave,
            staff=staff,
            voice=voice,
            velocity=min(max(velocity + ACCENT * accented, 1), 127),
            slurred=voice in self.slurs.values(),
            staccato=not found.keys().isdisjoint(("staccato", "staccatissimo", "spiccato")),
            unpitched=unpitched,
            pizzicato=self.pizzicato or note.get("pizzicato") == "yes",
            fermata="fermata" in found,
            lyric=tidy(note.findtext("lyric/text")) if "lyric" in found else "",
        )
        return Written(
            sounded, bool(ties & {"start", "continue"}), bool(ties & {"stop", "continue"})
        )

    def _follow_slurs(self, note: Element, voice: str) -> None:
        # Stops first: a note may end one slur and start the next under the same number.
        for slur in sorted(note.iter("slur"), key=lambda slur: slur.get("type") != "stop"):
            name = slur.get("number", "1")
            if slur.get("type") == "start":
                self.slurs[f"{voice} {name}"] = voice
            elif slur.get("type") == "stop" and not self.slurs.pop(f"{voice} {name}", None):
                # It began in another voice.
                self.slurs = {k: v for k, v in self.slurs.items() if not k.endswith(f" {name}")}
