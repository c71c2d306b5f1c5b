"""What an instrument is doing after some MIDI messages, and how to make another do the same.

A message is whole: a status byte and its data, with no running status.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

Timed = tuple[float, bytes]  # seconds, and a message

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL, PROGRAM, PRESSURE, BEND = range(0x80, 0xF0, 0x10)
SYSEX, SYSEX_END, SYSTEM_RESET = 0xF0, 0xF7, 0xFF
CHANNELS, DRUM_CHANNEL = 16, 9

BANK, MODULATION, DATA, VOLUME, BALANCE, PAN, EXPRESSION = 0, 1, 6, 7, 8, 10, 11
FINE = 32  # added to a controller's number, gives the one that holds its low seven bits
SUSTAIN, SOSTENUTO, SOFT = 64, 66, 67
ALL_SOUND_OFF, RESET_CONTROLLERS, LOCAL_CONTROL, ALL_NOTES_OFF = 120, 121, 122, 123
# A parameter is chosen by a pair of controllers (this one, then the one below) and set by DATA.
REGISTERED, UNREGISTERED = 101, 99
PEDAL_DOWN, BEND_CENTRE = 64, 8192

Parameter = tuple[int, int, int]  # REGISTERED or UNREGISTERED, and its number's two halves
BEND_RANGE, FINE_TUNING, COARSE_TUNING = ((REGISTERED, 0, number) for number in range(3))
NO_PARAMETER = (REGISTERED, 127, 127)
MOST_PARAMETERS = 32  # kept for each channel, so that a refresh always fits a datagram

# General MIDI's values at power-on. All other controllers start at 0.
DEFAULTS = {VOLUME: 100, BALANCE: 64, PAN: 64, EXPRESSION: 127, 91: 40}
DEFAULTS |= dict.fromkeys(range(70, 80), 64)
PARAMETER_DEFAULTS = {BEND_RANGE: (2, 0), FINE_TUNING: (64, 0), COARSE_TUNING: (64, 0)}
_RESET_BY_121 = (MODULATION, EXPRESSION, SUSTAIN, 65, SOSTENUTO, SOFT)
_MOMENTARY = (84, 88, 96, 97, LOCAL_CONTROL)  # these act once, or not on the sound
_SYSTEM_SIZES = {0xF1: 2, 0xF2: 3, 0xF3: 2} | dict.fromkeys(b"\xf6\xf8\xfa\xfb\xfc\xfe\xff", 1)


def is_whole(message: bytes) -> bool:
    """Whether these bytes are exactly one MIDI message."""
    if not message or message[0] < NOTE_OFF:
        return False
    if message[0] == SYSEX:
        return message[-1] == SYSEX_END and message[1:-1].isascii()
    size = 2 if message[0] & 0xF0 in (PROGRAM, PRESSURE) else 3
    wanted = size if message[0] < SYSEX else _SYSTEM_SIZES.get(message[0])
    return len(message) == wanted and message[1:].isascii()


def is_reset(message: bytes) -> bool:
    """System Reset, or the SysEx that starts General MIDI, GS or XG afresh."""
    maker, rest = message[:2], message[3:]  # the byte between them is the device's number
    return message[0] == SYSTEM_RESET or (maker, rest) in (
        (b"\xf0\x7e", b"\x09\x01\xf7"),
        (b"\xf0\x7e", b"\x09\x03\xf7"),
        (b"\xf0\x41", b"\x42\x12\x40\x00\x7f\x00\x41\xf7"),
        (b"\xf0\x43", b"\x4c\x00\x00\x7e\x00\xf7"),
    )


def select(parameter: Parameter) -> Iterator[tuple[int, int, int]]:
    family, high, low = parameter
    yield CONTROL, family, high
    yield CONTROL, family - 1, low


def set_parameter(parameter: Parameter, value: tuple[int, int]) -> Iterator[tuple[int, int, int]]:
    yield from select(parameter)
    yield CONTROL, DATA, value[0]
    yield CONTROL, DATA + FINE, value[1]


@dataclass(slots=True)
class Channel:
    """What was never set is absent or None, so that a refresh does not impose a default."""

    down: dict[int, int] = field(default_factory=dict)  # key: velocity
    ringing: dict[int, int] = field(default_factory=dict)  # the key is up, and a pedal holds it
    caught: set[int] = field(default_factory=set)  # keys that were down when SOSTENUTO went down
    key_pressure: dict[int, int] = field(default_factory=dict)  # of keys that are down
    controllers: dict[int, int] = field(default_factory=dict)
    parameters: dict[Parameter, tuple[int, int]] = field(default_factory=dict)
    selected: Parameter = NO_PARAMETER
    program: tuple[int, int, int] | None = None  # the bank's two halves when it was chosen, and it
    bend: int | None = None
    pressure: int | None = None

    def controller(self, number: int) -> int:
        return self.controllers.get(number, DEFAULTS.get(number, 0))

    def parameter(self, which: Parameter) -> tuple[int, int]:
        return self.parameters.get(which, PARAMETER_DEFAULTS.get(which, (0, 0)))

    def pedal(self, number: int) -> bool:
        return self.controller(number) >= PEDAL_DOWN

    def sounds(self, key: int) -> bool:
        return key in self.down or key in self.ringing

    def apply(self, kind: int, first: int, second: int = 0) -> None:
        if kind == NOTE_ON and second:
            self.ringing.pop(first, None)
            self.down[first] = second
        elif kind in (NOTE_ON, NOTE_OFF):
            self._release(first)
        elif kind == KEY_PRESSURE and first in self.down:
            self.key_pressure[first] = second
        elif kind == CONTROL:
            self._control(first, second)
        elif kind == PROGRAM:
            self.program = (self.controller(BANK), self.controller(BANK + FINE), first)
        elif kind == PRESSURE:
            self.pressure = first
        elif kind == BEND:
            self.bend = first | second << 7

    def _release(self, key: int) -> None:
        self.key_pressure.pop(key, None)
        velocity = self.down.pop(key, 0)
        if velocity and (self.pedal(SUSTAIN) or key in self.caught):
            self.ringing[key] = velocity

    def _control(self, number: int, value: int) -> None:
        if number in _MOMENTARY:
            return
        if number >= ALL_SOUND_OFF:
            self._mode(number)
        elif UNREGISTERED - 1 <= number <= REGISTERED:
            family, high, low = number | 1, *self.selected[1:]
            self.selected = (family, value, low) if number == family else (family, high, value)
        elif number in (DATA, DATA + FINE):
            self._enter(number, value)
        else:
            if number == SOSTENUTO and self.pedal(number) != (value >= PEDAL_DOWN):
                self.caught = set(self.down) if value >= PEDAL_DOWN else set()
            self.controllers[number] = value
        if not self.pedal(SUSTAIN):
            self.ringing = {key: was for key, was in self.ringing.items() if key in self.caught}

    def _enter(self, number: int, value: int) -> None:
        if self.selected[1:] == NO_PARAMETER[1:]:
            return
        coarse = self.parameter(self.selected)[0]
        self.parameters.pop(self.selected, None)
        self.parameters[self.selected] = (value, 0) if number == DATA else (coarse, value)
        if len(self.parameters) > MOST_PARAMETERS:
            del self.parameters[next(p for p in self.parameters if p not in PARAMETER_DEFAULTS)]

    def _mode(self, number: int) -> None:
        if number == RESET_CONTROLLERS:
            for reset in _RESET_BY_121:
                self.controllers.pop(reset, None)
            self.bend, self.pressure, self.selected = None, None, NO_PARAMETER
            self.key_pressure.clear()
            self.caught.clear()
            return
        # The omni, mono and poly messages also lift every key. The pedals still hold.
        for key in list(self.down):
            self._release(key)
        if number == ALL_SOUND_OFF:
            self.ringing.clear()


class MidiState:
    """Sixteen channels."""

    def __init__(self, messages: Iterable[bytes] = ()) -> None:
        self.channels = [Channel() for _ in range(CHANNELS)]
        for message in messages:
            self.apply(message)

    def apply(self, message: bytes) -> None:
        if message[0] < SYSEX:
            self.channels[message[0] & 0x0F].apply(message[0] & 0xF0, *message[1:])
        elif is_reset(message):
            self.channels = [Channel() for _ in range(CHANNELS)]
