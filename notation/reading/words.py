"""What musicians' words say about tempo and play order, in Italian, German, French and English."""

import re
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction

from notation.reading.model import Signpost, Way
from notation.reading.values import folded, number


class Pace(IntEnum):
    """How a tempo is given. Where marks coincide, the highest counts."""

    GRADUAL = 0  # rit., a tempo: printed in every part, but no number follows from it
    RATIO = 1  # più mosso: a factor on the tempo so far
    FIRST = 2  # Tempo I
    WORD = 3  # Allegro: beats a minute
    MODULATION = 4  # ♩ = ♩.: a factor
    METRONOME = 5  # quarters a minute
    SOUND = 6  # quarters a minute


@dataclass(frozen=True, slots=True)
class TempoMark:
    pace: Pace
    value: float = 0.0


# Beats a minute, near the middle of what metronomes print for each word.
_SPEEDS = {
    40: "grave|larghissimo|adagissimo|sehr langsam|tres lent|very slow(?:ly)?",
    50: "largo|lento|lent|lentement|breit|broadly",
    58: "adagio|langsam|slow|slowly|ballad",
    63: "larghetto",
    70: "adagietto|ruhig|calme",
    80: "andante|gehend|maestoso",
    88: "andantino",
    100: "moderato|massig|maessig|modere|moderement|moderate|moderately",
    112: "allegretto|allegro moderato|bewegt|anime|tempo di m[ei]nuetto|m[ei]nuett?o?",
    116: "marcia|marziale|march",
    126: "allegro|schnell|rasch|vite|fast|quick|quickly|brightly|munter",
    138: "lebhaft|vif|vivo|lively|rapide|allegro (?:con brio|con fuoco)",
    152: "vivace|allegro (?:vivace|assai|molto)|molto allegro|sehr (?:schnell|lebhaft|rasch)",
    176: "presto|vivacissimo|tres (?:vif|vite)|very fast",
    200: "prestissimo",
}
_SPEED_WORDS = [(re.compile(rf"\b(?:{words})\b"), speed) for speed, words in _SPEEDS.items()]
# These name a movement as much as a speed, so any other word outranks them.
_DANCES = re.compile("m[ei]nuet|marc")
_NOT_A_TEMPO = re.compile(
    r"\b(?:bow|bogen|vib|vibr\w+|trem\w*|trill\w*|roll|gliss\w*|arp\w*|pedal|dampen|change|mute"
    r"|dim\w*|cresc\w*|strum)\b"
)
_FASTER = re.compile(
    r"\b(?:piu (?:mosso|moto|allegro|presto|vivo|animato|stretto)|schneller|bewegter|lebhafter"
    r"|rascher|plus (?:vite|vif|anime)|faster|meno (?:lento|adagio)|moins lent)\b"
)
_SLOWER = re.compile(
    r"\b(?:meno (?:mosso|moto|allegro|presto|vivo)|piu (?:lento|adagio|largo)|langsamer|ruhiger"
    r"|breiter|plus lent|moins (?:vite|vif)|slower)\b"
)
_STEP = 1.15  # what "faster" comes to
_FIRST = re.compile(
    r"\b(?:tempo (?:i|1|1o|imo|primo)|(?:primo|1o|1er) (?:tempo|mouv\w*)|erstes zeitmass)\b"
)
_GRADUAL = re.compile(
    r"\b(?:rit|ritard\w*|riten\w*|rall|rallent\w*|accel\w*|string|stringendo|allarg\w*|slentando"
    r"|(?:a|in|im|istesso|stesso|listesso) tempo|tempo (?:di|giusto|ii)|rubato|stretto|cedez|retenu"
    r"|pressez|au mouv\w*|zuruckhaltend|g\. ?p)\b"
)
_NOTE_VALUES = {"♩": 1, "q": 1, "♪": 0.5, "e": 0.5, "h": 2, "\U0001d15e": 2, "\U0001d15f": 1}
_NOTE_VALUES |= {"\U0001d157\U0001d165": 2, "\U0001d158\U0001d165": 1}
_NOTE_VALUES |= {"\ueca3": 2, "\ueca5": 1, "\ueca7": 0.5, "\ue1d3": 2, "\ue1d5": 1, "\ue1d7": 0.5}
_TYPED_METRONOME = re.compile(
    rf"(?<![A-Za-z])({'|'.join(_NOTE_VALUES)}) ?([.\uecb7\ue1e7]?) ?= ?(?:ca?\.? ?)?(\d+)"
)

_DA_CAPO = r"d\. ?c\b\.?|dc(?= al\b|$)|da ?capo"
_DAL_SEGNO = r"d\. ?s\b\.?|ds(?= al\b|$)|dal ?segno|dal \U0001d10b"
_JUMP = re.compile(rf"\b(?:(?P<capo>{_DA_CAPO})|{_DAL_SEGNO})")
# "Tacet on D.S." and "2nd time, and on the D.C." speak of a jump without being one.
_ABOUT_A_JUMP = re.compile(
    r"\b(?:on|after|before|for|in|at|nel|nella|beim|bei|nach|the|tacet|senza|no)\W*$"
)
_ONLY_THEN = re.compile(r"\W*(?:only|tacet|time)\b")
_WITH_REPEATS = re.compile(r"\b(?:con|with|mit|avec) (?:le |la |les )?(?:rep|rip|rit|wied)")
_CODA_SIGN = "[\U0001d10c\ue048⊕]"
_PLAIN_SIGNPOSTS = {
    Way.TO_CODA: rf"(?:to|al|alla|zur|a la) (?:the )?(?:coda|{_CODA_SIGN}).{{0,6}}",
    Way.CODA: rf"(?:{_CODA_SIGN} ?)?coda(?: (?:{_CODA_SIGN}|\d))?|{_CODA_SIGN}",
    Way.SEGNO: r"segno|[\U0001d10b\ue047]",
    Way.FINE: r"(?:il )?fine|fin|ende",
    Way.TRIO: r"(?:trio|alternativo)(?: (?:i+|\d))?(?:[.:,] .*)?|m[ei]nuett?o? (?:ii|2)",
}
_HEADING = re.compile(
    r"[IVX]{1,4}\. +[A-ZÀ-Þ]\w{3}|(?i:var(?:iation|iazione|\.) ?[\dIVX]+\b|attacca\b)"
)
LONGEST_WORDS = 200


def tempo_in(text: str) -> TempoMark | None:
    text = text[:LONGEST_WORDS]
    if typed := _TYPED_METRONOME.search(text):
        unit = _NOTE_VALUES[typed[1]] * (1.5 if typed[2] else 1)
        return TempoMark(Pace.METRONOME, unit * float(number(typed[3])))
    words = folded(text)
    if _FIRST.search(words):
        return TempoMark(Pace.FIRST)
    if _FASTER.search(words):
        return TempoMark(Pace.RATIO, _STEP)
    if _SLOWER.search(words):
        return TempoMark(Pace.RATIO, 1 / _STEP)
    gradual, named = _GRADUAL.search(words), _speed_named(words)
    # "accel. al Allegro" is not there yet.
    if named and not (gradual and gradual.start() < named[0] and "tempo" not in gradual[0]):
        return TempoMark(Pace.WORD, named[1])
    return TempoMark(Pace.GRADUAL) if gradual else None


def signpost_in(text: str, offset: Fraction) -> Signpost | None:
    words = folded(text[:LONGEST_WORDS])
    if jump := _JUMP.search(words):
        before, after = words[: jump.start()], words[jump.end() :]
        if _ABOUT_A_JUMP.search(before) or _ONLY_THEN.match(after):
            return None
        from_top = jump["capo"] and not re.match(r"\W*dal\b", after)
        until = Way.CODA if "coda" in after else Way.FINE if "fin" in after else None
        return Signpost(
            Way.DA_CAPO if from_top else Way.DAL_SEGNO,
            offset,
            until=until,
            with_repeats=bool(_WITH_REPEATS.search(after)),
        )
    bare = words.strip(" .()[]!")
    ways = (way for way, form in _PLAIN_SIGNPOSTS.items() if re.fullmatch(form, bare))
    return next((Signpost(way, offset) for way in ways), None)


def is_heading(text: str) -> bool:
    """Whether words head a movement or a section, such as "II. Menuetto" or "Var. 3"."""
    return bool(_HEADING.match(text))


def _speed_named(words: str) -> tuple[int, int] | None:
    """Where the telling word stands, and its speed: the first, in its longest form."""
    if _NOT_A_TEMPO.search(words):
        return None
    found = [
        (bool(_DANCES.search(match[0])), match.start(), -len(match[0]), speed)
        for form, speed in _SPEED_WORDS
        if (match := form.search(words))
    ]
    if not found:
        return None
    _, start, _, speed = min(found)
    # A tempo word heads its phrase; deep in a sentence it is only a word.
    return (start, speed) if len(words[:start].split()) <= 3 else None
