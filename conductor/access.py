"""Who may see the rehearsal, and who may cue it."""

import hmac
import ipaddress
import math
import socket
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import unquote

from aiohttp import web

from conductor.identity import Identity
from conductor.limits import Guesses
from protocol.errors import BattutaError
from protocol.keys import code_proof, podium_token, stand_id

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]
AnyHandler = TypeVar("AnyHandler", bound=Callable[..., object])


def public(handler: AnyHandler) -> AnyHandler:
    """Marks a route that needs no code: it gives nothing away, or checks for itself."""
    handler.is_public = True  # type: ignore[attr-defined]
    return handler


@dataclass(frozen=True, slots=True)
class Caller:
    podium: bool
    stand: str  # its id, or empty


class Access:
    def __init__(self, identity: Identity, guesses: Guesses, now: Callable[[], float]) -> None:
        self._identity, self._guesses, self._now = identity, guesses, now

    @property
    def key(self) -> str:
        return self._identity.control_key

    @property
    def podium_token(self) -> str:
        return podium_token(self.key, self._identity.rehearsal, self._identity.epoch)

    def is_podium(self, token: str) -> bool:
        return hmac.compare_digest(token.encode(errors="replace"), self.podium_token.encode())

    def admit(self, host: str | None, code: str) -> None:
        """Raise the HTTP error that a wrong or missing code deserves."""
        if not self._identity.code:
            return
        if not code:
            raise web.HTTPForbidden(text="This rehearsal needs its code.")
        if wait := math.ceil(self._guesses.wait(host or "", self._now())):
            text = f"Too many wrong codes. Try again in {wait} s."
            raise web.HTTPTooManyRequests(text=text, headers={"Retry-After": str(wait)})
        guess = code_proof(code, b"")
        if not hmac.compare_digest(guess, code_proof(self._identity.code, b"")):
            self._guesses.wrong(host or "", guess, self._now())
            raise web.HTTPForbidden(text="That is not the code.")

    def caller(self, request: web.Request) -> Caller:
        token = request.headers.get("Battuta-Stand", "")
        podium = self.is_podium(request.headers.get("Battuta-Podium", ""))
        return Caller(podium, stand_id(token) if token else "")

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        # A page from the internet can point its own name at our address, or simply post to us.
        if not _is_local_name(request.host):
            raise web.HTTPForbidden(text="Open the conductor by its address or its .local name.")
        if request.headers.get("Origin", ours := f"http://{request.host}") != ours:
            raise web.HTTPForbidden(text="Other sites may not use this rehearsal.")
        is_public = getattr(request.match_info.handler, "is_public", False)
        if not (is_public or self.caller(request).podium):
            self.admit(request.remote, unquote(request.headers.get("Battuta-Code", "")))
        try:
            return await handler(request)
        except BattutaError as error:
            raise web.HTTPBadRequest(text=str(error)) from None


def _is_local_name(host: str) -> bool:
    name = (host.rpartition(":")[0] or host).strip("[]").rstrip(".").lower()
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return name in ("localhost", socket.gethostname().lower()) or name.endswith(".local")
    return True
