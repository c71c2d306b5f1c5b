"""The remote folders that a home knows. Passwords live in the keyring or the environment only."""

import os
import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlsplit

from library import versions
from library.remote.client import UNAUTHORIZED, Client, Login, RefusedError, checked, is_loopback
from library.remote.webdav import Folder
from library.store import Store
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

FORMAT = 1
KIND = "remote"
SERVICE = "battuta"
# The keyring library's own line between the system's vaults and those that keep a plain file.
SAFE_PRIORITY = 1


@dataclass(frozen=True, slots=True)
class Account:
    name: str
    url: str  # ends in a slash
    user: str = ""

    @property
    def variable(self) -> str:
        """The environment variable for its password: one each, so none goes to another server."""
        return f"BATTUTA_PASSWORD_{self.name.upper().replace('-', '_')}"

    def open(self, password: str | None = None) -> Folder:
        if not self.user:
            return Folder(self.url, Client())
        password = password or os.environ.get(self.variable) or self._saved_password()
        if not password:
            cause = f"no password is in the keyring, and {self.variable} is not set"
            raise RefusedError(f"{self.name}: {cause}", UNAUTHORIZED)
        return Folder(self.url, Client(Login(self.user, password)))

    def save_password(self, password: str) -> bool:
        """False if this machine has no keyring to trust."""
        for vault in _vaults():
            with suppress(Exception):  # each system's keyring fails in its own way
                vault.set_password(SERVICE, self._login, password)
                return True
        return False

    def forget_password(self) -> None:
        for vault in _vaults():
            with suppress(Exception):
                vault.delete_password(SERVICE, self._login)

    def _saved_password(self) -> str | None:
        for vault in _vaults():
            with suppress(Exception):
                if password := vault.get_password(SERVICE, self._login):
                    return password
        return None

    @property
    def _login(self) -> str:
        return f"{self.user} at {self.url}"


def check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9-]{0,39}", name):
        raise BattutaError(
            f"{name!r}: a remote's name is up to 40 plain letters, digits and hyphens"
        )


def new_account(name: str, url: str, user: str = "", *, allow_http: bool = False) -> Account:
    check_name(name)
    parts = urlsplit(checked(url))
    if user and parts.scheme == "http" and not (allow_http or is_loopback(parts.hostname or "")):
        raise BattutaError(
            "over http:// others can read the password: use https://, or --allow-http"
        )
    path = quote(unquote(parts.path).rstrip("/") + "/", safe="/@", errors="replace")
    return Account(name.lower(), parts._replace(path=path).geturl(), user)


def connect(store: Store, account: Account, password: str | None = None) -> bool:
    """Remember an account once it is seen to work. False if its password could not be kept."""
    account.open(password).listing()
    store.put(KIND, account.name, {"format": FORMAT, **asdict(account)})
    return not password or account.save_password(password)


def forget(store: Store, account: Account) -> None:
    store.delete(KIND, account.name)
    if account.user and not any(
        (a.url, a.user) == (account.url, account.user) for a in listed(store)
    ):
        account.forget_password()


def listed(store: Store) -> list[Account]:
    found = []
    for name, plain in sorted(store.all(KIND).items()):
        with versions.reading(f"the remote {name}"):
            versions.check_format(plain["format"], FORMAT, f"the remote {name}")
            found.append(Account(name, str(plain["url"]), str(plain["user"])))
    return found


def named(store: Store, name: str) -> Account:
    known = {account.name: account for account in listed(store)}
    if name.lower() not in known:
        advice = (
            f"there are {', '.join(known)}"
            if known
            else "add one with `battuta library remote add`"
        )
        raise BattutaError(f"there is no remote {name!r}: {advice}")
    return known[name.lower()]


def _vaults() -> "list[KeyringBackend]":
    import keyring  # slow, and not needed when the password is in the environment

    try:
        chosen = keyring.get_keyring()
        return [v for v in getattr(chosen, "backends", [chosen]) if v.priority >= SAFE_PRIORITY]
    except Exception:
        return []
