"""MIDI ports, through mido. The backend is an optional extra, so its absence is a plain message."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mido

from protocol.errors import BattutaError

SEQUENCER = Path("/dev/snd/seq")


class Port:
    def __init__(self, opened: Any) -> None:
        self._opened = opened
        self.name: str = opened.name

    def close(self) -> None:
        self._opened.close()


class Output(Port):
    """If the instrument is unplugged, this says so once and the node goes on."""

    def __init__(self, opened: Any, complain: Callable[[str], None]) -> None:
        super().__init__(opened)
        self._complain, self._failed = complain, False

    def send(self, messages: Iterable[bytes]) -> None:
        try:
            with _explained():
                for message in messages:
                    self._opened.send(mido.Message.from_bytes(message))
        except BattutaError as error:
            if not self._failed:
                self._complain(f"{self.name}: {error}")
            self._failed = True


def input_names() -> list[str]:
    with _explained():
        return list(dict.fromkeys(mido.get_input_names()))


def output_names() -> list[str]:
    with _explained():
        return list(dict.fromkeys(mido.get_output_names()))


def listing(names: Callable[[], list[str]]) -> str:
    """The end of an error message: the ports that there are, or why there are none."""
    try:
        found = names()
    except BattutaError as error:
        return str(error)
    return f"MIDI ports: {', '.join(map(repr, found)) or 'none'}"


def open_input(name: str, heard: Callable[[bytes], None]) -> Port:
    """`heard` gets each whole message, on the backend's thread."""
    chosen = _choose(name, "input", input_names)
    with _explained():
        return Port(mido.open_input(chosen, callback=lambda message: heard(bytes(message.bin()))))


def open_output(name: str, complain: Callable[[str], None]) -> Output:
    chosen = _choose(name, "output", output_names)
    with _explained():
        return Output(mido.open_output(chosen), complain)


def _choose(name: str, kind: str, names: Callable[[], list[str]]) -> str:
    """A port by its whole name, or else the first with these letters in any case."""
    missing = f"no MIDI {kind} {name!r}" if name else f"no MIDI {kind}"
    try:
        known = names()
    except BattutaError as error:
        raise BattutaError(f"{missing}; {error}") from None
    found = [port for port in known if port == name]
    found += [port for port in known if name.casefold() in port.casefold()]
    if not name:
        # Linux always lists its loopback port first, and no instrument is behind it.
        found = [port for port in found if not port.startswith("Midi Through")]
    if not found:
        raise BattutaError(f"{missing}; {listing(lambda: known)}")
    return found[0]


@contextmanager
def _explained() -> Iterator[None]:
    # ALSA would print its own complaint, in words that help nobody.
    if sys.platform == "linux" and not (os.environ.get("MIDO_BACKEND") or SEQUENCER.exists()):
        raise BattutaError(f"this machine has no MIDI ports (there is no {SEQUENCER})")
    try:
        yield
    except ImportError:
        raise BattutaError("MIDI ports need a driver: pip install python-rtmidi") from None
    except Exception as error:  # each of mido's backends has a family of its own
        raise BattutaError(f"MIDI ports are not available ({error})") from None
