"""What a stand remembers: read once, then kept in memory and saved behind the frame loop."""

from typing import Any

from library.store import Store
from performer.stand.chores import Chores

KIND = "stand settings 1"  # the number is the format's version


class Settings:
    """A seat tells apart the stands that run at once on one machine."""

    def __init__(self, store: Store, chores: Chores, seat: int = 0) -> None:
        self._store, self._chores, self._prefix = store, chores, f"{seat}/"
        self._values = {
            key.removeprefix(self._prefix): value
            for key, value in store.all(KIND).items()
            if key.startswith(self._prefix)
        }

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def set(self, key: str, value: object) -> None:
        """Keep a value that JSON can hold. Give a new list or dictionary, not a changed one."""
        if key not in self._values or self._values[key] != value:
            self._values[key] = value
            self._chores.add(lambda: self._store.put(KIND, self._prefix + key, self._values[key]))
