"""Standard MIDI files, through mido."""

import io
import struct
from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from pathlib import Path
from typing import Any

import mido
from mido.midifiles import meta

from protocol.errors import BattutaError
from protocol.midi_sender import LONGEST_MESSAGE
from protocol.midi_state import Timed

SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
LARGEST_BYTES = 4_000_000  # a whole opera is under one
LONGEST_HOURS = 24
DEFAULT_TEMPO = 500_000  # microseconds a quarter
_CHUNK = struct.Struct(">4sI")
# The meta events that mido reads without fail, and the tempo, which we need.
_SAFE_METAS = {*range(1, 8), 0x09, 0x2F, 0x51, 0x7F}


def read(path: Path) -> list[Timed]:
    """Every message but the meta events, with its seconds from the start."""
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise BattutaError(f"{path}: {error.strerror}") from None
    if len(content) > LARGEST_BYTES:
        raise BattutaError(f"{path}: a MIDI file may be at most {LARGEST_BYTES // 10**6} MB")
    _skip_other_metas()
    try:
        messages = list(_timed(mido.MidiFile(file=io.BytesIO(_known_chunks(content)), clip=True)))
    except EOFError:
        raise BattutaError(f"{path}: the MIDI file is cut short") from None
    except Exception as error:  # mido raises half a dozen kinds, plain Exception among them
        raise BattutaError(f"{path}: not a usable MIDI file: {error}") from None
    if messages and messages[-1][0] > LONGEST_HOURS * 3600:
        raise BattutaError(f"{path}: a MIDI file may last at most {LONGEST_HOURS} hours")
    if any(len(message) > LONGEST_MESSAGE for _, message in messages):
        raise BattutaError(f"{path}: a SysEx message may be at most {LONGEST_MESSAGE} bytes")
    return messages


@cache
def _skip_other_metas() -> None:
    """mido refuses a file for an odd key signature, and loses the time of an unknown event."""
    for byte in set(range(256)) - _SAFE_METAS:
        spec = {"type": f"skipped_{byte}", "type_byte": byte, "attributes": [], "defaults": []}
        spec["decode"] = lambda *_: None
        meta.add_meta_spec(type("Skipped", (meta.MetaSpec,), spec))


def _known_chunks(content: bytes) -> bytes:
    """The header and tracks alone. The standard says to skip other chunks, and mido does not."""
    at = content.find(b"MThd", 0, 256)  # RIFF and MacBinary put a header of their own first
    if at < 0:
        raise ValueError("it does not begin with MThd" if content else "it is empty")
    chunks = []
    while at + _CHUNK.size <= len(content):
        name, size = _CHUNK.unpack_from(content, at)
        if name in (b"MThd", b"MTrk"):
            chunks.append(content[at : at + _CHUNK.size + size])
        at += _CHUNK.size + size
    return b"".join(chunks)


def _timed(file: Any) -> Iterator[Timed]:
    if file.type not in (0, 1):
        raise ValueError(f"it is of type {file.type}; save it as type 0 or 1")
    events = []
    for track in file.tracks:
        tick = 0
        for message in track:
            tick += message.time
            events.append((tick, message))
    seconds, before, tempo = 0.0, 0, DEFAULT_TEMPO
    for tick, message in sorted(events, key=itemgetter(0)):
        seconds += (tick - before) * _tick_seconds(file.ticks_per_beat, tempo)
        before = tick
        if message.type == "set_tempo":
            tempo = message.tempo
        elif not message.is_meta:
            yield seconds, bytes(message.bin())


def _tick_seconds(division: int, tempo: int) -> float:
    """mido's own timing runs backwards in a file that counts SMPTE frames."""
    if division > 0:
        return tempo / 1e6 / division
    frames, ticks = -(division >> 8), division & 0xFF
    if not ticks:
        raise ValueError("its header gives a tick no length")
    return 1 / ((30 / 1.001 if frames == 29 else frames) * ticks)
