"""The follower with a socket and a thread: the `Feed` of a stand in a rehearsal."""

import itertools
import random
import selectors
import socket
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from filelock import BaseFileLock, FileLock, Timeout

from library.keys import own_secret
from library.store import Store
from machine import clock, network
from performer.feed import Contact, Moment, Status
from performer.link import fetching
from performer.link.follower import Follower, Wishes
from protocol.clock import ClockEstimator
from protocol.cues import CONDUCTORS_OWN, Cue
from protocol.errors import BattutaError
from protocol.keys import stand_id
from protocol.piece import Piece
from protocol.state import State
from protocol.steering import Steering
from protocol.wire import Address, Outgoing

if TYPE_CHECKING:
    from machine.discovery import Search

LONGEST_NAP_SECONDS = 0.25  # so that the status stays fresh


@dataclass(frozen=True, slots=True)
class _View:
    """What belongs together, swapped in one step under the frame loop."""

    piece: Piece | None
    state: State
    clock: ClockEstimator


class Link:
    def __init__(
        self,
        store: Store,
        rehearsal: str | None = None,
        conductor: Address | None = None,
        code: str = "",
        name: str = "",
        *,
        interface: str | None = None,
    ) -> None:
        given = conductor and (network.resolve(conductor[0]), conductor[1])
        self._store, self._interface = store, interface
        self._udp = network.udp_socket(address=interface)
        self.seat, self._seat_lock = _take_seat(store.folder)
        self._memory: dict[str, Any] = store.get("link", str(self.seat), {})
        wishes = Wishes(
            rehearsal=rehearsal,
            address=given,
            remembered=self._memory.get("offer", ""),
            code=code,
            name=name or socket.gethostname().partition(".")[0],
        )
        secret = f"{own_secret(store, 'stand')} {self.seat}".encode()
        self._follower = Follower(wishes, secret, random.SystemRandom())
        self._follower.on_topic = self._hear
        if first := given or last_address(self._memory):
            self._follower.lookout.consider(first, clock.now())
        self.status = Status(Contact.SEARCHING)
        self._view: _View | None = None
        self._listeners: dict[str, Callable[[bytes, float], None]] = {}
        self._watchers: list[Callable[[], None]] = []
        self._search: Search | None = None
        self._closed = False
        self._lock = threading.RLock()
        self._alarm, self._bell = socket.socketpair()
        self._bell.setblocking(False)
        self._fetcher = fetching.Fetcher(store, lambda path: self.request("GET", path), self._wake)
        self._thread = threading.Thread(target=self._run, name="link", daemon=True)
        self._thread.start()

    @property
    def id(self) -> str:
        """What the conductor knows this stand by."""
        return stand_id(self._follower.token)

    @property
    def notices(self) -> Mapping[str, Any]:
        return self._view.state.notices if self._view else {}

    def moment(self, now: float) -> Moment | None:
        view = self._view
        if not (view and view.piece) or (time := view.clock.conductor_time(now)) is None:
            return None
        transport = view.state.transport
        return Moment(view.piece, transport, time, transport.position(view.piece.timeline, time))

    def score_file(self, piece: Piece) -> Path | None:
        return self._fetcher.score_file(piece.score)

    def cue(self, words: str, now: float | None = None) -> None:
        now = clock.now() if now is None else now
        cue, moment = Cue.parse(words), self.moment(now)
        if not (self.status.may_cue and moment) or cue.verb in CONDUCTORS_OWN:
            raise BattutaError("only the conductor can do that")
        # A trial run gives a bad cue its error now, without waiting for the network.
        Steering(moment.piece.timeline, moment.transport).steer(cue, moment.time)
        with self._lock:
            self._follower.cue(words, now)
        self._wake()

    def choose(self, offer: str = "", code: str = "") -> None:
        with self._lock:
            self._send(self._follower.choose(offer, code, clock.now()))
        self._wake()

    def look_around(self, at: Address | None = None) -> None:
        self._follower.look_around(clock.now())
        if at:
            self._follower.wishes.address = at
            self._found(at)

    def report(self, *, part: str, ready: bool) -> None:
        self._follower.wishes.part, self._follower.wishes.ready = part, ready

    def request(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> bytes:
        """Ask the conductor over HTTP, as this stand. Waits, so never call from the frame loop."""
        follower = self._follower
        if not follower.session:
            raise BattutaError("no conductor is in sight")
        ours = {"Battuta-Stand": follower.token, "Battuta-Code": quote(follower.wishes.code)}
        address, headers = follower.session.latest.address, {**ours, **(headers or {})}
        return fetching.request(address, method, path, body, headers, source=self._interface)

    def fetch(self, name: str) -> Path:
        """A file that the conductor shares, by its hash. Waits."""
        return self._fetcher.file(name)

    def listen(self, topic: str, callback: Callable[[bytes, float], None] | None) -> None:
        """Have the conductor send a topic, or with None stop. `callback` also gets the time."""
        listeners = {**self._listeners, topic: callback}
        self._listeners = {name: call for name, call in listeners.items() if call}
        self._follower.wishes.topics = tuple(self._listeners)

    def watch(self, callback: Callable[[], None]) -> None:
        """Call back, on the link's thread, after each new state."""
        self._watchers.append(callback)

    def on_score(self, callback: Callable[[Piece, Path], None]) -> None:
        """Call back, on a fetching thread, for each score of the programme once it is here."""
        self._fetcher.on_score.append(callback)
        for piece in list(self._fetcher.pieces.values()):  # those that came before the caller
            if path := self.score_file(piece):
                callback(piece, path)

    def close(self) -> None:
        self._closed = True
        self._wake()
        self._thread.join(2.0)

    def _wake(self) -> None:
        with suppress(OSError):
            self._bell.send(b"!")

    def _send(self, outgoing: list[Outgoing]) -> None:
        for datagram, address in outgoing:
            network.send(self._udp, datagram, address)

    def _hear(self, topic: str, payload: bytes, now: float) -> None:
        if listener := self._listeners.get(topic):
            listener(payload, now)

    def _found(self, address: Address) -> None:
        with self._lock:
            self._follower.lookout.consider(address, clock.now())
        self._wake()

    def _run(self) -> None:
        with selectors.DefaultSelector() as selector, self._udp, self._alarm, self._bell:
            selector.register(self._udp, selectors.EVENT_READ)
            selector.register(self._alarm, selectors.EVENT_READ)
            while not self._closed:
                nap = self._exchange()
                self._publish()
                self._keep_looking()
                if any(key.fileobj is self._alarm for key, _ in selector.select(nap)):
                    self._alarm.recv(4096)
            self._send(self._follower.farewell())
        self._fetcher.close()
        self._seat_lock.release()
        if self._search:
            self._search.close()

    def _exchange(self) -> float:
        """Hear what came, send what is due, and return how long nothing more will be."""
        follower = self._follower
        with self._lock:
            for datagram, source in network.waiting(self._udp):
                self._send(follower.receive(datagram, source, clock.now()))
            session = follower.session
            if session and session.latest.id == self._memory.get("offer"):
                follower.wishes.code = follower.wishes.code or self._memory["code"]
            self._send(follower.due(now := clock.now()))
            status = follower.status(now)
            if self._fetcher.trouble and status.contact is Contact.IN_STEP:
                status = replace(status, advice=self._fetcher.trouble)
            self.status = status
            return min(max(follower.next_due(now) - clock.now(), 0.0), LONGEST_NAP_SECONDS)

    def _publish(self) -> None:
        session, shown, view = self._follower.session, self._follower.shown, self._view
        if session and (state := session.state) and not (view and view.state is state):
            self._fetcher.want(state.piece, state.notices.get("programme", {}).get("list", ""))
        if not (shown and shown.state) or (view and view.state is shown.state):
            return
        piece = self._fetcher.pieces.get(shown.state.piece)
        if piece or not shown.state.piece:  # else the old state plays on until the piece is here
            self._view, self._follower.piece = _View(piece, shown.state, shown.clock), piece
            latest, code = shown.latest, self._follower.wishes.code
            self._remember({"offer": latest.id, "address": [*latest.address], "code": code})
            for watcher in self._watchers:
                watcher()

    def _remember(self, memory: dict[str, Any]) -> None:
        def save() -> None:
            with suppress(BattutaError):  # a full disk must not stop the music
                self._store.put("link", str(self.seat), memory)

        if memory != self._memory:
            self._memory = memory
            threading.Thread(target=save, name="remember", daemon=True).start()

    def _keep_looking(self) -> None:
        follower = self._follower
        looking = follower.is_looking(clock.now())
        if self._search:
            self._search.insist(looking)
        elif not follower.wishes.address or (looking and follower.shown):
            from machine.discovery import Search  # slow to import, and not always needed

            self._search = Search(self._found)


def last_address(memory: Mapping[str, Any]) -> Address | None:
    host, port = memory.get("address", ("", 0))
    # What was remembered in a hall is out of bounds when we are kept to loopback.
    barred = network.interface().startswith("127.") and not host.startswith("127.")
    return (host, port) if host and not barred else None


def _take_seat(folder: Path) -> tuple[int, BaseFileLock]:
    """The first number that no running stand of this home has. It stays ours over a restart."""
    for seat in itertools.count():
        lock = FileLock(folder / "locks" / f"stand-{seat}", thread_local=False)
        with suppress(Timeout):
            lock.acquire(blocking=False)
            break
    return seat, lock
