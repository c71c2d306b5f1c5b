"""Tells a newer copy of a record from one that was changed elsewhere at the same time.

A version counts each device's changes, so no device's clock has to be right.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from library.keys import own_secret
from library.store import Store
from protocol.errors import BattutaError

Version = Mapping[str, int]
SYNCED = "synced 1"  # the kind of record that says which remote files have been merged


def device(store: Store) -> str:
    """This home's name in a shared folder. A home restored from a backup gets its own."""
    return hashlib.sha256(own_secret(store, "device").encode()).hexdigest()[:12]


def advanced(version: Version, store: Store) -> Version:
    name = device(store)
    return {**version, name: version.get(name, 0) + 1}


def is_newer(one: Version, other: Version) -> bool:
    """Whether `one` has all the changes of `other`, and more."""
    return one != other and all(one.get(name, 0) >= count for name, count in other.items())


def joined(one: Version, other: Version) -> Version:
    return {name: max(one.get(name, 0), other.get(name, 0)) for name in sorted({*one, *other})}


def read_version(plain: Mapping[str, int]) -> Version:
    # With a count of 0, two versions could each be newer than the other.
    return {str(name): int(count) for name, count in plain.items() if int(count) > 0}


def check_format(found: int, known: int, what: str) -> None:
    if found > known:
        raise BattutaError(f"{what} comes from a newer Battuta: update this one")


@contextmanager
def reading(what: str) -> Iterator[None]:
    """For data from elsewhere, which may have any shape."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise BattutaError(f"{what} is damaged") from None
    except MemoryError:
        raise BattutaError(f"{what} is too large for this device's memory") from None
