"""Zeroconf, both ways. Each has its own thread, and outlives a change of network.

What zeroconf lists may be an hour gone or on an address that we cannot reach, so it only
supplies addresses to ping.
"""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress

from zeroconf import DNSOutgoing, DNSPointer, DNSQuestion, Error, ServiceInfo, Zeroconf

from machine import clock, network

SERVICE = "_battuta._udp.local."
INTERFACE_CHECK_SECONDS = 2.0
# The library's own browser asks at 0, 1, 5 and 14 s, so two lost packets would cost five seconds.
FIRST_ASK_SECONDS, ASK_BACKOFF, LAST_ASK_SECONDS = 0.15, 1.2, 3.0
_PTR, _IN = 12, 1  # RFC 1035


class _Zeroconf:
    """Keeps a `Zeroconf` open on the present interfaces, which the library reads only once."""

    unicast, step_seconds = False, INTERFACE_CHECK_SECONDS

    def __init__(self) -> None:
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="zeroconf", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1.0)

    def _opened(self, zeroconf: Zeroconf, addresses: list[str]) -> None:
        """Called whenever the interfaces have changed."""

    def _step(self, zeroconf: Zeroconf) -> None:
        """Called every `step_seconds`."""

    def _run(self) -> None:
        while not self._closing.is_set():
            addresses = network.addresses()
            try:
                with Zeroconf(interfaces=addresses, unicast=self.unicast) as zeroconf:
                    self._opened(zeroconf, addresses)
                    self._serve(zeroconf, addresses)
            except (OSError, RuntimeError, Error):  # no multicast here, for now
                self._closing.wait(INTERFACE_CHECK_SECONDS)

    def _serve(self, zeroconf: Zeroconf, addresses: list[str]) -> None:
        checked = clock.now()
        while not self._closing.is_set():
            self._step(zeroconf)
            if clock.now() - checked >= INTERFACE_CHECK_SECONDS:
                if network.addresses() != addresses:
                    return
                checked = clock.now()
            self._closing.wait(self.step_seconds)


class Advertisement(_Zeroconf):
    def __init__(self, name: str, port: int, version: int) -> None:
        self._name, self._port, self._version = name, port, version
        super().__init__()

    def _opened(self, zeroconf: Zeroconf, addresses: list[str]) -> None:
        # A random suffix makes the name ours, which spares the 1.6 s of probing for a clash.
        suffix = secrets.token_hex(4)
        label = self._name.replace(".", " ").encode()[:50].decode(errors="ignore")
        service = ServiceInfo(
            SERVICE,
            f"{label} {suffix}.{SERVICE}",
            port=self._port,
            properties={"name": self._name, "protocol": str(self._version)},
            server=f"battuta-{suffix}.local.",
            parsed_addresses=addresses,
        )
        zeroconf.register_service(service, cooperating_responders=True)


class Search:
    def __init__(self, found: Callable[[tuple[str, int]], None]) -> None:
        """`found` is called on other threads, once or more for each address."""
        self._asker, self._hearer = _Asker(found), _Hearer(found)

    def insist(self, eager: bool) -> None:
        """Whether to keep asking. If not, only a conductor that announces itself is heard."""
        self._asker.eager = eager

    def close(self) -> None:
        self._asker.close()
        self._hearer.close()


class _Hearer(_Zeroconf):
    step_seconds = 0.25

    def __init__(self, found: Callable[[tuple[str, int]], None]) -> None:
        self._found = found
        self._told: set[str] = set()
        super().__init__()

    def _step(self, zeroconf: Zeroconf) -> None:
        records = zeroconf.cache.entries_with_name(SERVICE)
        listed = {record.alias for record in records if isinstance(record, DNSPointer)}
        self._told &= listed
        for name in listed - self._told:
            with suppress(Error):  # somebody's name is not a legal one
                self._tell(zeroconf, ServiceInfo(SERVICE, name))

    def _tell(self, zeroconf: Zeroconf, service: ServiceInfo) -> None:
        if service.load_from_cache(zeroconf) and service.port:
            self._told.add(service.name)
            on_loopback = network.interface().startswith("127.")
            for address in service.parsed_addresses():
                if ":" not in address and (address.startswith("127.") or not on_loopback):
                    self._found((address, service.port))


class _Asker(_Hearer):
    """Asks from a port of its own, which every conductor answers at once (RFC 6762, section 6.7).

    An answer by multicast can be a second late, and by then a stand has joined the other rehearsal.
    """

    unicast, step_seconds = True, 0.05
    eager = True

    def _opened(self, zeroconf: Zeroconf, addresses: list[str]) -> None:
        self._ask_at, self._interval = 0.0, FIRST_ASK_SECONDS

    def _step(self, zeroconf: Zeroconf) -> None:
        self.step_seconds = _Asker.step_seconds if self.eager else _Hearer.step_seconds
        if not self.eager:
            self._interval = FIRST_ASK_SECONDS
        elif clock.now() >= self._ask_at:
            # A responder ignores the very same bytes twice in a second, hence the random id.
            question = DNSOutgoing(0, multicast=False, id_=secrets.randbits(16))
            question.add_question(DNSQuestion(SERVICE, _PTR, _IN))
            zeroconf.send(question)
            self._ask_at = clock.now() + self._interval
            self._interval = min(self._interval * ASK_BACKOFF, LAST_ASK_SECONDS)
        super()._step(zeroconf)
