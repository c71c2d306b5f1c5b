"""How a receiver is hearing, and what a sender does about it."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

DEFAULT_ACCURACY = 0.999  # the wanted share of time in the right state
RESEND_SECONDS = 0.025  # between copies of a cue that a stand has not acknowledged
SHORTEST_LEAD, LONGEST_LEAD = 0.15, 0.39
SCHEDULING_SECONDS = 0.1  # what a busy tablet may add to the network's delay


@dataclass(frozen=True, slots=True)
class Reception:
    """What a receiver reports."""

    loss: float = 0.0  # share of packets, one way
    lateness: float = 0.0  # seconds: 95% of the others took no longer


class Meter:
    """Measures reception over the latest packets."""

    def __init__(self, packets: int = 200) -> None:
        self._delays: deque[float | None] = deque(maxlen=packets)

    def heard(self, delay: float) -> None:
        self._delays.append(max(0.0, delay))

    def missed(self) -> None:
        self._delays.append(None)

    @property
    def reception(self) -> Reception:
        heard = sorted(delay for delay in self._delays if delay is not None)
        loss = 1 - len(heard) / len(self._delays) if self._delays else 0.0
        return Reception(loss, heard[int(0.95 * len(heard))] if heard else 0.0)


def refresh_interval(
    accuracy: float, loss: float, misses_per_second: float, *, shortest: float, longest: float
) -> float:
    """The longest interval that keeps a receiver right for the share `accuracy` of the time.

    After a missed change the state is wrong until a refresh gets through: half an interval on
    average, and a whole one more for each refresh that is lost too.
    """
    loss = min(loss, 0.99)
    wrong_per_interval = misses_per_second * (0.5 + loss / (1 - loss))
    interval = (1 - accuracy) / wrong_per_interval if wrong_per_interval else longest
    return min(max(interval, shortest), longest)


def cue_lead(accuracy: float, stands: Iterable[Reception]) -> float:
    """How far ahead a cue must be announced for enough copies of it to arrive.

    From three stands up, the worst tenth is left out, so that one in a far corner does not make
    the conductor's every cue sluggish. It still gets its copies, and catches up when it hears.
    """
    needs = sorted(_lead_for(accuracy, reception) for reception in stands)
    if len(needs) >= 3:
        del needs[-math.ceil(len(needs) / 10) :]
    return min(max([SHORTEST_LEAD, *needs]), LONGEST_LEAD)


def _lead_for(accuracy: float, reception: Reception) -> float:
    # A hundred stands must all hear in time, hence a hundredth of the allowed error for each.
    risk = max((1 - accuracy) / 100, 1e-9)
    copies = math.log(risk) / math.log(min(max(reception.loss, 0.001), 0.99))
    return SCHEDULING_SECONDS + reception.lateness + copies * RESEND_SECONDS
