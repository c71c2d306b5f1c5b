"""The sheet of layers: where the pencil writes, what shows, and the player's key."""

from functools import partial
from typing import TYPE_CHECKING

from library.marks.editions import unmatched
from performer.stand.kit import Entry, Picker, Row
from protocol.marks.key import tag, tidy_key
from protocol.marks.layer import CONDUCTOR, MINE, SECTION

if TYPE_CHECKING:
    from performer.marks.tool import MarksTool

_LABELS = {MINE: "Mine", SECTION: "My section's", CONDUCTOR: "The conductor's"}


class LayersSheet(Picker):
    def __init__(self, tool: "MarksTool") -> None:
        self._tool = tool
        self._unmatched: list[str] = []
        super().__init__("Marks", self._list, stays=True)
        pad, page = tool.pad, tool.pad.page
        find = partial(unmatched, pad.book, page.score, pad.player, page.parts)
        tool.stand.background(find, self._found)

    def _found(self, lines: list[str]) -> None:
        self._unmatched = lines
        self._tool.stand.redraw()

    def _list(self) -> list[Row]:
        tool, pad = self._tool, self._tool.pad
        ask = f"Ask the conductor to make {tag(pad.player)} a leader"
        rows = [
            Row("Write in", heading=True),
            self._write_in(MINE, "No other player sees these", True),
            self._write_in(SECTION, "Every desk sees these" if tool.leads else ask, tool.leads),
            Row("Show", heading=True),
            *(
                Row(label, partial(tool.flip_layer, name), on=name not in tool.hidden)
                for name, label in _LABELS.items()
            ),
            Row("On another tablet", heading=True),
            Row(pad.key, self.ask_key, "Your key: keep it to yourself", "Use another"),
        ]
        if trouble := pad.trouble or (tool.courier and tool.courier.trouble):
            rows.insert(0, Row("Not saved" if pad.trouble else "Not shared yet", detail=trouble))
        if self._unmatched:
            rows.append(Row("With no place in this edition", heading=True))
            rows += [
                Row(line.partition(": ")[2], None, line.partition(": ")[0])
                for line in self._unmatched
            ]
        return rows

    def _write_in(self, name: str, detail: str, allowed: bool) -> Row:
        tap = partial(self._tool.write_in, name) if allowed else None
        return Row(_LABELS[name], tap, detail, chosen=self._tool.pencil.layer == name)

    def ask_key(self) -> None:
        pad, stand = self._tool.pad, self._tool.stand

        def adopt(typed: str) -> None:
            stand.background(partial(pad.book.adopt, tidy_key(typed)), lambda _: pad.look())

        hint = f"Type the key from your other tablet. The marks here now stay under {pad.key}."
        stand.open(Entry("Your marks key", adopt, hint=hint))
