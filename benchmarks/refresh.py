"""Refreshes a second against time in the wrong state, for fixed intervals and the adaptive one.

Four stands on the simulated Wi-Fi get a tempo cue about every ten seconds. A stand is wrong
while the leg that it plays is not the conductor's. With a fixed interval, a cue is sent once with
the shortest lead, and otherwise waits for a refresh.
"""

import math

from conductor.refreshing import Refresher
from protocol import wire
from protocol.pacing import SHORTEST_LEAD
from tests.simulation import HALL, HOSTILE, Air, SimulatedConductor, SimulatedStand

STANDS, SECONDS, STEP_SECONDS = 4, 600, 0.02


class Fixed(Refresher):
    seconds = 1.0

    def lead(self, now):
        return SHORTEST_LEAD

    def refresh(self, seat, now):
        return super().refresh(seat, now) if self._is_due(seat, now, False) else []

    def _is_due(self, seat, now, insisting):
        return seat.refreshed < self._changed or now - seat.refreshed >= self.seconds - 1e-6


def measure(profile, interval=None, accuracy=0.999):
    air = Air(profile)
    conductor = SimulatedConductor(air, accuracy=accuracy)
    if interval:
        conductor.refresher.__class__, conductor.refresher.seconds = Fixed, interval
    stands = [SimulatedStand(air, conductor) for _ in range(STANDS)]
    air.run(10)
    refreshes = wrong = 0

    def count(datagram, _, target):
        nonlocal refreshes
        refreshes += target != wire.MULTICAST and wire.Refresh.address.encode() in datagram

    air.tap, steps = count, math.ceil(SECONDS / STEP_SECONDS)
    for step in range(steps):
        if step % 503 == 0:  # a prime, so that cues fall anywhere between refreshes
            conductor.cue(f"tempo {60 + step % 97}")
        air.run(STEP_SECONDS)
        now = conductor.now()
        leg = conductor.rehearsal.state.transport.leg_at(now)
        wrong += sum(stand.follower.shown.state.transport.leg_at(now) != leg for stand in stands)
    return refreshes / SECONDS / STANDS, wrong / steps / STANDS


def main():
    print(
        f"{'':<26}{'hall':^24}{'hostile':^24}\n{'':<26}" + f"{'refreshes/s':>13}{'wrong':>11}" * 2
    )
    ways = [(f"every {seconds} s", {"interval": seconds}) for seconds in (2, 1, 0.25, 0.05)]
    ways += [(f"adaptive, accuracy {share}", {"accuracy": share}) for share in (0.99, 0.999)]
    for name, options in ways:
        cells = (measure(profile, **options) for profile in (HALL, HOSTILE))
        print(f"{name:<26}" + "".join(f"{rate:>13.2f}{wrong:>11.3%}" for rate, wrong in cells))


if __name__ == "__main__":
    main()
