"""The real conductor's and follower's cores on a simulated Wi-Fi, in simulated time."""

import heapq
import itertools
import random
from collections import Counter
from typing import NamedTuple

from conductor.identity import Identity
from conductor.limits import Guesses
from conductor.refreshing import Refresher
from conductor.roster import Roster
from conductor.switchboard import Switchboard
from performer.link.follower import Follower, Wishes
from protocol.pacing import DEFAULT_ACCURACY, RESEND_SECONDS
from protocol.rehearsal import Rehearsal, prepared
from tests.pieces import Study


class Profile(NamedTuple):
    floor: float  # seconds, one way
    tail: float  # the mean of the exponential part
    loss: float

    def delay(self, rng):
        """None for a packet that is lost."""
        if rng.random() >= self.loss:
            return self.floor + self.tail * rng.expovariate(1)
        return None


CLEAN = Profile(0.0002, 0.0, 0.0)
HALL = Profile(0.002, 0.008, 0.02)
HOSTILE = Profile(0.005, 0.030, 0.20)


class Air:
    def __init__(self, profile=HALL, seed=1):
        self.profile, self.rng, self.time = profile, random.Random(seed), 0.0
        self.hosts = {}
        self.sent = Counter()  # packets, by the addresses at either end
        self.tap = None  # called with each datagram, its source and its target
        self._events, self._serials = [], itertools.count()

    def at(self, time, action):
        heapq.heappush(self._events, (time, next(self._serials), action))

    def run(self, seconds):
        end = self.time + seconds
        while self._events and self._events[0][0] <= end:
            self.time, _, action = heapq.heappop(self._events)
            action()
        self.time = end

    def send(self, source, outgoing):
        for datagram, target in outgoing:
            self.sent.update((source, target))
            if self.tap:
                self.tap(datagram, source, target)
            ends = [self.hosts.get(source), self.hosts.get(target)]
            if ends[1] and all(end.in_range for end in ends if end):
                own = [end.profile for end in ends if end and end.profile]
                if (delay := (own[0] if own else self.profile).delay(self.rng)) is not None:
                    self.at(self.time + delay, self._arrival(datagram, source, target))

    def _arrival(self, datagram, source, target):
        return lambda: target in self.hosts and self.hosts[target].receive(datagram, source)


class Host:
    def __init__(self, air, skew=0.0, profile=None):
        self.air, self.skew, self.profile, self.in_range = air, skew, profile, True
        self.offset = air.rng.uniform(1, 1e5)
        self.address = None
        self.move()

    def now(self):
        return self.offset + self.air.time * (1 + self.skew)

    def move(self, address=None):
        self.air.hosts.pop(self.address, None)
        serial = self.air.rng.getrandbits(24)
        self.address = address or (f"10.{serial >> 16}.{serial >> 8 & 255}.{serial & 255}", 4747)
        self.air.hosts[self.address] = self


class SimulatedConductor(Host):
    def __init__(self, air, *, key="k", rehearsal="r", epoch=1, code="", accuracy=DEFAULT_ACCURACY):
        super().__init__(air)
        self.identity = Identity("Strings", key, code, rehearsal, epoch)
        self.rehearsal, self.roster = Rehearsal(), Roster()
        self.rehearsal.add(prepared(Study()))
        self.refresher = Refresher(self.identity, self.rehearsal, self.roster, accuracy)
        self.switchboard = Switchboard(
            self.identity,
            self.roster,
            self.refresher,
            Guesses(),
            secret=air.rng.randbytes(16),
            obey=lambda words, at, by: self.cue(words, at),
        )
        self.refresher.notice_change(self.now())
        self._tick()

    @property
    def timeline(self):
        return self.rehearsal.piece.timeline

    def cue(self, words, at=None):
        now = self.now()
        self.rehearsal.cue(words, now, lead=self.refresher.lead(now), at=at)
        self.refresher.notice_change(now)
        self.air.send(self.address, self.refresher.due(now))

    def quarter(self):
        return self.rehearsal.state.transport.quarter_at(self.timeline, self.now())

    def receive(self, datagram, source):
        self.air.send(self.address, self.switchboard.receive(datagram, source, self.now()))

    def _tick(self):
        if self.air.hosts.get(self.address) is self:
            self.air.send(self.address, self.refresher.due(self.now()))
            self.air.at(self.air.time + RESEND_SECONDS, self._tick)


class SimulatedStand(Host):
    def __init__(self, air, *conductors, skew=0.0, profile=None, **wishes):
        super().__init__(air, skew, profile)
        self.follower = Follower(Wishes(**wishes), air.rng.randbytes(16), air.rng)
        self.follower.piece = conductors[0].rehearsal.piece
        self._alarm = 0
        self.discover(*conductors)

    @property
    def status(self):
        return self.follower.status(self.now())

    def discover(self, *conductors):
        for conductor in conductors:
            self.follower.lookout.consider(conductor.address, self.now())
        self._work()

    def quarter(self):
        if not (shown := self.follower.shown):
            return None
        time = shown.clock.conductor_time(self.now())
        return shown.state.transport.quarter_at(self.follower.piece.timeline, time)

    def error_ms(self, conductor):
        """At 120, which is the study's tempo."""
        return 500 * abs(self.quarter() - conductor.quarter())

    def receive(self, datagram, source):
        self.air.send(self.address, self.follower.receive(datagram, source, self.now()))
        self._work()

    def _work(self):
        self.air.send(self.address, self.follower.due(self.now()))
        self._alarm = alarm = self._alarm + 1
        nap = max(self.follower.next_due(self.now()) - self.now(), 0.001)
        self.air.at(self.air.time + nap, lambda: alarm == self._alarm and self._work())
