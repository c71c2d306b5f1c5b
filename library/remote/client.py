"""HTTP to the servers that the user names, with bounded answers and errors in plain words."""

import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit, urlunsplit

import requests
from requests.adapters import HTTPAdapter
from requests.auth import HTTPBasicAuth, HTTPDigestAuth
from urllib3.exceptions import HTTPError

from machine import network
from protocol.errors import BattutaError

PATIENCE_SECONDS = 30.0  # without a byte
CHUNK = 1 << 16
UNAUTHORIZED = 401
_MEANINGS = {
    UNAUTHORIZED: "the name or the password is wrong",
    403: "the server does not allow that",
    404: "there is no such file or folder",
    405: "it is not a WebDAV folder",
    413: "the file is too large for the server",
    423: "it is locked on the server",
    429: "the server asks us to try again later",
    501: "it is not a WebDAV folder",
    507: "the server's disk is full",
}


class RefusedError(BattutaError):
    """The server answered, but with no."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True, slots=True)
class Login:
    user: str
    password: str

    def __repr__(self) -> str:
        return f"Login({self.user!r})"


class Client:
    def __init__(self, login: Login | None = None) -> None:
        self._login, self._session = login, requests.Session()
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, _FromOurInterface())
        if login:  # as bytes, or requests would take Latin-1
            user, password = (t.encode(errors="replace") for t in (login.user, login.password))
            self._session.auth = HTTPBasicAuth(user, password)

    def ask(
        self,
        method: str,
        address: str,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
        *,
        most_bytes: int = CHUNK,
    ) -> bytes:
        shown = checked(address)
        try:
            with self._send(method, address, body, headers) as response:
                if response.status_code >= 300:
                    raise RefusedError(f"{shown}: {self._meaning(response)}", response.status_code)
                return _body(response, most_bytes, shown)
        except (requests.RequestException, HTTPError, ValueError) as error:
            # Never the error's own text, which quotes the address with any token in it.
            raise BattutaError(f"{shown}: {_cause(error)}") from None

    def _send(
        self, method: str, address: str, body: bytes | None, headers: Mapping[str, str] | None
    ) -> requests.Response:
        parts = urlsplit(address)
        # A password may go in the clear to this machine, so that must not go by way of a proxy.
        self._session.trust_env = parts.scheme == "https" or not is_loopback(parts.hostname or "")
        response = self._session.request(
            method,
            address,
            data=body,
            headers=dict(headers or {}),
            timeout=PATIENCE_SECONDS,
            stream=True,
            # A password goes only to the address that it was given for.
            allow_redirects=method == "GET" and not self._login,
        )
        wants_digest = response.headers.get("WWW-Authenticate", "").lower().startswith("digest")
        if self._login and wants_digest and isinstance(self._session.auth, HTTPBasicAuth):
            response.close()
            self._session.auth = HTTPDigestAuth(self._login.user, self._login.password)
            return self._send(method, address, body, headers)
        return response

    def _meaning(self, response: requests.Response) -> str:
        status = response.status_code
        if status == UNAUTHORIZED and not self._login:
            return "it needs a name and a password: see `battuta library remote --help`"
        if response.is_redirect:
            return f"it has moved to {response.headers['Location'].partition('?')[0][:200]!r}"
        return _MEANINGS.get(status, f"the server answered with error {status}")


def download(address: str, most_bytes: int) -> bytes:
    return Client().ask("GET", address, most_bytes=most_bytes)


def checked(address: str) -> str:
    """An address as it may be shown and kept: without the query, which may hold a token."""
    try:
        parts = urlsplit(address)
        host, _ = parts.hostname, parts.port
    except ValueError:
        raise BattutaError("that is not a valid address") from None
    if "@" in parts.netloc:
        raise BattutaError(
            "an address must not hold a name or password: see `battuta library remote --help`"
        )
    shown = urlunsplit((parts.scheme, parts.netloc, parts.path, "", ""))
    if not shown.isprintable():
        raise BattutaError("that is not a valid address")
    if parts.scheme not in ("http", "https") or not host:
        raise BattutaError(f"{shown}: an address begins with https:// or http://")
    return shown


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class _FromOurInterface(HTTPAdapter):
    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, **options | _source())

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, **options | _source())


def _source() -> dict[str, Any]:
    address = network.interface()
    return {"source_address": (address, 0)} if address != network.ANY else {}


def _body(response: requests.Response, most_bytes: int, shown: str) -> bytes:
    too_large = BattutaError(f"{shown}: it is larger than the limit of {most_bytes >> 20 or 1} MB")
    stated = response.headers.get("Content-Length", "")
    if stated.isdecimal() and int(stated) > most_bytes:
        raise too_large
    content = bytearray()
    for chunk in response.iter_content(CHUNK):
        content += chunk
        if len(content) > most_bytes:
            raise too_large
    return bytes(content)


def _cause(error: Exception) -> str:
    causes = (
        (requests.exceptions.SSLError, "the server's certificate cannot be trusted"),
        (requests.Timeout, "the server does not answer"),
        (requests.TooManyRedirects, "the server redirects without end"),
        (requests.ConnectionError, "the server cannot be reached, or hung up"),
        (ValueError, "that is not a valid address"),
    )
    return next(
        (text for kind, text in causes if isinstance(error, kind)), "the download broke off"
    )
