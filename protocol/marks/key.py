"""A player's key: whoever holds it owns that player's marks. Short enough to copy by hand."""

import hashlib
import re
import secrets

from protocol.errors import BattutaError

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's: no I, L, O or U to misread
LENGTH = 16  # 75 random bits, and a last letter that catches any one slip
_MISREADINGS = str.maketrans("ILO", "110")


def new_key() -> str:
    body = "".join(secrets.choice(ALPHABET) for _ in range(LENGTH - 1))
    return tidy_key(body + _check_letter(body))


def tidy_key(typed: str) -> str:
    """A key in its one spelling, `7G2K-M9QX-04TB-ZC1H`, however it was typed."""
    key = re.sub(r"[\W_]", "", typed).upper().translate(_MISREADINGS)
    if len(key) != LENGTH or not set(key) <= set(ALPHABET):
        raise BattutaError(f"a marks key is {LENGTH} letters and digits, in four groups")
    if key[-1] != _check_letter(key[:-1]):
        raise BattutaError("that key has a slip in it: check it letter by letter")
    return "-".join(key[i : i + 4] for i in range(0, LENGTH, 4))


def player_id(key: str) -> str:
    """Names the key's holder without giving the key away."""
    return hashlib.sha256(f"battuta player {tidy_key(key)}".encode()).hexdigest()[:32]


def tag(player: str) -> str:
    """Four letters by which the conductor tells one desk of a section from the next."""
    return player[:4].upper()


def _check_letter(body: str) -> str:
    # Odd weights are invertible modulo 32, so changing any one letter changes the sum.
    return ALPHABET[sum((2 * i + 1) * ALPHABET.index(c) for i, c in enumerate(body)) % 32]
