"""A scene's signals by name, and the messages to `/ITL/scene/signal/NAME`."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from performer.scene import signals
from performer.scene.graphs import GRAPHS, SOURCES
from performer.scene.heard import RECENT_FRAMES, Heard
from performer.scene.signals import Ring, Samples, Signal
from performer.scene.values import Values, name, number, numbers, shown
from protocol.errors import BattutaError

Change = Callable[[], object]

MOST_SIGNALS = 512
# In a scene, a heard pitch of ±1 is this far from the G above middle C.
CENTRE_MIDI, SEMITONES = 67, 36
_BUILT_IN = {graph.name: graph for graph in GRAPHS.values()}
_PROJECTION = re.compile(r"\[(\d{0,4})(?:(~)(\d{0,4}))?\]")


class Bank:
    def __init__(self, heard: Heard | None = None) -> None:
        self.heard = heard or Heard()
        self.rings: dict[str, Ring] = {}
        self.composed: dict[str, tuple[Signal, Values]] = {}  # with the words that made each
        self.listens = False  # whether anything has drawn what is heard

    @property
    def names(self) -> list[str]:
        return [*self.rings, *self.composed]

    def find(self, wanted: str) -> Signal:
        if wanted in self.composed:
            return self.composed[wanted][0]
        if wanted in _BUILT_IN and wanted not in self.rings:
            return _BUILT_IN[wanted].signal
        return Signal.of(wanted)

    def length(self, wanted: str) -> int:
        """That of its longest source."""
        sizes = (
            self.rings[source].size if source in self.rings else RECENT_FRAMES * (source in SOURCES)
            for source in self.find(wanted).names
        )
        return max([1, *sizes])

    def samples(self, wanted: str) -> Samples:
        """One row a component. A source that does not exist is a gap."""
        signal, length = self.find(wanted), self.length(wanted)
        heard: dict[str, Samples] = {}
        if any(source in SOURCES for source in signal.names):
            self.listens = True
            semitones = _BUILT_IN[wanted].semitones if wanted in _BUILT_IN else None
            heard = self.heard.sources(self.heard.recent(), CENTRE_MIDI, semitones or SEMITONES)

        def read(source: str) -> Samples | float:
            if source in self.rings:
                return self.rings[source].read(length)
            if source in heard:
                return np.pad(
                    heard[source], (0, length - len(heard[source])), constant_values=np.nan
                )
            return np.nan

        return signal.samples(read, length)

    def prepare(self, target: str, values: Values) -> list[Change]:
        """Check a message, and return what it does."""
        match values:
            case ["del"]:
                return [partial(self._forget, target)]
            case ["set", *words]:
                self._check_room(target)
                signal = signals.compose(words, partial(self._ingredient, target))
                entry = {target: (signal, words)}
                return [partial(self._forget, target), partial(self.composed.update, entry)]
        changes: list[Change] = []
        rings = self._rings_of(target)
        if rings is None:
            self._check_room(target)
            rings = [ring := Ring()]
            changes.append(partial(self.rings.update, {target: ring}))
        return changes + _feeding(rings, values)

    def answers(self, target: str, asked: Values) -> Iterator[Values]:
        """The messages that would set what is asked for."""
        rings = [ring for ring in self._rings_of(target) or () if ring]
        known: dict[object, Values] = {
            "size": ["size", self.length(target)],
            "default": ["default", rings[0].default if rings else 0.0],
            "dimension": ["dimension", len(self.find(target).components)],
        }
        for word in asked:
            if word not in known:
                raise BattutaError(f"a signal has size, default and dimension, not {shown(word)}")
            yield known[word]
        if not asked and target in self.composed:
            yield ["set", *self.composed[target][1]]
        elif not asked:
            yield [float(str(value)) for value in rings[0].values]  # 0.1, not 0.10000000149

    def restated(self, target: str) -> Iterator[Values]:
        """The messages that make a signal again, once the rings exist."""
        if target in self.composed:
            yield ["set", *self._spelt(self.composed[target][0])]
            return
        ring = self.rings[target]
        yield ["default", ring.default]
        if ring.size:
            yield ["size", ring.size]
        yield from filter(None, self.answers(target, ()))

    def _spelt(self, signal: Signal) -> Iterator[str | float]:
        for terms in signal.components:
            for i, (sign, source) in enumerate(terms):
                if i:
                    yield "+" if sign > 0 else "-"
                known = not isinstance(source, str) or source in self.rings or source in SOURCES
                yield source if known else 0.0

    def _ingredient(self, target: str, wanted: str) -> Signal:
        if wanted == target and wanted in self.rings:
            raise BattutaError("a signal cannot be made of itself")
        if not any(wanted in known for known in (self.rings, self.composed, SOURCES, _BUILT_IN)):
            raise BattutaError(f"there is no signal {wanted!r}")
        return self.find(wanted)

    def _rings_of(self, target: str) -> list[Ring | None] | None:
        """What each component is fed through; None for a constant, a sum or what is heard."""
        if target in self.rings:
            return [self.rings[target]]
        if target not in self.composed:
            return None
        sources = (t[0][1] if len(t) == 1 else 0.0 for t in self.composed[target][0].components)
        return [self.rings.get(s) if isinstance(s, str) else None for s in sources]

    def _check_room(self, target: str) -> None:
        if name(target) not in self.names and len(self.names) >= MOST_SIGNALS:
            raise BattutaError(f"a scene has at most {MOST_SIGNALS} signals")

    def _forget(self, target: str) -> None:
        self.rings.pop(target, None)
        self.composed.pop(target, None)


def _feeding(components: list[Ring | None], values: Values) -> list[Change]:
    rings = [ring for ring in components if ring]
    match values:
        case [int() | float(), *_]:
            return _dealt(components, values)
        case ["size", *rest]:
            size = int(number(rest, 1, signals.LONGEST))
            return [partial(ring.resize, size) for ring in rings]
        case ["default", *rest]:
            return [partial(setattr, ring, "default", number(rest)) for ring in rings]
        case ["reset"]:
            return [ring.reset for ring in rings]
        case [str(text), *rest] if found := _PROJECTION.fullmatch(text):
            first = int(found[1] or 0)
            if first >= len(components):
                raise BattutaError(f"the components are 0 to {len(components) - 1}, not {first}")
            step = (int(found[3] or 1) or 1) if found[2] else len(components)
            return _dealt(components[first::step], rest)
    raise BattutaError(f"expected samples, size, default, reset, set or del, got {shown(*values)}")


def _dealt(components: list[Ring | None], values: Values) -> list[Change]:
    samples = numbers(values)
    if len(samples) > signals.LONGEST * len(components):
        raise BattutaError(f"a signal has at most {signals.LONGEST:,} samples")
    if not any(components):
        raise BattutaError("a constant, a sum or what is heard cannot be fed")
    hands = ((ring, samples[i :: len(components)]) for i, ring in enumerate(components))
    return [partial(ring.push, hand) for ring, hand in hands if ring and hand]
