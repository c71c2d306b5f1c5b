"""Who owns a section's layer. Only the podium appoints, and it holds from piece to piece."""

from collections import OrderedDict
from typing import Any

from conductor.roster import MOST_SEATS
from library.marks.book import LEADER
from library.store import Store
from protocol.marks.layer import section_name


class Leaders:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._players: OrderedDict[str, str] = OrderedDict()  # by the id of their stand

    def meet(self, stand: str, player: str) -> None:
        """A stand has shown a player's key."""
        self._players[stand] = player
        self._players.move_to_end(stand)
        if len(self._players) > MOST_SEATS:
            self._players.popitem(last=False)

    def leads(self, player: str, part: str) -> bool:
        return self._store.get(LEADER, _key(player, part)) is not None

    def appoint(self, player: str, part: str, name: str) -> None:
        self._store.put(LEADER, _key(player, part), {"player": player, "part": part, "name": name})

    def dismiss(self, player: str, part: str) -> None:
        self._store.delete(LEADER, _key(player, part))

    def describe(self, roster: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The leaders, here or not, and everybody on the roster who could be one."""
        rows = {key: {**row, "leads": True} for key, row in self._store.all(LEADER).items()}
        for seat in roster:
            if seat["present"] and seat["part"] and (player := self._players.get(seat["id"])):
                row = rows.setdefault(_key(player, seat["part"]), {"leads": False})
                row.update(player=player, part=seat["part"], name=seat["name"])
        return sorted(rows.values(), key=lambda row: (row["part"], row["name"], row["player"]))


def _key(player: str, part: str) -> str:
    return f"{player} {section_name(part)}"
