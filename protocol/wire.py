"""The OSC messages of a rehearsal. A class's fields are its arguments, after the version.

Later releases may add messages, and arguments at the end of one; both are ignored here.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import ClassVar, NamedTuple

from protocol import osc
from protocol.osc import MalformedError

VERSION = 1
DEFAULT_PORT = 4747
MULTICAST = ("239.255.47.47", 4748)
PING_BYTES = 320  # no pong is longer, and a ping that is shorter than its pong gets none
LONGEST_NAME = 60  # bytes
LONGEST_DATAGRAM = 8192

Address = tuple[str, int]
Outgoing = tuple[bytes, Address]
_TYPES = {int: "i", bool: "i", float: "d", str: "s", bytes: "b"}


class OtherVersionError(MalformedError):
    """The sender speaks a version of the protocol that we do not."""


@dataclass(frozen=True)
class Message:
    address: ClassVar[str]


@dataclass(frozen=True)
class Ping(Message):
    address = "/battuta/ping"
    nonce: int
    padding: bytes = b""


@dataclass(frozen=True)
class Pong(Message):
    """Its bundle's time tag is the conductor's clock."""

    address = "/battuta/pong"
    nonce: int
    rehearsal: str  # an id that outlives restarts; empty while waiting to take over
    epoch: int
    name: str
    key: bytes  # public
    cookie: bytes  # given back in a join, it proves that the sender's address is real
    needs_code: bool


@dataclass(frozen=True)
class Join(Message):
    """Asks for refreshes, and reports. A stand puts one beside each ping."""

    address = "/battuta/join"
    cookie: bytes
    proof: bytes
    token: str
    name: str = ""
    part: str = ""
    ready: bool = False
    serial: int = -1  # of the newest refresh that it has in this epoch
    error_ms: float = 0.0
    loss: float = 0.0
    lateness: float = 0.0
    topics: str = ""  # with spaces between


@dataclass(frozen=True)
class Leave(Message):
    address = "/battuta/leave"
    cookie: bytes
    token: str


@dataclass(frozen=True)
class Refusal(Message):
    address = "/battuta/refusal"
    proof: bytes  # of the join that is refused
    reason: str


@dataclass(frozen=True)
class Beat(Message):
    """Where the music is at the bundle's time tag, for followers that know no score."""

    address = "/battuta/state"
    rehearsal: str
    epoch: int
    playing: bool
    quarter: float
    quarters_per_second: float
    bar: str
    beat: int  # from 1
    phase: float
    beats_per_bar: int
    bpm: float


@dataclass(frozen=True)
class Refresh(Message):
    address = "/battuta/refresh"
    rehearsal: str
    packet: bytes  # of the refresh stream


@dataclass(frozen=True)
class Topic(Message):
    """Something else that a stand listens to, such as live MIDI."""

    address = "/battuta/topic"
    rehearsal: str
    epoch: int
    topic: str
    payload: bytes


@dataclass(frozen=True)
class CueRequest(Message):
    """Signed with the control key, or with the token of the stand that holds the baton."""

    address = "/battuta/cue"
    cookie: bytes
    nonce: int
    at: float  # the gesture, on the conductor's clock
    words: str
    token: str = ""


@dataclass(frozen=True)
class CueReply(Message):
    address = "/battuta/cued"
    nonce: int
    error: str  # empty if the cue was accepted


@dataclass(frozen=True)
class Recall(Message):
    """What a stand remembers, for a conductor that takes over."""

    address = "/battuta/recall"
    cookie: bytes
    proof: bytes
    refresh: bytes  # the last datagram from the old conductor, with its signature
    name: str
    score: str
    order: str  # JSON
    clock_offset: float  # the old conductor's time less the new one's
    round_trip: float  # of the ping that measured it


_KINDS = {kind.address: kind for kind in Message.__subclasses__()}
_FIELDS = {kind: [(f.name, f.type) for f in fields(kind)] for kind in _KINDS.values()}
_SIGNATURES = {
    kind: "i" + "".join(_TYPES[of] for _, of in named)  # type: ignore[index]
    for kind, named in _FIELDS.items()
}


class Bundle(NamedTuple):
    time: float
    messages: list[Message]


def encode(time: float, *messages: Message) -> bytes:
    return osc.encode_bundle(time, map(_encoded, messages))


def encode_ping(nonce: int, beside: Iterable[Message] = ()) -> bytes:
    """A ping that is long enough to be answered."""
    others = b"".join(osc.element(_encoded(message)) for message in beside)
    lacking = max(0, PING_BYTES - len(others) - _BARE_PING_BYTES)
    return encode(0.0, Ping(nonce, bytes(lacking))) + others


def decode(datagram: bytes) -> Bundle:
    if len(datagram) > LONGEST_DATAGRAM:
        raise MalformedError("too long")
    known = [message for message in osc.decode(datagram) if message.address in _KINDS]
    if not known:
        raise MalformedError("not for Battuta")
    return Bundle(known[0].time, [_decoded(message) for message in known])


def clipped(text: str, most_bytes: int = LONGEST_NAME) -> str:
    """Text that is safe to send and to print: no control characters, and not too long."""
    printable = "".join(c if c.isprintable() else " " for c in text[:most_bytes])
    return printable.encode()[:most_bytes].decode(errors="ignore").strip()


def _encoded(message: Message) -> bytes:
    values = [getattr(message, name) for name, _ in _FIELDS[type(message)]]
    return osc.encode_message(message.address, _SIGNATURES[type(message)], [VERSION, *values])


def _decoded(message: osc.Message) -> Message:
    kind = _KINDS[message.address]
    if message.types[:1] == "i" and message.values[0] != VERSION:
        raise OtherVersionError(f"protocol {message.values[0]}, where ours is {VERSION}")
    # Max and Pure Data can send only 32-bit floats.
    if not message.types.replace("f", "d").startswith(_SIGNATURES[kind]):
        raise MalformedError(f"{message.address} takes {_SIGNATURES[kind]}")
    values = message.values[1 : len(_SIGNATURES[kind])]
    if not all(math.isfinite(value) for value in values if isinstance(value, float)):
        raise MalformedError("not a number")
    return kind(*values)


_BARE_PING_BYTES = len(encode(0.0, Ping(0)))
