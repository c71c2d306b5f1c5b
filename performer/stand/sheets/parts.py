"""Which parts are shown, and at what pitch."""

from functools import partial
from typing import TYPE_CHECKING

from performer.stand.kit import Picker, Row

if TYPE_CHECKING:
    from performer.stand.stand import Stand

INTERVALS = (
    *("semitone", "tone", "minor third", "major third", "fourth", "tritone", "fifth"),
    *("minor sixth", "major sixth", "minor seventh", "major seventh", "whole octave"),
)
# Who needs which transposition to read a part in C.
INSTRUMENTS = {2: "B♭", 3: "A", 5: "G", 7: "F", 9: "E♭", -2: "D", -3: "E♭ (high)"}


def picker(stand: "Stand") -> Picker:
    def rows() -> list[Row]:
        return [
            Row(name, partial(stand.preferences.choose, (i,), 0), chosen=stand.parts[:1] == (i,))
            for i, name in enumerate(_names(stand))
        ]

    return Picker("Your part", rows)


def company_picker(stand: "Stand") -> Picker:
    def show(others: list[int]) -> None:
        own = stand.parts[:1]
        parts = (*own, *(i for i in others if i not in own))
        stand.preferences.choose(parts, stand.preferences.transpose)

    def rows() -> list[Row]:
        names, shown = _names(stand), set(stand.parts)
        everyone = len(shown) == len(names)
        whole = partial(show, [] if everyone else list(range(len(names))))
        return [Row("Full score", whole, on=everyone)] + [
            Row(name, note="your part")
            if stand.parts[:1] == (i,)
            else Row(name, partial(show, sorted(shown ^ {i})), on=i in shown)
            for i, name in enumerate(names)
        ]

    return Picker("Parts shown", rows, stays=True)


def transposition_picker(stand: "Stand") -> Picker:
    def row(semitones: int) -> Row:
        way, key = "Up" if semitones > 0 else "Down", INSTRUMENTS.get(semitones)
        return Row(
            f"{way} a {INTERVALS[abs(semitones) - 1]}" if semitones else "As printed",
            lambda: stand.preferences.choose(stand.parts, semitones),
            note=f"in {key}, from a part in C" if key else "",
            chosen=semitones == stand.preferences.transpose,
        )

    steps = (*range(13), *range(-1, -13, -1))
    return Picker("Transpose", lambda: [row(semitones) for semitones in steps])


def _names(stand: "Stand") -> tuple[str, ...]:
    return stand.moment.piece.parts if stand.moment else ()
