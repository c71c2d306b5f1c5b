"""Signals: rows of samples, and what parallel composition, sums and differences make of them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import cycle
from typing import Self

import numpy as np
from numpy.typing import NDArray

from performer.scene.values import Value, Values, name, number, shown
from protocol.errors import BattutaError

Samples = NDArray[np.float32]
Term = tuple[int, str | float]  # a sign, and a source's name or a constant

LONGEST = 65_536  # samples
MOST_TERMS = 192  # 32 graphs in one stack


@dataclass(frozen=True, slots=True)
class Signal:
    """A formula over named sources: components side by side, each a sum of terms."""

    components: tuple[tuple[Term, ...], ...]

    @classmethod
    def of(cls, *sources: str | float) -> Self:
        """Names and constants in parallel."""
        return cls(tuple(((1, source),) for source in sources))

    def __or__(self, other: "Signal") -> "Signal":
        return Signal(self.components + other.components)

    def __add__(self, other: "Signal") -> "Signal":
        """Component by component. A signal of one component is added to each of the other's."""
        few, many = sorted((len(self.components), len(other.components)))
        if few not in (1, many):
            raise BattutaError(f"cannot add signals of {few} and {many} components")
        pairs = zip(range(many), cycle(self.components), cycle(other.components))
        return Signal(tuple(ours + theirs for _, ours, theirs in pairs))

    def __sub__(self, other: "Signal") -> "Signal":
        negated = (tuple((-sign, source) for sign, source in terms) for terms in other.components)
        return self + Signal(tuple(negated))

    @property
    def names(self) -> list[str]:
        sources = (source for terms in self.components for _, source in terms)
        return list(dict.fromkeys(source for source in sources if isinstance(source, str)))

    def samples(self, read: Callable[[str], Samples | float], length: int) -> Samples:
        """One row a component. `read` gives a source's `length` samples, or its one value."""
        sources = {source: read(source) for source in self.names}
        rows = np.zeros((len(self.components), length), np.float32)
        for row, terms in zip(rows, self.components, strict=True):
            for sign, source in terms:
                term = sources[source] if isinstance(source, str) else source
                (np.add if sign > 0 else np.subtract)(row, term, out=row)
        return rows


def compose(values: Values, find: Callable[[str], Signal]) -> Signal:
    """`a b 0.5` is three in parallel; `a - b 0.5` is a difference beside a constant."""
    parallel: list[Signal] = []
    terms = 0
    for sign, value in _signed(values):
        signal = find(name(value)) if isinstance(value, str) else Signal.of(number([value]))
        if sign:
            before = parallel.pop()
            terms -= sum(map(len, before.components))
            signal = before + signal if sign == "+" else before - signal
        parallel.append(signal)
        if (terms := terms + sum(map(len, signal.components))) > MOST_TERMS:
            raise BattutaError(f"a signal is made of at most {MOST_TERMS} others")
    return Signal(tuple(component for signal in parallel for component in signal.components))


def _signed(values: Values) -> Iterator[tuple[str, Value]]:
    signs = "".join("+" if value in ("+", "-") else "x" for value in values)
    if not signs or "++" in f"+{signs}+":
        raise BattutaError(f"expected signals and constants, got {shown(*values)}")
    for before, value in zip(["", *values], values, strict=False):
        if value not in ("+", "-"):
            yield (str(before) if before in ("+", "-") else ""), value


class Ring:
    """The newest samples of one source. It fills from the left, and then scrolls."""

    def __init__(self) -> None:
        self.size = 0  # until it is set, or the first samples come
        self.default = 0.0
        self.values: Samples = np.zeros(0, np.float32)

    def push(self, samples: list[float]) -> None:
        self.size = self.size or min(len(samples), LONGEST)
        self.values = np.concatenate((self.values, samples), dtype=np.float32)[-self.size :]

    def resize(self, size: int) -> None:
        self.size, self.values = size, self.values[-size:]

    def reset(self) -> None:
        self.values = self.values[:0]

    def read(self, length: int) -> Samples | float:
        if self.size <= 1:  # one value is a constant, however long the others are
            return float(self.values[0]) if len(self.values) else self.default
        if len(self.values) >= length:
            return self.values[:length]
        missing = np.full(length - len(self.values), self.default, np.float32)
        return np.concatenate((self.values, missing))
