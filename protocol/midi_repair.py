"""The fewest messages that take an instrument from one state to another, in an order that works."""

from collections.abc import Iterator

from protocol import midi_state as midi
from protocol.midi_state import (
    BANK,
    CONTROL,
    FINE,
    NOTE_OFF,
    NOTE_ON,
    SOSTENUTO,
    SUSTAIN,
    Channel,
    MidiState,
)

# Each generator's steps are applied to `have` as they come, so it may look at the result.
Steps = Iterator[tuple[int, ...]]
RELEASE_VELOCITY = 64  # what the specification asks of a keyboard that cannot sense it
_BLANK = Channel()


def repair(have: MidiState, want: MidiState) -> list[bytes]:
    """Change `have` into `want`, and return the messages that did it."""
    messages = []
    for number, (ours, theirs) in enumerate(zip(have.channels, want.channels, strict=True)):
        if ours != theirs:
            for kind, *data in _steps(ours, theirs):
                ours.apply(kind, *data)
                messages.append(bytes([kind | number, *data]))
    return messages


def as_messages(state: MidiState) -> list[bytes]:
    """What puts an instrument that was just switched on into this state."""
    return repair(MidiState(), state)


def silence(have: MidiState) -> list[bytes]:
    """Lift every key and pedal, and return the messages that did it. The sounds stay chosen."""
    messages = []
    for number, channel in enumerate(have.channels):
        messages += [bytes([NOTE_OFF | number, key, RELEASE_VELOCITY]) for key in channel.down]
        pedals = filter(channel.pedal, (SUSTAIN, SOSTENUTO))
        messages += [bytes([CONTROL | number, pedal, 0]) for pedal in pedals]
    for message in messages:
        have.apply(message)
    return messages


def _steps(have: Channel, want: Channel) -> Steps:
    # First all that decides how a note will sound.
    yield from _program(have, want)
    for number in sorted({*have.controllers, *want.controllers} - {SUSTAIN, SOSTENUTO}):
        yield from _controller(have, want, number)
    yield from _parameters(have, want)
    if (bend := _change(have.bend, want.bend, midi.BEND_CENTRE)) is not None:
        yield midi.BEND, bend & 0x7F, bend >> 7
    if (pressure := _change(have.pressure, want.pressure, 0)) is not None:
        yield midi.PRESSURE, pressure
    yield from _end_notes(have, want)
    yield from _begin_notes(have, want)
    for key in have.down:
        if have.key_pressure.get(key, 0) != (pressure := want.key_pressure.get(key, 0)):
            yield midi.KEY_PRESSURE, key, pressure


def _change(have: int | None, want: int | None, default: int) -> int | None:
    """The value to send, if any. What the sender never set goes back to its default."""
    if want is None:
        return None if have in (None, default) else default
    return None if have == want else want


def _controller(have: Channel, want: Channel, number: int) -> Steps:
    ours, theirs = have.controllers.get(number), want.controllers.get(number)
    if (value := _change(ours, theirs, _BLANK.controller(number))) is not None:
        yield CONTROL, number, value


def _program(have: Channel, want: Channel) -> Steps:
    *bank, program = want.program or (0, 0, 0)
    if have.program not in (want.program, (*bank, program)):
        # A bank takes effect only at the next program change.
        for number, half in zip((BANK, BANK + FINE), bank, strict=True):
            if have.controller(number) != half or number in want.controllers:
                yield CONTROL, number, half
        yield midi.PROGRAM, program


def _parameters(have: Channel, want: Channel) -> Steps:
    for which in midi.PARAMETER_DEFAULTS:
        if which not in want.parameters and have.parameter(which) != want.parameter(which):
            yield from midi.set_parameter(which, want.parameter(which))
    # No message unsets the others. Forget them, or they would crowd out those that are wanted.
    for which in have.parameters.keys() - want.parameters.keys():
        del have.parameters[which]
    for which, value in want.parameters.items():
        if have.parameters.get(which) != value:
            yield from midi.set_parameter(which, value)
    if have.selected != want.selected:
        yield from midi.select(want.selected)


def _end_notes(have: Channel, want: Channel) -> Steps:
    for key in [key for key in have.down if not want.sounds(key)]:
        yield NOTE_OFF, key, RELEASE_VELOCITY
    # Only lifting its pedal ends a note whose key is up.
    for pedal in (SUSTAIN, SOSTENUTO):
        if have.pedal(pedal) and not all(map(want.sounds, have.ringing)):
            yield CONTROL, pedal, 0


def _begin_notes(have: Channel, want: Channel) -> Steps:
    yield from _controller(have, want, SUSTAIN)
    if want.pedal(SOSTENUTO) and not have.pedal(SOSTENUTO):
        # It catches the keys that are down, so those go down before it and the others after.
        for key, velocity in (want.down | want.ringing).items():
            if key in want.caught and not have.sounds(key):
                yield NOTE_ON, key, velocity
    yield from _controller(have, want, SOSTENUTO)
    for key, velocity in want.ringing.items():
        if not have.sounds(key) and (have.pedal(SUSTAIN) or key in have.caught):
            yield NOTE_ON, key, velocity
        if key in have.down:
            yield NOTE_OFF, key, RELEASE_VELOCITY
    for key, velocity in want.down.items():
        # If it rings here, its key has been up: the sender played a new note, and we missed it.
        if key not in have.down:
            yield NOTE_ON, key, velocity
