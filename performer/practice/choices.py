"""What the player has chosen about listening. All of it is remembered."""

from dataclasses import asdict
from typing import Any

from performer.listening.grades import Rubric
from performer.stand.preferences import Switch
from performer.stand.settings import Settings
from protocol.rehearsal import HIGHEST_A4, LOWEST_A4

EARLIEST_MS, LATEST_MS = -100, 500


class Choices:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.share = Switch(settings, "share summaries")
        self.hide_line = Switch(settings, "hide pitch line")

    @property
    def a4(self) -> float:
        return float(self._settings.get("a4", 440.0))

    @property
    def latency_ms(self) -> int:
        return int(self._settings.get("microphone delay ms", 0))

    @property
    def rubric(self) -> Rubric:
        return Rubric(**self._settings.get("rubric", {}))

    @property
    def graphs(self) -> list[str]:
        """The names of those under the staff."""
        return list(self._settings.get("graphs", []))

    def set_a4(self, hz: float) -> None:
        self._settings.set("a4", min(max(hz, LOWEST_A4), HIGHEST_A4))

    def set_latency(self, ms: float) -> None:
        self._settings.set("microphone delay ms", round(min(max(ms, EARLIEST_MS), LATEST_MS)))

    def set_rubric(self, **changes: Any) -> None:
        self._settings.set("rubric", asdict(self.rubric) | changes)

    def set_graphs(self, names: list[str]) -> None:
        self._settings.set("graphs", names)
