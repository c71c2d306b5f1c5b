"""Files each rehearsal's programme in the player's library, for practice at home."""

import threading
from contextlib import suppress

from library.store import Store
from performer.link import Link
from protocol.errors import BattutaError

RETRY_SECONDS = 5.0


class Keeper:
    """The link fetches the scores. This asks the conductor what they are, so none is parsed."""

    def __init__(self, link: Link, store: Store) -> None:
        self._link, self._store = link, store
        self._listed, self._closed = "", False
        self._news = threading.Event()
        link.watch(self._state_changed)
        link.on_score(lambda _piece, _path: self._news.set())
        self._state_changed()
        threading.Thread(target=self._work, name="library", daemon=True).start()

    def close(self) -> None:
        self._closed = True
        self._news.set()

    def _state_changed(self) -> None:
        listed = self._link.notices.get("programme", {}).get("list", "")
        if listed != self._listed:
            self._listed = listed
            self._news.set()

    def _work(self) -> None:
        patience = None
        while self._news.wait(patience) or patience:
            self._news.clear()
            if self._closed:
                return
            from library import programmes  # not at start-up, where every millisecond shows

            patience = RETRY_SECONDS
            with suppress(BattutaError):  # bad Wi-Fi or a full disk must not trouble the player
                programmes.keep(self._store, self._link.request("GET", "/library/programme"))
                patience = None
