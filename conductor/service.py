"""A conductor's sockets: UDP and HTTP on one port, multicast, and the advertisement."""

import asyncio
import socket
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any

from conductor import door
from conductor.memory import Memory
from conductor.node import Conductor
from conductor.routes import add_routes
from conductor.succession import Succession
from machine import network
from machine.discovery import INTERFACE_CHECK_SECONDS, Advertisement
from protocol import wire
from protocol.errors import BattutaError
from protocol.pacing import RESEND_SECONDS

PORT_TRIES = 20


@asynccontextmanager
async def serving(conductor: Conductor) -> AsyncIterator[None]:
    async with AsyncExitStack() as stack:
        udp, tcp = _bind(conductor.wanted_port)
        stack.enter_context(udp)
        stack.enter_context(tcp)
        memory = stack.enter_context(Memory(conductor))
        conductor.port = udp.getsockname()[1]
        conductor.url = f"http://{network.addresses()[0]}:{conductor.port}"

        add_routes(conductor)
        await stack.enter_async_context(door.opened(conductor.app, tcp))

        radio = _Radio(conductor, udp)
        conductor.send = radio.send
        stack.callback(await _listen(udp, radio.receive))
        with suppress(BattutaError):  # only to hear of a successor, which stands also tell us
            group = stack.enter_context(network.multicast_listener(wire.MULTICAST))
            stack.callback(await _listen(group, radio.overhear))
        advertisement = Advertisement(conductor.name, conductor.port, wire.VERSION)
        stack.push_async_callback(asyncio.to_thread, advertisement.close)

        conductor.watch(memory.save)
        conductor.announce()
        stack.callback(asyncio.create_task(_keep_time(conductor, radio, memory)).cancel)
        yield


class _Radio:
    def __init__(self, conductor: Conductor, udp: socket.socket) -> None:
        self._conductor, self._udp = conductor, udp
        self.interfaces = network.addresses()

    def send(self, outgoing: Iterable[wire.Outgoing]) -> None:
        for datagram, address in outgoing:
            if address == wire.MULTICAST:
                network.multicast(self._udp, datagram, address, self.interfaces)
            else:
                network.send(self._udp, datagram, address)

    def receive(self, datagram: bytes, source: wire.Address) -> None:
        self.send(self._conductor.switchboard.receive(datagram, source, self._conductor.now()))

    def overhear(self, datagram: bytes, source: wire.Address) -> None:
        if self._conductor.id and self._conductor.id.encode() in datagram:
            self._conductor.switchboard.receive(datagram, source, self._conductor.now())


async def _keep_time(conductor: Conductor, radio: _Radio, memory: Memory) -> None:
    succession, checked = Succession(conductor), conductor.now()
    while not conductor.switchboard.superseded:
        if not conductor.id and succession.try_now():
            checked = conductor.now()
        radio.send(conductor.refresher.due(now := conductor.now()))
        if now - checked > INTERFACE_CHECK_SECONDS:
            radio.interfaces, checked = await asyncio.to_thread(network.addresses), now
            memory.keep_alive()
        await asyncio.sleep(RESEND_SECONDS)


async def _listen(
    udp: socket.socket, receive: Callable[[bytes, wire.Address], None]
) -> Callable[[], object]:
    """Start reading a socket, and return the way to stop."""
    loop = asyncio.get_running_loop()

    def drain() -> None:
        for datagram, source in network.waiting(udp):
            receive(datagram, source)

    class Protocol(asyncio.DatagramProtocol):
        def datagram_received(self, data: bytes, addr: Any) -> None:
            receive(data, addr)

    try:
        # Many datagrams for each turn of the loop: under a flood that is several times cheaper.
        loop.add_reader(udp, drain)
    except NotImplementedError:  # the default loop on Windows
        transport, _ = await loop.create_datagram_endpoint(Protocol, sock=udp)
        return transport.close
    return lambda: loop.remove_reader(udp)


def _bind(port: int | None) -> tuple[socket.socket, socket.socket]:
    """The same number for both. If none is asked for, the usual one or the next that is free."""
    if port is None:
        numbers = [wire.DEFAULT_PORT + 2 * step for step in range(PORT_TRIES)]
    else:
        numbers = [port] if port else [0] * PORT_TRIES
    for number in numbers[:-1]:
        with suppress(BattutaError):
            return _bind_both(number)
    return _bind_both(numbers[-1])


def _bind_both(port: int) -> tuple[socket.socket, socket.socket]:
    udp = network.udp_socket(port)
    try:
        return udp, network.tcp_listener(udp.getsockname()[1])
    except BattutaError:
        udp.close()
        raise
