"""OSC 1.0 through python-osc, behind the checks that it leaves out.

Given a negative size python-osc loops for ever, and it reads a float that was cut off as zero.
So the framing is walked here first, and only messages of the right length reach it.
"""

import re
import struct
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pythonosc.osc_message import OscMessage, ParseError
from pythonosc.parsing import osc_types

BUNDLE = b"#bundle\0"
DEEPEST = 8  # bundles within bundles
_HEAD = re.compile(rb"/[^\0]*\0")
_FIXED_SIZES = {"i": 4, "f": 4, "r": 4, "m": 4, "h": 8, "d": 8, "t": 8, "T": 0, "F": 0, "N": 0}
_WRITERS: dict[str, Any] = {
    "i": osc_types.write_int,
    "h": osc_types.write_int64,
    "f": osc_types.write_float,
    "d": osc_types.write_double,
    "s": osc_types.write_string,
    "b": lambda blob: osc_types.write_blob(blob) if blob else bytes(4),
}


class MalformedError(ValueError):
    """A datagram is not what it must be. Receivers count these and drop them."""


class Message(NamedTuple):
    address: str
    types: str  # one letter an argument
    values: list[Any]
    time: float = 0.0  # the tag of its bundle, in seconds since 1970; 0 is "at once"


def encode_message(address: str, types: str, values: Iterable[object]) -> bytes:
    head = osc_types.write_string(address) + osc_types.write_string(f",{types}")
    return head + b"".join(_WRITERS[t](value) for t, value in zip(types, values, strict=True))


def element(message: bytes) -> bytes:
    """A message as it stands in a bundle."""
    return osc_types.write_int(len(message)) + message


def encode_bundle(time: float, messages: Iterable[bytes]) -> bytes:
    return BUNDLE + osc_types.write_date(time) + b"".join(map(element, messages))


def decode(datagram: bytes) -> list[Message]:
    """Every message of a bundle, in order, or the one bare message."""
    try:
        return list(_messages(datagram, 0.0, DEEPEST))
    except MalformedError:
        raise
    except UnicodeDecodeError:
        raise MalformedError("a string is not UTF-8") from None
    except (ParseError, osc_types.ParseError, struct.error, ValueError, OverflowError):
        raise MalformedError("the packet is cut short or damaged") from None


def _messages(data: bytes, time: float, depth: int) -> Iterator[Message]:
    if not data.startswith(BUNDLE):
        types = _checked_types(data)
        message = OscMessage(data)
        yield Message(message.address, types, message.params, time)
        return
    if depth == 0:
        raise MalformedError(f"bundles are nested more than {DEEPEST} deep")
    time, at = osc_types.get_date(data, len(BUNDLE))
    while at < len(data):
        (size,) = struct.unpack_from(">i", data, at)
        at += 4
        if not 0 < size <= len(data) - at:
            raise MalformedError("an element's size does not fit its bundle")
        yield from _messages(data[at : at + size], time, depth - 1)
        at += size


def _checked_types(data: bytes) -> str:
    if not _HEAD.match(data):
        raise MalformedError("the packet is not OSC")
    start = _after_string(data, 0)
    if start == len(data):
        return ""
    at = _after_string(data, start)
    types = data[start + 1 : at].rstrip(b"\0").decode()
    for kind in types:
        if kind == "s":
            at = _after_string(data, at)
        elif kind == "b":
            (size,) = struct.unpack_from(">I", data, at)
            at += 4 + size + -size % 4
        elif kind in _FIXED_SIZES:
            at += _FIXED_SIZES[kind]
        else:
            raise MalformedError(f"arguments of type {kind!r} are not supported")
    if at != len(data):
        raise MalformedError("a message's length does not fit its arguments")
    return types


def _after_string(data: bytes, at: int) -> int:
    return (data.index(b"\0", at) + 4) & ~3
