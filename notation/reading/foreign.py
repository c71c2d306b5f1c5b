"""MIDI, ABC and Humdrum, turned into MusicXML by music21."""

import contextlib
import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from notation.reading import limits
from protocol.errors import BattutaError

_ABC = re.compile(r"^[ \t]*(?:X:\s*\d|T:|M:).*?^[ \t]*K:", re.MULTILINE | re.DOTALL)
_HUMDRUM = re.compile(r"^(?:\*\*\w+\t)*\*\*kern\b", re.MULTILINE)
# A metre or a unit length of hundreds of beats, over which music21 would take hours.
_ENDLESS_METRE = re.compile(r"(?:(?:^|\[)[ML]: *|(?:^|\t)\*M)\(?[\d+]*\d{3}", re.MULTILINE)
_ABC_TEXT = re.compile(r'^[A-Za-z+]:.*|%.*|"[^"\n]*"|\[[A-Za-z]:[^\]\n]*', re.MULTILINE)
_ENDLESS_ABC_NOTE = re.compile(r"[A-Ga-gxzZ\]][,']{0,9}\d{3}")
_OTHERS = {
    b"%PDF": "a PDF, which holds pictures of music and no notes",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x0fSIBELIUS": "in Sibelius's own format",
    b"ENIGMA": "in Finale's own format",
}
HEAD = 8192  # letters within which a text format must show what it is


def as_musicxml(content: bytes, text: Iterator[str]) -> bytes | None:
    """None for what is XML already. `text` is the decoded content, in pieces."""
    if content.startswith(b"MThd"):
        _check_size(content, "MIDI")
        _check_midi(content)
        return _converted(content, "MIDI")
    for mark, what in _OTHERS.items():
        if content.startswith(mark):
            raise BattutaError(f"it is {what}: export the score as MusicXML")
    first = next(text, "").lstrip("\ufeff \t\r\n")
    if first.startswith("<"):
        return None
    if not first:
        raise BattutaError("the file is empty")
    head = _unix_lines(first[:HEAD])
    kind = "Humdrum" if _HUMDRUM.search(head) else "ABC" if _ABC.search(head) else ""
    if not kind or content.startswith(b"PK"):
        raise BattutaError("it is not MusicXML, MIDI, ABC or Humdrum")
    _check_size(content, kind)
    music = _unix_lines(first + "".join(text))
    music = _first_tune(music) if kind == "ABC" else music
    notes = _ABC_TEXT.sub("", music) if kind == "ABC" else ""
    if _ENDLESS_METRE.search(music) or _ENDLESS_ABC_NOTE.search(notes):
        raise BattutaError("a bar or a note is longer than the limit of 99 beats")
    return _converted(music, kind)


def _unix_lines(text: str) -> str:
    return re.sub(r"[ \t]*(?:\r\n?|\n)", "\n", text) if "\r" in text or " \n" in text else text


def _check_size(content: bytes, kind: str) -> None:
    if len(content) > limits.MOST_FOREIGN_BYTES:
        most = limits.MOST_FOREIGN_BYTES // limits.MEGABYTE
        raise BattutaError(f"it is larger than the limit of {most} MB for {kind}")


def _check_midi(content: bytes) -> None:
    """A few bytes of MIDI can ask for years of rests, which music21 would write out."""
    import mido

    try:
        midi = mido.MidiFile(file=io.BytesIO(content), clip=True)
        quarters = max(sum(m.time for m in track) for track in midi.tracks) / midi.ticks_per_beat
        metres = [m for track in midi.tracks for m in track if m.type == "time_signature"]
        bars = quarters / min((4 * m.numerator / m.denominator for m in metres), default=4)
    except Exception as error:  # mido raises a dozen kinds
        raise BattutaError(f"its MIDI is cut off or damaged ({error or 'it ends early'})") from None
    if quarters > 4 * limits.MOST_WRITTEN_BARS or bars > 4 * limits.MOST_WRITTEN_BARS:
        raise BattutaError(f"it has more than the limit of {limits.MOST_WRITTEN_BARS:,} bars")


def _converted(data: str | bytes, kind: str) -> bytes:
    from music21 import converter, stream
    from music21.musicxml.m21ToXml import GeneralObjectExporter

    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stderr(io.StringIO()):
            # Not `converter.parse`, which takes some texts for paths or addresses to fetch.
            score: Any = converter.parseData(data, format=kind.lower())
            if isinstance(score, stream.Opus):
                score = score.scores[0]
            if not score.recurse().notes:
                raise ValueError("it has no notes")
            return bytes(GeneralObjectExporter(score).parse())
    except Exception as error:  # music21 lets anything through on a bad file
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise BattutaError(f"its {kind} cannot be read ({cause})") from None


def _first_tune(abc: str) -> str:
    """An ABC file may be a book of hundreds of tunes."""
    starts = [found.start() for found in re.finditer(r"^X:", abc, re.MULTILINE)]
    return abc[: starts[1]] if len(starts) > 1 else abc
