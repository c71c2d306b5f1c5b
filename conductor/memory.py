"""What a conductor keeps on disk, so that its stands know it again and a crash loses nothing."""

import hashlib
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, Self

from filelock import FileLock, Timeout

from conductor.node import Conductor
from library.catalogue import Catalogue
from library.keys import control_key_for
from machine import clock
from protocol.errors import BattutaError
from protocol.keys import Signer
from protocol.piece import Order
from protocol.state import State
from protocol.transport import Leg

KIND = "rehearsal"
RESUME_SECONDS = 600.0
ALIVE_SECONDS = 15.0  # between notes that we still run, which date a crash
SAME_BOOT_SECONDS = 1.0


class Memory:
    """Entering it gives the conductor its id and epoch, and after a crash its place."""

    def __init__(self, conductor: Conductor) -> None:
        self._conductor, self._store = conductor, conductor.store
        self._given = self._scores()
        self._saved = 0.0
        self._unsaved: dict[str, Any] | None = None
        self._lock: FileLock | None = None
        self._writer = ThreadPoolExecutor(1, "memory")  # the clock never waits for the disk

    def __enter__(self) -> Self:
        conductor, identity = self._conductor, self._conductor.identity
        if conductor.takes_over:
            return self
        # A namesake that is still running keeps its stands: we are another rehearsal.
        record = self._store.get(KIND, conductor.name) if self._owns_name() else None
        if record and (key := control_key_for(self._store, bytes.fromhex(record["key"]))):
            identity.control_key, identity.signer = key, Signer(key)
            identity.rehearsal, identity.epoch = record["id"], record["epoch"] + 1
            if record["running"] and self._given in (record["given"], record["scores"]):
                with suppress(BattutaError):  # a score is gone: begin afresh
                    self._resume(record)
        else:
            identity.rehearsal, identity.epoch = secrets.token_hex(8), 1
        # No epoch may be used twice, so this one is on the disk before anybody hears it.
        if self._owns_name():
            self._store.put(KIND, conductor.name, self._record(running=True))
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._writer.shutdown()
        if self._conductor.id and self._lock:
            with suppress(BattutaError):
                if self._conductor.switchboard.superseded:
                    self._store.delete(KIND, self._conductor.name)
                elif failure is None or not issubclass(failure, Exception):
                    self._store.put(KIND, self._conductor.name, self._record(running=False))
        if self._lock:
            self._lock.release()

    def save(self) -> None:
        self._saved = clock.now()
        if self._conductor.id and (
            self._lock or (self._conductor.takes_over and self._owns_name())
        ):
            self._unsaved = self._record(running=True)
            self._writer.submit(self._write, self._unsaved)

    def keep_alive(self) -> None:
        if clock.now() - self._saved > ALIVE_SECONDS:
            self.save()

    def _write(self, record: dict[str, Any]) -> None:
        if record is self._unsaved:  # else a newer one is waiting
            with suppress(BattutaError):  # a full disk must not stop the music
                self._store.put(KIND, self._conductor.name, record)

    def _owns_name(self) -> bool:
        if self._lock is None:
            name = hashlib.sha256(self._conductor.name.encode()).hexdigest()[:16]
            lock = FileLock(self._store.folder / "locks" / f"conductor-{name}", thread_local=False)
            with suppress(Timeout):
                lock.acquire(blocking=False)
                self._lock = lock
        return self._lock is not None

    def _scores(self) -> list[str]:
        return [entry.piece.score for entry in self._conductor.programme]

    def _record(self, *, running: bool) -> dict[str, Any]:
        conductor = self._conductor
        return {
            "id": conductor.id,
            "epoch": conductor.epoch,
            "key": conductor.identity.signer.public.hex(),
            "running": running,
            "given": self._given,
            "scores": self._scores(),
            "orders": [asdict(entry.piece.order) for entry in conductor.programme],
            "openings": [asdict(entry.opening) for entry in conductor.programme],
            "index": conductor.index,
            "state": conductor.state.to_plain(),
            "clock_offset": conductor.clock_offset,
            "local_time": clock.now(),
            "wall_time": time.time(),
        }

    def _resume(self, record: dict[str, Any]) -> None:
        conductor = self._conductor
        by_wall, by_local = time.time() - record["wall_time"], clock.now() - record["local_time"]
        # The local clock is exact, unless the machine has slept or started again since.
        elapsed = by_local if abs(by_wall - by_local) < SAME_BOOT_SECONDS else by_wall
        if not 0 <= elapsed <= RESUME_SECONDS + ALIVE_SECONDS:
            return
        for index, name in enumerate(record["scores"]):  # those added or replaced while it ran
            if index >= len(conductor.programme):
                conductor.add(Catalogue(self._store).stored(name))
            elif conductor.programme[index].piece.score != name:
                conductor.replace(index, Catalogue(self._store).stored(name))
        for index, order in enumerate(record["orders"]):
            conductor.rehearsal.set_order(index, Order.from_plain(order))
            opening = Leg(**record["openings"][index])
            conductor.programme[index] = replace(conductor.programme[index], opening=opening)
        if conductor.programme:
            then = record["local_time"] + record["clock_offset"]
            conductor.clock_offset = then + elapsed - clock.now()
            conductor.rehearsal.resume(record["index"], State.from_plain(record["state"]))
            conductor.refresher.await_stands(conductor.now())
