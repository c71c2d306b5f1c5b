"""The MusicXML inside a file, as UTF-8 in small pieces. Formats are told by content alone."""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from notation.reading.limits import MEGABYTE, MOST_BYTES
from protocol.errors import BattutaError

Opener = Callable[[], IO[bytes]]

CHUNK = 1 << 16  # small enough that parsing one never keeps the frame loop waiting
GUESSED_ENCODING = "cp1252"
_WESTERN = "battuta-western"  # the name of a handler for bytes that are not UTF-8
# UTF-32 first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WITHOUT_MARK = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_DECLARATION = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*>)?")
_DOCUMENT_TYPE = re.compile(r"<!DOCTYPE[^<>\[]*(?:\[\s*\]\s*)?>")
_NAMED_LETTER = re.compile(r"&(?!amp;|lt;|gt;|quot;|apos;)([A-Za-z]{2,10};)")
LONGEST_ENTITY = 12
_DEFAULT_NAMESPACE = re.compile(r"""(<score-\w+wise\b[^>]*?)\sxmlns\s*=\s*(?:"[^"]*"|'[^']*')""")
_ARCHIVE_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,  # wants a password
    OSError,
    ValueError,
    OverflowError,
)


def unpacked(content: bytes) -> Opener:
    """Opens the score in a compressed file (.mxl), or else the file itself."""
    if not content.startswith(b"PK"):
        return lambda: io.BytesIO(content)
    with _archive_faults_explained():
        archive = zipfile.ZipFile(io.BytesIO(content))
        entry = _score_entry(archive)
    # zipfile stops at the stated size, so an archive gains nothing by lying about it.
    if entry.file_size > MOST_BYTES:
        raise BattutaError(f"it unpacks to more than the limit of {MOST_BYTES // MEGABYTE} MB")
    return lambda: archive.open(entry)


def encodings(opener: Opener) -> list[str]:
    """The encodings to try, in order. The bytes outrank the declaration, which editors forget."""
    with _archive_faults_explained(), opener() as file:
        head = file.read(1024)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return [encoding]
    if wide := _WITHOUT_MARK.get(tuple(byte == 0 for byte in head[:4])):  # type: ignore[arg-type]
        return [wide]
    declared = _declared(head)
    if declared.startswith("iso2022"):  # seven bits, so it would pass for UTF-8
        return [declared]
    # Text in another encoding is next to never valid UTF-8, so trying that first is safe.
    return ["utf-8", declared or GUESSED_ENCODING]


def is_guess(opener: Opener, encoding: str) -> bool:
    with opener() as file:
        return encoding == GUESSED_ENCODING and not _declared(file.read(1024))


def text_chunks(opener: Opener, encoding: str) -> Iterator[str]:
    # One letter pasted in from elsewhere must not garble all those that are sound UTF-8.
    codec, errors = ("utf-8", _WESTERN) if encoding == GUESSED_ENCODING else (encoding, "strict")
    decoder = codecs.getincrementaldecoder(codec)(errors)
    with _archive_faults_explained(), opener() as file:
        while chunk := file.read(CHUNK):
            yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(GUESSED_ENCODING, "replace"), error.end


codecs.register_error(_WESTERN, _as_western)


def xml_chunks(opener: Opener, encoding: str) -> Iterator[bytes]:
    """Without declaration, document type and namespace, so the parser has nothing to look up."""
    chunks = text_chunks(opener, encoding)
    text = _DECLARATION.sub(_line_ends_only, next(chunks, ""))
    text = _DOCUMENT_TYPE.sub(_line_ends_only, text, count=1)
    text = _DEFAULT_NAMESPACE.sub(r"\1", text, count=1)
    for following in chunks:
        cut = text.find("&", -LONGEST_ENTITY)  # it may go on in the next piece
        cut = len(text) if cut < 0 else cut
        yield _with_letters(text[:cut])
        text = text[cut:] + following
    yield _with_letters(text)


def _line_ends_only(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _with_letters(text: str) -> bytes:
    """MusicXML's DTD names accented letters as HTML does: `&eacute;`."""
    return _NAMED_LETTER.sub(_letter, text).encode(errors="replace")


def _letter(found: re.Match[str]) -> str:
    from html.entities import html5

    return "".join(f"&#{ord(letter)};" for letter in html5.get(found[1], "")) or found[0]


def _declared(head: bytes) -> str:
    """A declared encoding of single bytes or the like, if Python knows it."""
    match = re.search(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""", head)
    try:
        name = codecs.lookup(match[1].decode()).name if match else ""
        if name and b"<a>".decode(name) != "<a>":
            return ""
    except (LookupError, UnicodeError):
        return ""
    if name == "iso8859-1":  # those who declare it mean Windows' superset, as on the web
        return GUESSED_ENCODING
    return "" if name.startswith(("utf", "ascii")) else name


def _score_entry(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    entries = {entry.filename: entry for entry in archive.infolist() if not _is_clutter(entry)}
    if index := entries.get("META-INF/container.xml"):
        with archive.open(index) as file:
            named = re.search(rb"""full-path\s*=\s*(["'])(.+?)\1""", file.read(CHUNK))
        if named and (entry := entries.get(named[2].decode(errors="replace"))):
            return entry
    for name, entry in entries.items():
        if name.lower().endswith((".xml", ".musicxml")) and "META-INF/" not in name:
            return entry
    if any(name.endswith(".mscx") for name in entries):
        raise BattutaError("this is MuseScore's own format: export it as MusicXML")
    raise BattutaError("this archive holds no MusicXML")


def _is_clutter(entry: zipfile.ZipInfo) -> bool:
    # Only these two methods unpack in bounded steps, and MusicXML allows no other.
    usual = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    return not usual or entry.filename.startswith("__MACOSX/")


@contextmanager
def _archive_faults_explained() -> Iterator[None]:
    try:
        yield
    except UnicodeError:
        raise
    except _ARCHIVE_FAULTS as error:
        raise BattutaError(f"the compressed file is cut off or damaged ({error})") from None
