"""WebDAV folders on the stand: adding one, browsing it, fetching from it and syncing."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from library import adding
from library.remote import accounts
from library.remote.accounts import Account
from library.remote.client import UNAUTHORIZED, RefusedError
from library.remote.sync import sync
from library.remote.webdav import Folder, Found
from library.wording import file_size
from performer.library.pages import Button, Page
from performer.library.tool import LibraryTool
from performer.stand.kit import Entry, Picker, Row
from performer.stand.kit.text import sentence
from protocol.errors import BattutaError

NO_KEYRING = "There is no keyring here, so the password is asked for each time."


class Browser(Page[list[Found]]):
    def __init__(
        self, tool: LibraryTool, folder: Folder, title: str, path: str, found: list[Found]
    ) -> None:
        self.title, self._folder, self._path, self._found = title, folder, path, found
        super().__init__(tool)

    def read(self) -> list[Found]:
        return [found for found in self._found if found.is_folder or adding.is_score(found.name)]

    def rows(self, content: list[Found]) -> Sequence[Row]:
        return [
            Row(found.name, partial(self._descend, found), note="Folder")
            if found.is_folder
            else Row(found.name, partial(self._fetch, found.path), note=file_size(found.size))
            for found in content
        ]

    def buttons(self, content: list[Found]) -> Sequence[Button]:
        return [Button("Fetch all", partial(self._fetch, self._path))] if content else []

    def _descend(self, into: Found) -> None:
        show = partial(_show, self.tool, self._folder, into.name, into.path)
        self.tool.work("Looking…", partial(self._folder.browse, into.path), show)

    def _fetch(self, path: str) -> None:
        def fetch() -> str:
            return adding.shelve_all(self.store, adding.pending_remote(self._folder, path))

        self.tool.work("Fetching…", fetch, self.changed)


def visit(page: Page[Any], account: Account) -> None:
    """The choice comes before the server is asked, so that one that is gone can be forgotten."""

    def exchange(folder: Folder, _: list[Found]) -> None:
        page.tool.work("Syncing…", partial(sync, page.store, folder), page.changed)

    def browse(folder: Folder, found: list[Found]) -> None:
        _show(page.tool, folder, account.name, "", found)

    forget = partial(page.change, partial(accounts.forget, page.store, account))
    rows = [
        Row("Browse", partial(_enter, page, account, browse), "Choose scores to fetch"),
        Row(
            "Sync",
            partial(_enter, page, account, exchange),
            "Send and fetch all scores, set lists and marks",
        ),
        Row("Forget", forget, "Its address and password; nothing on the server changes"),
    ]
    page.stand.open(Picker(account.name, lambda: rows))


def _enter(
    page: Page[Any],
    account: Account,
    then: Callable[[Folder, list[Found]], object],
    typed: str | None = None,
) -> None:
    """Ask for the password if none is kept, or if the server no longer takes it."""

    def knock() -> tuple[Folder, list[Found]] | None:
        try:
            found = (folder := account.open(typed)).browse()
        except RefusedError as error:
            if error.status != UNAUTHORIZED or typed or not account.user:
                raise
            return None
        if typed:
            account.save_password(typed)
        return folder, found

    def answered(inside: tuple[Folder, list[Found]] | None) -> None:
        if inside:
            then(*inside)
        elif page in page.stand.screens:
            _ask_for_password(page, account, partial(_enter, page, account, then))

    page.tool.work("Connecting…", knock, answered)


def ask_for_account(page: Page[Any]) -> None:
    def named(name: str) -> None:
        accounts.check_name(name)
        _ask_for_address(page, name, "https://", "")

    page.stand.open(Entry("Name", named, hint="Your own name for the folder, such as cloud."))


def _ask_for_address(page: Page[Any], name: str, url: str, user: str, error: str = "") -> None:
    """After a failure it asks again, with all that was typed: the keyboard is a slow one."""

    def placed(url: str) -> None:
        accounts.new_account(name, url)
        hint = "Leave it empty if the folder is open to all."
        page.stand.open(Entry("User name", partial(owned, url), hint=hint, value=user))

    def owned(url: str, user: str) -> None:
        account = accounts.new_account(name, url, user)
        if user:
            _ask_for_password(page, account, partial(connect, account))
        else:
            connect(account, None)

    def connect(account: Account, password: str | None) -> None:
        def attempt() -> Callable[[], None]:
            try:
                kept = accounts.connect(page.store, account, password)
            except BattutaError as failure:
                cause = str(failure).removeprefix(f"{account.url}: ")
                return partial(_ask_for_address, page, name, account.url, account.user, cause)
            return partial(page.changed, "" if kept else NO_KEYRING)

        page.tool.work("Connecting…", attempt, lambda then: then())

    if page in page.stand.screens:
        entry = Entry("Address", placed, hint="The folder's WebDAV address.", value=url)
        entry.error = sentence(error) if error else ""
        page.stand.open(entry)


def _ask_for_password(page: Page[Any], account: Account, done: Callable[[str], object]) -> None:
    page.stand.open(
        Entry("Password", done, hint=f"For {account.user} at {account.name}.", secret=True)
    )


def _show(tool: LibraryTool, folder: Folder, title: str, path: str, found: list[Found]) -> None:
    if tool.stand.screens:  # else the player has gone back to the music
        tool.stand.open(Browser(tool, folder, title, path, found))
