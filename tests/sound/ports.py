"""A mido backend with a keyboard and a sound module that exist only here."""

from mido.ports import BaseInput, BaseOutput

KEYBOARD, MODULE = "Stage Piano 20:0", "Sound Module 24:0"
opened = {}


def get_devices(**_):
    inputs = [
        {"name": name, "is_input": True, "is_output": False}
        for name in ("Midi Through 14:0", KEYBOARD)
    ]
    return [*inputs, {"name": MODULE, "is_input": False, "is_output": True}]


class Input(BaseInput):
    def _open(self, callback=None, **_):
        self.play = callback
        opened[self.name] = self


class Output(BaseOutput):
    def _open(self, **_):
        self.heard = []
        opened[self.name] = self

    def _send(self, message):
        self.heard.append(bytes(message.bin()))
