"""`battuta library remote`, `browse`, `fetch` and `sync`."""

import argparse
import getpass
import os
import sys
from typing import TYPE_CHECKING

from battuta.commands.library.scores import add_each, add_labels
from battuta.verbs import Verbs, print_table, tell
from protocol.errors import BattutaError

if TYPE_CHECKING:
    from library.remote.accounts import Account
    from library.remote.webdav import Folder
    from library.store import Store


def add_verbs(library: Verbs) -> None:
    example = "remote add cloud https://example.org/remote.php/dav/files/viola3/Music --user viola3"
    verbs = Verbs(library.add("remote", list_all, example), required=False)
    parser = _named(verbs.add("add", add, example))
    parser.add_argument("url", metavar="URL")
    parser.add_argument("--user", default="", metavar="NAME")
    parser.add_argument("--allow-http", action="store_true", help="send the password unencrypted")
    _named(verbs.add("remove", remove, "remote remove cloud"))

    parser = _named(library.add("browse", browse, "browse cloud Season/Spring"))
    parser.add_argument("path", nargs="?", default="", metavar="FOLDER")

    parser = _named(
        library.add("fetch", fetch, 'fetch publisher Hire/symphony.mxl --tag "on hire"')
    )
    parser.add_argument("path", nargs="?", default="", metavar="FILE-OR-FOLDER")
    add_labels(parser)

    _named(library.add("sync", sync, "sync cloud"))


def _named(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("name", metavar="REMOTE", help="your own name for it")
    return parser


def list_all(store: "Store", args: argparse.Namespace) -> None:
    """List the WebDAV folders, or add or remove one."""
    from library.remote import accounts

    print_table([(account.name, account.user, account.url) for account in accounts.listed(store)])


def add(store: "Store", args: argparse.Namespace) -> None:
    """Try a WebDAV folder and remember it, or give it a new address or password.

    The password is asked for and kept in the system's keyring. Without one, or in a script, set
    BATTUTA_PASSWORD_ and the remote's name in capitals.
    """
    from library.remote import accounts

    account = accounts.new_account(args.name, args.url, args.user, allow_http=args.allow_http)
    typed = _ask(account) if account.user and not os.environ.get(account.variable) else None
    if not accounts.connect(store, account, typed):
        tell(f"There is no keyring here, so the password is not kept: set {account.variable}.")
    print(f"Added {account.name}: {account.url}")


def remove(store: "Store", args: argparse.Namespace) -> None:
    """Forget a WebDAV folder and its password. Nothing on the server changes."""
    from library.remote import accounts

    accounts.forget(store, accounts.named(store, args.name))


def browse(store: "Store", args: argparse.Namespace) -> None:
    """List what is in a remote folder."""
    from library.cards import plain_text
    from library.wording import file_size

    print_table(
        [
            (
                "" if found.is_folder else file_size(found.size),
                plain_text(found.path) + "/" * found.is_folder,
            )
            for found in _folder(store, args.name).browse(args.path)
        ]
    )


def fetch(store: "Store", args: argparse.Namespace) -> int:
    """Add a remote score, or all those in a remote folder, with their source and rights."""
    from library.adding import pending_remote

    return add_each(store, pending_remote(_folder(store, args.name), args.path), args)


def sync(store: "Store", args: argparse.Namespace) -> None:
    """Exchange all scores, set lists and marks with a remote folder."""
    from library.remote.sync import sync

    print(sync(store, _folder(store, args.name), tell))


def _folder(store: "Store", name: str) -> "Folder":
    from library.remote import accounts

    account = accounts.named(store, name)
    try:
        return account.open()
    except BattutaError:
        if typed := _ask(account):
            return account.open(typed)
        raise


def _ask(account: "Account") -> str | None:
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    try:
        return getpass.getpass(f"Password for {account.user} at {account.name}: ")
    except EOFError:
        return None
