"""Choosing a score, or a whole folder of them, from this stand's disk."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from library import adding
from library.cards import plain_text
from notation.reading.text import folded
from performer.library.pages import Button, Page
from performer.library.tool import LibraryTool
from performer.stand.kit import Row, Scroll
from protocol.errors import BattutaError

Content = tuple[Path, list[Path], list[Path]]  # a folder, and the folders and scores in it


class Files(Page[Content]):
    title = "Add files"

    def __init__(self, tool: LibraryTool, folder: Path) -> None:
        self._wanted = folder
        super().__init__(tool)

    def read(self) -> Content:
        folder = self._wanted
        try:
            paths = sorted(folder.iterdir(), key=lambda path: folded(path.name))
            folders = [path for path in paths if not path.name.startswith(".") and path.is_dir()]
        except OSError as error:
            raise BattutaError(f"{plain_text(str(folder))}: {error.strerror}") from None
        return folder, folders, [path for path in paths if adding.is_score(path.name)]

    def rows(self, content: Content) -> Sequence[Row]:
        folder, folders, scores = content
        self.title = plain_text(folder.name or str(folder))
        rows = [Row(plain_text(f.name), partial(self._go, f), note="Folder") for f in folders]
        return rows + [Row(plain_text(s.name), partial(self.add, str(s))) for s in scores]

    def buttons(self, content: Content) -> Sequence[Button]:
        folder = content[0]
        return [
            Button("Up", partial(self._go, folder.parent)),
            Button("Add all in here", partial(self.add, str(folder))),
        ]

    def _go(self, folder: Path) -> None:
        self._wanted, self.scroll = folder, Scroll()
        self.reload()
