"""Gets what is too big for a datagram from the conductor, over HTTP."""

import hashlib
import http.client
import json
import threading
import zlib
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path

from library.store import Store
from machine import network
from protocol.errors import BattutaError
from protocol.piece import Piece
from protocol.wire import Address, clipped

LARGEST_BYTES = 256 << 20
PATIENCE_SECONDS = 5.0  # without a byte
RETRY_SECONDS = 0.3


def request(
    address: Address,
    method: str,
    path: str,
    body: bytes | None = None,
    headers: Mapping[str, str] | None = None,
    *,
    source: str | None = None,
) -> bytes:
    """Straight to the conductor: a proxy, if the machine has one, cannot reach the hall."""
    local = (source or network.interface(), 0)
    connection = http.client.HTTPConnection(*address, PATIENCE_SECONDS, local)
    try:
        with closing(connection):
            connection.request(method, path, body, {"Accept-Encoding": "gzip", **(headers or {})})
            response = connection.getresponse()
            content = response.read(LARGEST_BYTES + 1)
            if response.getheader("Content-Encoding") == "gzip":
                content = zlib.decompressobj(wbits=31).decompress(content, LARGEST_BYTES + 1)
            if len(content) > LARGEST_BYTES:
                raise BattutaError(f"the conductor sent more than {LARGEST_BYTES >> 20} MB")
            if response.length:
                raise http.client.IncompleteRead(b"", response.length)
    except (OSError, http.client.HTTPException, zlib.error) as error:
        raise BattutaError(f"cannot reach {address[0]}:{address[1]} by HTTP: {error}") from None
    if response.status >= 400:
        raise BattutaError(clipped(content[:300].decode(errors="replace"), 300) or response.reason)
    return content


class Fetcher:
    """Fetches the present piece at once, and the rest of the programme ahead, on two threads.

    Everything is named by its hash, and the first hash comes signed, so none can be forged.
    """

    def __init__(self, store: Store, get: Callable[[str], bytes], arrived: Callable[[], None]):
        self.pieces: dict[str, Piece] = {}
        self.on_score: list[Callable[[Piece, Path], None]] = []
        self.trouble = ""
        self._store, self._get, self._arrived = store, get, arrived
        self._wanted = {"piece": "", "programme": ""}
        self._listed: set[str] = set()
        self._kept: dict[str, Path] = {}
        self._changed = threading.Condition()
        self._closed = False
        for kind, job in (("piece", self._fetch_piece), ("programme", self._fetch_programme)):
            threading.Thread(target=self._work, args=(kind, job), name=kind, daemon=True).start()

    def want(self, piece: str, programme: str) -> None:
        with self._changed:
            self._wanted = {"piece": piece, "programme": programme}
            self._changed.notify_all()

    def score_file(self, score: str) -> Path | None:
        return self._kept.get(score)

    def file(self, name: str) -> Path:
        path = self._store.file(name)
        if not path.exists():
            self._store.add_file(self._verified(name))
        return path

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _work(self, kind: str, job: Callable[[str], None]) -> None:
        done = ""
        while True:
            with self._changed:
                while not self._closed and self._wanted[kind] in ("", done):
                    self._changed.wait()
                if self._closed:
                    return
                name = self._wanted[kind]
            try:
                job(name)
                done, self.trouble = name, ""
            except BattutaError as error:
                self.trouble = str(error) if kind == "piece" else self.trouble
                with self._changed:
                    self._changed.wait(RETRY_SECONDS if kind == "piece" else 10 * RETRY_SECONDS)

    def _verified(self, name: str) -> bytes:
        content = self._get(f"/files/{self._store.file(name).name}")
        if hashlib.sha256(content).hexdigest() != name:
            raise BattutaError("a file from the conductor arrived damaged")
        return content

    def _fetch_piece(self, name: str) -> None:
        piece = self.pieces.get(name) or Piece.decode(self._verified(name))
        with self._changed:
            needed = {*self._listed, self._wanted["piece"]}
            self.pieces = {n: p for n, p in self.pieces.items() if n in needed} | {name: piece}
        self._arrived()
        if piece.score not in self._kept:
            path = self._kept[piece.score] = self.file(piece.score)
            for callback in self.on_score:
                with suppress(BattutaError):  # filing it away must not hold up the music
                    callback(piece, path)

    def _fetch_programme(self, name: str) -> None:
        listed = [str(entry["piece"]) for entry in json.loads(self._verified(name))]
        self._listed = set(listed)
        for piece in listed:
            if piece != self._wanted["piece"] and not self._closed:
                self._fetch_piece(piece)
