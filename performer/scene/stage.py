"""A scene with all that feeds it: its files, its script and its port."""

import sys
from collections.abc import Callable
from pathlib import Path

from performer.scene import script
from performer.scene.files import Files
from performer.scene.heard import Heard
from performer.scene.interpreter import Interpreter
from performer.scene.model import Scene
from performer.scene.port import Port
from performer.scene.studio import Studio
from performer.scene.values import Message

ECHOED_ERRORS = 200  # of those from the port: a faulty patch repeats itself without end


def _to_the_terminal(text: str) -> None:
    print(text, file=sys.stderr)


class Stage:
    """It is also the `Sender` of its own scripts: answers go to standard output."""

    def __init__(
        self,
        allowed: Files,
        heard: Heard | None = None,
        error: Callable[[str], None] = _to_the_terminal,
    ) -> None:
        self.scene = Scene(heard)
        self.port: Port | None = None
        self._error, self._studio = error, Studio()
        self._echoed: set[str] = set()
        self.interpreter = Interpreter(self.scene, allowed, self._studio)

    def open(self, path: Path | None = None, port: int | None = None, lan: bool = False) -> None:
        """Run a script, and then what comes to a port."""
        if port is not None:
            self.port = Port(self.interpreter, port, lan=lan, echo=self._echo)
        if path:
            self.interpreter.load(path.resolve(), self)
        if self.port:
            self.port.start()

    def close(self) -> None:
        if self.port:
            self.port.close()
        self._studio.close()

    def reply(self, message: Message) -> None:
        print(script.write([message]), end="")

    def error(self, text: str) -> None:
        self._error("".join(letter if letter.isprintable() else "?" for letter in text))

    def _echo(self, text: str) -> None:
        if text not in self._echoed and len(self._echoed) < ECHOED_ERRORS:
            self._echoed.add(text)
            self.error(text)
