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
FIRST_ASK_SECONDS, ASK_BACKOFF, LAST_ASK_SECONDS = 0.3, 1.15, 3.0
_PTR, _IN, _UNICAST_REPLY = 12, 1, 0x8000  # RFC 1035, and RFC 6762 section 5.4


class _Zeroconf:
    """Keeps a `Zeroconf` open on the present interfaces, which the library reads only once."""

    step_seconds = INTERFACE_CHECK_SECONDS

    def __init__(self) -> None:
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="zeroconf", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1.0)

    def _opened(self, zeroconf: Zeroconf, addresses: list[str]) -> None:
        raise NotImplementedError

    def _step(self, zeroconf: Zeroconf) -> None:
        """Called every `step_seconds`."""

    def _run(self) -> None:
        while not self._closing.is_set():
            addresses = network.addresses()
            try:
                with Zeroconf(interfaces=addresses) as zeroconf:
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


class Search(_Zeroconf):
    step_seconds = 0.1

    def __init__(self, found: Callable[[tuple[str, int]], None]) -> None:
        """`found` is called on the search's thread, once or more for each address."""
        self.eager = True  # whether to ask; if not, only announcements are heard
        self._found = found
        super().__init__()

    def _opened(self, zeroconf: Zeroconf, addresses: list[str]) -> None:
        self._told: set[str] = set()
        self._ask_at, self._interval, self._asked = 0.0, FIRST_ASK_SECONDS, 0

    def _step(self, zeroconf: Zeroconf) -> None:
        if not self.eager:
            self._interval = FIRST_ASK_SECONDS
        elif clock.now() >= self._ask_at:
            self._ask(zeroconf)
        for record in zeroconf.cache.entries_with_name(SERVICE):
            if isinstance(record, DNSPointer) and record.alias not in self._told:
                with suppress(Error):  # somebody's name is not a legal one
                    self._tell(zeroconf, ServiceInfo(SERVICE, record.alias))

    def _ask(self, zeroconf: Zeroconf) -> None:
        # A multicast answer comes at most once a second, and a unicast one reaches only one of
        # the programs on a machine. So ask for each in turn.
        question = DNSOutgoing(0)
        question.add_question(DNSQuestion(SERVICE, _PTR, _IN | _UNICAST_REPLY * (self._asked % 2)))
        zeroconf.send(question)
        self._asked += 1
        self._ask_at = clock.now() + self._interval
        self._interval = min(self._interval * ASK_BACKOFF, LAST_ASK_SECONDS)
        self._told.clear()

    def _tell(self, zeroconf: Zeroconf, service: ServiceInfo) -> None:
        if service.load_from_cache(zeroconf) and service.port:
            self._told.add(service.name)
            on_loopback = network.interface().startswith("127.")
            for address in service.parsed_addresses():
                if ":" not in address and (address.startswith("127.") or not on_loopback):
                    self._found((address, service.port))
