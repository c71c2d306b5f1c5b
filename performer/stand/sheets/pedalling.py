"""Giving pedals their jobs, and listening to a MIDI port for them."""

from functools import partial
from typing import TYPE_CHECKING

from machine import clock
from performer.stand.kit import Picker, Row, Screen, Scroll, Ui, take_top
from performer.stand.pedals import DEFAULTS, pedal_jobs
from performer.stand.sheets.menu import key_label

if TYPE_CHECKING:
    from performer.stand.stand import Stand
    from sound.ports import Port

HINT = "Press a pedal or a key to give it a job."


class MidiPedals:
    """The port that is listened to, if any. The choice is remembered."""

    def __init__(self, stand: "Stand") -> None:
        self._stand = stand
        self._port: Port | None = None
        self.name = ""

    def resume(self) -> None:
        if name := self._stand.settings.get("pedal port"):
            self.choose(name)

    def choose(self, name: str | None) -> None:
        self._stand.background(partial(self.open, name), lambda _: self._stand.redraw())

    def open(self, name: str | None) -> None:
        """Waits for the MIDI system, and raises `BattutaError` for a port that is not there."""
        self.close()
        if name is not None:
            from sound.ports import open_input

            self._port = open_input(name, self._heard)
            self.name = self._port.name
        self._stand.settings.set("pedal port", self.name)

    def close(self) -> None:
        port, self._port, self.name = self._port, None, ""
        if port:
            port.close()

    def _heard(self, message: bytes) -> None:
        self._stand.soon(partial(self._stand.router.midi, message, clock.now()))


class PedalSheet(Screen):
    title = "Pedals"
    size = (500, 420)

    def __init__(self, stand: "Stand") -> None:
        self._stand, self._scroll = stand, Scroll()

    def draw(self, ui: Ui) -> None:
        stand = self._stand
        pedals: dict[str, list[str]] = {}
        for key, job in pedal_jobs(stand.settings).items():
            if job in stand.actions:
                pedals.setdefault(job, []).append(key_label(key))
        rows = [
            Row(stand.actions[job].label.removesuffix("…"), detail=", ".join(keys))
            for job, keys in pedals.items()
        ]
        rows.append(Row("MIDI input…", self._list_ports, note=stand.midi.name or "none"))
        rows.append(
            Row("Back to the usual jobs", lambda: stand.settings.set("pedals", {**DEFAULTS}))
        )
        hint, rest = take_top(ui.rect, ui.px(40))
        ui.text(HINT, hint.inflate(-ui.px(14), 0), colour=ui.theme.accent, bold=True)
        ui.rows(rest, rows, self._scroll)

    def key(self, name: str) -> bool:
        if name == "escape" or name.split()[-1:] in (["shift"], ["ctrl"], ["alt"], ["meta"], []):
            return False
        self._stand.open(Picker(f"Job of {key_label(name)}", partial(self._jobs, name)))
        return True

    def _jobs(self, key: str) -> list[Row]:
        now = pedal_jobs(self._stand.settings).get(key)
        actions = [action for action in self._stand.actions.values() if action.name != "quit"]
        return [Row("None", partial(self._assign, key, None), chosen=now is None)] + [
            Row(action.label, partial(self._assign, key, action.name), chosen=action.name == now)
            for action in actions
        ]

    def _assign(self, key: str, job: str | None) -> None:
        jobs = {**pedal_jobs(self._stand.settings), key: job}
        self._stand.settings.set("pedals", {key: job for key, job in jobs.items() if job})

    def _list_ports(self) -> None:
        self._stand.background(_port_names, self._offer_ports)

    def _offer_ports(self, names: list[str]) -> None:
        midi = self._stand.midi
        rows = [Row("None", partial(midi.choose, None), chosen=not midi.name)]
        rows += [Row(name, partial(midi.choose, name), chosen=name == midi.name) for name in names]
        self._stand.open(Picker("MIDI input", lambda: rows))


def _port_names() -> list[str]:
    from sound.ports import input_names

    return input_names()
