"""An object's methods, as a table. Each returns the fields that it would change."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from performer.scene import values as read
from performer.scene.model import Node, Time
from performer.scene.values import BLACK, Values, number, shown
from protocol.errors import BattutaError

Fields = dict[str, Any]
Method = Callable[[Node, Values, Time], Fields]

CLOCK = Fraction(1, 96)  # MIDI's 24 a quarter
_TICKS = 19_200  # to a whole note: what a tempo adds is counted in these
CHANNELS = ("red", "green", "blue", "alpha")
_ANY = (-read.LARGEST, read.LARGEST)
_NUMBERS = {
    **{method: (method, _ANY) for method in ("x", "y", "z", "xorigin", "yorigin", "angle")},
    **{method: (method, (0, read.LARGEST)) for method in ("scale", "width", "height")},
    "rotatez": ("angle", _ANY),
    "penWidth": ("pen_width", (0, 1000)),
    "fontSize": ("font_size", (1, 1000)),
}


def _assign(field: str, limits: tuple[float, float], node: Node, given: Values, _: Time) -> Fields:
    return {field: number(given, *limits)}


def _add(field: str, node: Node, given: Values, _: Time) -> Fields:
    step = number(given)
    if field == "y" and node.links:  # a slave has no y of its own
        return {"links": tuple(link._replace(dy=number([link.dy + step])) for link in node.links)}
    return {field: number([getattr(node, field) + step])}


def _channel(index: int, node: Node, given: Values, _: Time) -> Fields:
    number(given)
    return {"colour": (*node.colour[:index], read.level(given[0]), *node.colour[index + 1 :])}


def _dchannel(index: int, node: Node, given: Values, _: Time) -> Fields:
    number(given)
    return {"colour": read.shifted(node.colour, [*[0] * index, *given])}


def _dcolor(node: Node, given: Values, _: Time) -> Fields:
    read.numbers(given, 4 if len(given) > 3 else 3)
    return {"colour": read.shifted(node.colour, given)}


def _run(node: Node, time: Time) -> Fraction:
    """Its own date, with what its tempo has added by now."""
    if not node.tempo:
        return node.date
    return node.date + Fraction(round(node.tempo * (time.now - node.since) / 240 * _TICKS), _TICKS)


def _dated(date: Fraction, time: Time) -> Fields:
    return {"date": read.bounded(date), "since": time.now}


def _clock(node: Node, given: Values, time: Time) -> Fields:
    read.numbers(given, 0)
    return _dated(_run(node, time) + CLOCK, time)


def _tempo(node: Node, given: Values, time: Time) -> Fields:
    return _dated(_run(node, time), time) | {"tempo": number(given, -10_000, 10_000)}


def _lasting(duration: Fraction) -> Fields:
    if duration < 0:
        raise BattutaError("a duration cannot be negative")
    return {"duration": read.bounded(duration)}


def _follow(node: Node, given: Values, time: Time) -> Fields:
    if list(given) == [0]:
        return _dated(Fraction(node.date_at(time)), time) | {"follow": ""}
    if list(given) not in ([1], ["written"]):
        raise BattutaError(f"expected 1, written or 0, got {shown(*given)}")
    return {"follow": "played" if given[0] == 1 else "written", "date": Fraction(0), "tempo": 0.0}


def _scroll(node: Node, given: Values, _: Time) -> Fields:
    return {"scroll": "" if list(given) == [0] else read.name(read.string(given))}


METHODS: dict[str, Method] = {
    **{method: partial(_assign, *how) for method, how in _NUMBERS.items()},
    **{f"d{f}": partial(_add, f) for f in ("x", "y", "z", "xorigin", "yorigin", "angle")},
    **{channel: partial(_channel, i) for i, channel in enumerate(CHANNELS)},
    **{f"d{channel}": partial(_dchannel, i) for i, channel in enumerate(CHANNELS)},
    "dscale": lambda node, given, _: {"scale": number([node.scale * number(given, 0)])},
    "show": lambda node, given, _: {"show": bool(number(given))},
    "color": lambda node, given, _: {"colour": read.colour(given, node.colour[3])},
    "dcolor": _dcolor,
    "penColor": lambda node, given, _: {"pen_colour": read.colour(given)},
    "date": lambda node, given, time: _dated(read.time(given), time),
    "ddate": lambda node, given, time: _dated(_run(node, time) + read.time(given), time),
    "clock": _clock,
    "duration": lambda node, given, _: _lasting(read.time(given)),
    "dduration": lambda node, given, _: _lasting(Fraction(node.lasts) + read.time(given)),
    "tempo": _tempo,
    "dtempo": lambda node, given, time: _tempo(node, [node.tempo + number(given)], time),
    "follow": _follow,
    "scroll": _scroll,
    "parts": lambda node, given, _: {"parts": tuple(map(str, given))},
}


def answers(node: Node, method: str, time: Time) -> Iterator[Values]:
    """The messages that would set an attribute as it now is."""
    if method == "map":
        for name, given in node.maps.items():
            yield ["map", *filter(None, [name]), given.text]
    else:
        yield [method, *_value(node, method, time)]


def _value(node: Node, method: str, time: Time) -> Values:
    if method in ("width", "height") and getattr(node, method) is None:
        size, room = node.size_in_scene(), (node.parent or node).size_in_scene()
        own, whole = (size.real, room.real) if method == "width" else (size.imag, room.imag)
        return [2 * own / whole if whole else 0.0]
    if method in _NUMBERS:
        return [getattr(node, _NUMBERS[method][0])]
    if method in CHANNELS:
        return [node.colour[CHANNELS.index(method)]]
    if method in ("date", "duration"):
        whole_notes = node.date_at(time) if method == "date" else node.lasts
        return read.bounded(Fraction(whole_notes)).as_integer_ratio()
    others: dict[str, Values] = {
        "show": [int(node.show)],
        "color": node.colour,
        "penColor": node.pen_colour or BLACK,
        "tempo": [node.tempo],
        "follow": [{"": 0, "played": 1}.get(node.follow, node.follow)],
        "scroll": [node.scroll or 0],
        "parts": node.parts,
    }
    if method not in others:
        raise BattutaError(f"{shown(method)} is not an attribute that can be asked for")
    return others[method]


def restated(node: Node, time: Time) -> Iterator[Values]:
    """The messages that give a new object all that is not default in this one."""
    fresh = Node("", None, node.content)
    fields = {method: field for method, (field, _) in _NUMBERS.items() if method != "rotatez"}
    fields |= {"color": "colour", "penColor": "pen_colour"}
    fields |= {same: same for same in ("show", "duration", "scroll", "parts", "follow", "tempo")}
    for method, field in fields.items():
        if getattr(node, field) != getattr(fresh, field):
            yield from answers(node, method, time)
    if date := read.bounded(_run(node, time)):
        yield ["date", *date.as_integer_ratio()]
    yield from answers(node, "map", time)
