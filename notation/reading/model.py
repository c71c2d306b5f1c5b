"""What reading a score finds out. Offsets are quarters from the start of their bar."""

from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from protocol.timeline import Metre


@dataclass(frozen=True, slots=True)
class Part:
    index: int
    name: str  # unlike every other part's, in any letter case
    instrument: str
    transposition: int  # semitones from written to sounding at the start: -2 for a B♭ clarinet
    program: int  # General MIDI, from 0
    unpitched: bool
    staves: int


@dataclass(frozen=True, slots=True)
class Sign:
    """A direction that holds for every player, wherever the score prints it."""

    kind: str  # "tempo", "letter", "jump" or "heading"
    offset: Fraction
    xml: str  # a MusicXML <direction>
    parts: tuple[int, ...]  # those that already print it, or one like it


class Way(StrEnum):
    """The signposts of a play order."""

    SEGNO = "segno"
    CODA = "coda"
    TO_CODA = "tocoda"
    FINE = "fine"
    DA_CAPO = "dacapo"
    DAL_SEGNO = "dalsegno"
    TRIO = "trio"


@dataclass(frozen=True, slots=True)
class Signpost:
    way: Way
    offset: Fraction
    exact: bool = False  # given as <sound>, not only as words or a symbol
    name: str = ""  # pairs a jump with its target when there are several
    until: Way | None = None  # "al Fine" or "al Coda"
    with_repeats: bool = False


@dataclass(frozen=True, slots=True)
class WrittenBar:
    """One bar of the whole score, with the signs of all its parts."""

    number: str
    length: Fraction
    metre: Metre
    missing: Fraction = Fraction(0)
    movement: int = 0
    begins: bool = False  # a D.C. or a repeat with no start comes back no further than here
    letter: str = ""
    tempos: tuple[tuple[Fraction, float], ...] = ()  # as in `protocol.timeline.Bar`
    fermatas: tuple[Fraction, ...] = ()
    opens: bool = False  # a start repeat
    closes: bool = False  # an end repeat
    times: int = 0  # how often the repeated bars are played in all; 0 if not given
    repeats_after_jump: bool = False  # this repeat is taken again after a D.C. or D.S.
    ending: tuple[int, ...] = ()  # the passes on which this bar is played, under a bracket
    ending_starts: bool = False
    ending_stops: bool = False
    barline: str = ""  # MusicXML's style for a double or final barline at its end
    signs: tuple[Sign, ...] = ()
    signposts: tuple[Signpost, ...] = ()

    @property
    def double(self) -> bool:
        return bool(self.barline)

    @property
    def ends_section(self) -> bool:
        return self.closes or self.double


@dataclass(frozen=True, slots=True)
class Contents:
    """All that follows from a file's bytes alone, and so can be cached by their hash."""

    title: str
    composer: str
    rights: str
    parts: tuple[Part, ...]
    bars: tuple[WrittenBar, ...]
    warnings: tuple[str, ...]
    packed_parts: tuple[bytes, ...]  # a MusicXML document each, compressed with zlib
