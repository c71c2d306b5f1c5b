"""What is said of each note of a take, and of the take as a whole."""

import csv
import io
from dataclasses import asdict, astuple, dataclass, fields
from typing import Any, Literal, Self

from performer.listening.units import IN_TUNE_CENTS
from protocol.errors import BattutaError

FORMAT = 1
Colour = Literal["green", "yellow", "red"]
RUBRICS = ("ensemble", "solfege")
FULL_MARKS = 5


@dataclass(frozen=True, slots=True)
class Rubric:
    """The thresholds are for `ensemble`; those of `solfege` are fixed."""

    name: str = "ensemble"
    cents: float = IN_TUNE_CENTS
    ms: float = 80


@dataclass(frozen=True, slots=True)
class Grade:
    quarter: float
    length: float
    midi: int  # sounding
    name: str  # as written: "F♯4"
    bar: int  # index in play order
    number: str  # of the bar, as printed
    staff: int
    cents: float | None
    onset: float | None
    late_ms: float | None
    pitch: Colour
    rhythm: Colour
    pitch_fault: Literal["", "sharp", "flat", "missed"]
    rhythm_fault: Literal["", "early", "late", "missed"]
    vibrato_hz: float | None = None
    vibrato_cents: float | None = None  # either side of the centre

    def describe(self) -> str:
        """Such as "F♯4: 18 cents flat, 40 ms late"."""
        if self.cents is None:
            return f"{self.name}: not heard"
        words = [_interval(round(self.cents))]
        if self.late_ms is None:
            words.append("no fresh attack")
        elif late := round(self.late_ms):
            words.append(f"{abs(late)} ms {'late' if late > 0 else 'early'}")
        else:
            words.append("on the beat")
        if self.vibrato_hz and self.vibrato_cents:
            words.append(f"vibrato {self.vibrato_hz:.1f} Hz ±{self.vibrato_cents:.0f} cents")
        return f"{self.name}: {', '.join(words)}"


@dataclass(frozen=True, slots=True)
class Report:
    rubric: Rubric
    notes: tuple[Grade, ...]
    octaves: int = 0  # the whole take was this far above the part
    warnings: tuple[str, ...] = ()

    @property
    def pitch_score(self) -> float:
        return self._score(sum(note.pitch == "green" for note in self.notes))

    @property
    def rhythm_score(self) -> float:
        return self._score(sum(note.rhythm == "green" for note in self.notes))

    def _score(self, green: int) -> float:
        return round(FULL_MARKS * green / max(1, len(self.notes)), 2)

    def to_plain(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "pitch_score": self.pitch_score,
            "rhythm_score": self.rhythm_score,
            "rubric": asdict(self.rubric),
            "octaves": self.octaves,
            "warnings": list(self.warnings),
            "notes": [asdict(note) for note in self.notes],
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Self:
        try:
            if plain["format"] > FORMAT:
                raise BattutaError("these grades come from a newer Battuta: update this one")
            notes = tuple(Grade(**_known(Grade, note)) for note in plain["notes"])
            rubric = Rubric(**_known(Rubric, plain["rubric"]))
            return cls(rubric, notes, int(plain["octaves"]), tuple(plain["warnings"]))
        except (ValueError, TypeError, LookupError) as error:
            raise BattutaError(f"the grades are damaged ({error})") from None

    def csv(self) -> str:
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(field.name for field in fields(Grade))
        table.writerows(map(inert, astuple(note)) for note in self.notes)
        return text.getvalue()


def _known(kind: type[Grade | Rubric], plain: dict[str, Any]) -> dict[str, Any]:
    return {field.name: plain[field.name] for field in fields(kind) if field.name in plain}


def inert(cell: object) -> object:
    """A bar's number is the score's text, which a spreadsheet must not run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith((*"=+-@",)) else cell


def _interval(cents: int) -> str:
    size, semitones = abs(cents), round(abs(cents) / 100)
    if not size:
        return "in tune"
    if size < 80:
        return f"{size} cent{'s' * (size > 1)} {'sharp' if cents > 0 else 'flat'}"
    name = {1: "a semitone", 2: "a tone", 12: "an octave"}.get(semitones, f"{semitones} semitones")
    return f"{name} {'high' if cents > 0 else 'low'} ({cents:+} cents)"
