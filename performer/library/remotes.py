"""WebDAV folders on the stand: adding one, browsing it, fetching from it and syncing."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from library import adding
from library.remote import accounts
from library.remote.accounts import Account
from library.remote.sync import sync
from library.remote.webdav import Folder, Found
from library.wording import file_size
from performer.library.pages import Button, Page
from performer.library.tool import LibraryTool
from performer.stand.kit import Entry, Row
from protocol.errors import BattutaError


class Browser(Page[list[Found]]):
    empty = "There is no score here."

    def __init__(
        self, tool: LibraryTool, account: Account, folder: Folder, path: str, found: list[Found]
    ) -> None:
        self.title = path.rpartition("/")[2] or account.name
        self._account, self._folder, self._path, self._found = account, folder, path, found
        super().__init__(tool)

    def read(self) -> list[Found]:
        return [found for found in self._found if found.is_folder or adding.is_score(found.name)]

    def rows(self, content: list[Found]) -> Sequence[Row]:
        enter = partial(_browse, self.tool, self._account, self._folder)
        return [
            Row(found.name, partial(enter, found.path), note="Folder")
            if found.is_folder
            else Row(found.name, partial(self._fetch, found.path), note=file_size(found.size))
            for found in content
        ]

    def buttons(self, content: list[Found]) -> Sequence[Button]:
        everything = Button("Fetch all", partial(self._fetch, self._path))
        if self._path:
            return [everything]
        forget = partial(accounts.forget, self.store, self._account)
        ask = partial(self.confirm, "Forget this folder?", "Forget it and its password", forget)
        exchange = partial(
            self.tool.work, "Syncing…", partial(sync, self.store, self._folder), self.changed
        )
        return [Button("Forget", ask), everything, Button("Sync", exchange)]

    def _fetch(self, path: str) -> None:
        def fetch() -> str:
            return adding.shelve_all(self.store, adding.pending_remote(self._folder, path))

        self.tool.work("Fetching…", fetch, self.changed)


def visit(page: Page[Any], account: Account) -> None:
    def with_saved_password() -> Folder | None:
        try:
            return account.open()
        except BattutaError:
            return None

    def enter(folder: Folder | None) -> None:
        if folder:
            _browse(page.tool, account, folder, "")
        else:
            _ask_for_password(page, account, lambda password: enter(account.open(password)))

    page.tool.work("Connecting…", with_saved_password, enter)


def ask_for_account(page: Page[Any]) -> None:
    def named(name: str) -> None:
        accounts.check_name(name)
        hint = "The folder's WebDAV address."
        page.stand.open(Entry("Address", partial(placed, name), hint=hint, value="https://"))

    def placed(name: str, url: str) -> None:
        accounts.new_account(name, url)
        hint = "Leave it empty if the folder is open to all."
        page.stand.open(Entry("User name", partial(owned, name, url), hint=hint))

    def owned(name: str, url: str, user: str) -> None:
        account = accounts.new_account(name, url, user)
        if user:
            _ask_for_password(page, account, partial(connect, account))
        else:
            connect(account, None)

    def connect(account: Account, password: str | None) -> None:
        def done(kept: bool) -> None:
            page.changed(
                "" if kept else "There is no keyring here, so the password is asked each time."
            )

        page.tool.work(
            "Connecting…", partial(accounts.connect, page.store, account, password), done
        )

    page.stand.open(Entry("Name", named, hint="Your own name for the folder, such as cloud."))


def _ask_for_password(page: Page[Any], account: Account, done: Callable[[str], object]) -> None:
    page.stand.open(
        Entry("Password", done, hint=f"For {account.user} at {account.name}.", secret=True)
    )


def _browse(tool: LibraryTool, account: Account, folder: Folder, path: str) -> None:
    def show(found: list[Found]) -> None:
        if tool.stand.screens:  # else the player has gone back to the music
            tool.stand.open(Browser(tool, account, folder, path, found))

    tool.work("Looking…", partial(folder.browse, path), show)
