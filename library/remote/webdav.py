"""A folder on a WebDAV server (RFC 4918). Paths are relative to it, and not percent-encoded."""

import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

from lxml import etree

from library.remote.client import Client, RefusedError
from notation.reading.text import folded, tidy
from notation.reading.values import Element
from protocol.errors import BattutaError

OURS = "Battuta"  # the folder that a sync keeps
LARGEST_LISTING = 32 << 20  # bytes: some 50,000 files
MOST_FOLDERS = 2000  # in one walk
_QUESTION = (
    b'<?xml version="1.0" encoding="utf-8"?><propfind xmlns="DAV:">'
    b"<prop><resourcetype/><getcontentlength/></prop></propfind>"
)


@dataclass(frozen=True, slots=True)
class Found:
    path: str
    is_folder: bool
    size: int | None

    @property
    def name(self) -> str:
        """As it is shown."""
        return tidy(self.path.rpartition("/")[2])


class Folder:
    def __init__(self, url: str, client: Client) -> None:
        self._url, self._client = url.rstrip("/") + "/", client

    def address(self, path: str) -> str:
        words = [word for word in path.split("/") if word not in ("", ".")]
        if ".." in words:
            raise BattutaError(f"{path}: a path cannot lead out of the remote folder")
        return self._url + quote("/".join(words), errors="replace")

    def listing(self, path: str = "") -> list[Found]:
        """What is in a folder, folders first. For a file, the file itself."""
        address, path = self.address(path), path.strip("/")
        headers = {"Depth": "1", "Content-Type": "application/xml"}
        try:
            answer = self._client.ask(
                "PROPFIND", address, _QUESTION, headers, most_bytes=LARGEST_LISTING
            )
        except RefusedError as error:
            if error.status >= 400 or not path:
                raise
            # Some servers insist on a folder's closing slash.
            answer = self._client.ask(
                "PROPFIND", address + "/", _QUESTION, headers, most_bytes=LARGEST_LISTING
            )
        found = read_listing(answer, address, path)
        return sorted(found, key=lambda each: (not each.is_folder, folded(each.name)))

    def browse(self, path: str = "") -> list[Found]:
        """The listing, without what only programs care about."""
        return [f for f in self.listing(path) if f.path != OURS and not f.name.startswith(".")]

    def walk(self, path: str = "") -> Iterator[Found]:
        """Every file under a path."""
        waiting = [path]
        for _ in range(MOST_FOLDERS):
            for found in self.browse(waiting.pop(0)):
                if found.is_folder:
                    waiting.append(found.path)
                else:
                    yield found
            if not waiting:
                return
        raise BattutaError(f"{self.address(path)}: it has more than {MOST_FOLDERS:,} folders")

    def get(self, path: str, most_bytes: int) -> bytes:
        return self._client.ask("GET", self.address(path), most_bytes=most_bytes)

    def put(self, path: str, content: bytes) -> None:
        """Under another name first, so that nobody reads half a file."""
        draft = self.address(f"{path.rpartition('/')[0]}/draft-{secrets.token_hex(8)}")
        try:
            self._client.ask("PUT", draft, content)
            self._client.ask(
                "MOVE", draft, headers={"Destination": self.address(path), "Overwrite": "T"}
            )
        except RefusedError:
            with suppress(BattutaError):
                self._client.ask("DELETE", draft)
            raise

    def make_folder(self, path: str) -> None:
        try:
            self._client.ask("MKCOL", self.address(path) + "/")
        except RefusedError as error:
            if error.status != 405:  # it is there already
                raise


def read_listing(answer: bytes, address: str, path: str) -> list[Found]:
    """Only what lies directly in the folder that was asked about, whatever else is named."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    try:
        root = etree.fromstring(answer, parser)
    except etree.XMLSyntaxError:
        root = None
    if root is None or root.tag != "{DAV:}multistatus":
        raise BattutaError(f"{address}: it is not a WebDAV folder")
    named = [(_words(r.findtext("{DAV:}href") or ""), r) for r in root.iterfind("{DAV:}response")]
    asked, found = _words(address), []
    if not any(asked in (words, words[:-1]) for words, _ in named):
        # Behind a proxy, or on Windows, a server knows the folder by another path than we do.
        asked = min((words for words, _ in named), key=len, default=asked)
    for words, response in named:
        if words == asked:
            itself = _found(response, path)
            found += [] if itself.is_folder or not path else [itself]
        elif words and words[:-1] == asked and words[-1] not in (".", ".."):
            found.append(_found(response, f"{path}/{words[-1]}".lstrip("/")))
    return found


def _words(address: str) -> list[str]:
    try:
        return [word for word in unquote(urlsplit(address.strip()).path).split("/") if word]
    except ValueError:
        return []


def _found(response: Element, path: str) -> Found:
    size = (response.findtext(".//{DAV:}getcontentlength") or "").strip()
    return Found(
        path,
        is_folder=response.find(".//{DAV:}resourcetype/{DAV:}collection") is not None,
        size=int(size) if size.isdecimal() and len(size) < 20 else None,
    )
