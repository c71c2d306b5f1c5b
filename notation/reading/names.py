"""Which part a player means."""

import re
from collections.abc import Sequence

from notation.reading.text import folded, tidy
from protocol.errors import BattutaError

_ROMAN = {
    "i": "1",
    "ii": "2",
    "iii": "3",
    "iv": "4",
    "1st": "1",
    "2nd": "2",
    "3rd": "3",
    "4th": "4",
}


def part_index(title: str, names: Sequence[str], name: str) -> int:
    """By its number from 1, its name in any letter case, or words that only its name holds."""
    wanted = folded(tidy(name))
    known = dict(enumerate(map(folded, names)))
    if re.fullmatch("[0-9]{1,4}", wanted):
        found = [index for index in known if index + 1 == int(wanted)]
    else:
        found = (
            [index for index, other in known.items() if other == wanted]
            or [index for index, other in known.items() if _words(wanted) <= _words(other)]
            or [index for index, other in known.items() if wanted in other]
        )
    if len(found) == 1:
        return found[0]
    choices = ", ".join(f"{index + 1} {names[index]}" for index in found or known)
    problem = "several parts match" if found else "there is no part"
    raise BattutaError(f"{title}: {problem} {name!r}: choose from {choices}")


def _words(name: str) -> set[str]:
    """So that "violin 2" finds Violin II and 2nd Violin."""
    return {_ROMAN.get(word, word) for word in re.findall(r"\w+", name)} or {name}
