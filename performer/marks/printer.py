"""Saves the part that is on the stand as a PDF, behind the frame loop."""

import os
import threading
from concurrent.futures import CancelledError
from pathlib import Path

import platformdirs

from library.marks.printing import Print
from machine.folders import write_whole
from performer.marks.pad import Pad
from performer.stand.stand import Stand
from protocol.errors import BattutaError

TOLD_SECONDS = 12.0


class Printer:
    def __init__(self, stand: Stand, pad: Pad) -> None:
        self._stand, self._pad = stand, pad
        self._thread: threading.Thread | None = None

    @property
    def ready(self) -> bool:
        busy = self._thread and self._thread.is_alive()
        return bool(self._stand.view and self._stand.score and not busy)

    def start(self, hidden: frozenset[str]) -> None:
        """In the key that is shown, and without the layers that are hidden."""
        stand, wishes = self._stand, self._stand.preferences
        if not (stand.score and self.ready):
            return
        job = Print(
            stand.score,
            stand.parts[0],
            self._pad.player,
            hidden,
            transpose=wishes.transpose,
            concert=wishes.concert_pitch.on(),
        )
        stand.notify("Making the PDF…")
        self._thread = threading.Thread(target=self._save, args=(job,), name="pdf", daemon=True)
        self._thread.start()

    def _save(self, job: Print) -> None:
        stand, path = self._stand, self._folder() / job.file_name
        try:
            write_whole(path, job.pdf(self._pad.book, stand.desk.engraver, lambda _: None))
            stand.notify(f"Saved as {path}", TOLD_SECONDS)
        except OSError as error:
            stand.notify(f"Cannot write {path}: {error.strerror}", TOLD_SECONDS)
        except (BattutaError, CancelledError) as error:
            stand.notify(f"No PDF was made: {error}", TOLD_SECONDS)

    def _folder(self) -> Path:
        """Where a player will find it."""
        if os.environ.get("BATTUTA_HOME"):
            return self._stand.store.folder / "paper"
        return platformdirs.user_documents_path() / "Battuta"
