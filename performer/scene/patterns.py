"""OSC address patterns: `*`, `?`, `[a-z]`, `[!a]` and `{one,two}` within one part of an address."""

import fnmatch
import re
from collections.abc import Collection
from functools import lru_cache

from protocol.errors import BattutaError

LONGEST, MOST_ALTERNATIVES = 2048, 256
_WILD = re.compile(r"[*?\[{]")
_CHOICE = re.compile(r"\{([^{}]*)\}")


def is_pattern(text: str) -> bool:
    return _WILD.search(text) is not None


def matching(pattern: str, names: Collection[str]) -> list[str]:
    if pattern in names:
        return [pattern]
    return list(filter(_compiled(pattern).match, names)) if is_pattern(pattern) else []


@lru_cache(maxsize=256)
def _compiled(pattern: str) -> re.Pattern[str]:
    # fnmatch has all but the braces, and its expressions do not backtrack for ever on many stars.
    spelt = [""]
    for i, part in enumerate(_CHOICE.split(pattern)):
        choices = part.split(",") if i % 2 else [part]
        if len(pattern) > LONGEST or len(spelt) * len(choices) > MOST_ALTERNATIVES:
            raise BattutaError(
                f"a pattern has at most {LONGEST} letters and {MOST_ALTERNATIVES} alternatives"
            )
        spelt = [start + choice for start in spelt for choice in choices]
    return re.compile("|".join(map(fnmatch.translate, spelt)))
