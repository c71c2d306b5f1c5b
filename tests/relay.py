"""Bad Wi-Fi for real sockets: a relay on loopback that delays and loses datagrams.

It passes TCP on untouched, as the radio's own retries nearly do. It runs in a process of its
own, so that its timing does not depend on the clients' GIL.
"""

import asyncio
import multiprocessing
import random
from contextlib import suppress

from machine import network
from tests.processes import free_port


class Relay:
    def __init__(self, target_port, profile, seed=1):
        context = multiprocessing.get_context("spawn")
        self.address = ("127.0.0.1", free_port())
        self._packets, self._ready = context.RawValue("q"), context.Event()
        self.cut_off = context.RawArray("b", 256)  # by the last number of a client's address
        shared = (self._packets, self.cut_off, self._ready)
        arguments = (self.address[1], target_port, profile, seed, *shared)
        self._process = context.Process(target=_serve, args=arguments, daemon=True)

    @property
    def packets(self):
        """Datagrams so far, both ways, lost ones included."""
        return self._packets.value

    def __enter__(self):
        self._process.start()
        assert self._ready.wait(60)
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.join()


def _serve(port, target_port, profile, seed, packets, cut_off, ready):
    loop = asyncio.SelectorEventLoop()
    rng, target = random.Random(seed), ("127.0.0.1", target_port)
    front, backs = network.udp_socket(port, "127.0.0.1"), {}

    def in_range(client):
        return not cut_off[int(client[0].rpartition(".")[2])]

    def carry(udp, datagram, to, client):
        packets.value += 1
        if in_range(client) and (delay := profile.delay(rng)) is not None:
            loop.call_later(delay, network.send, udp, datagram, to)

    def from_clients():
        for datagram, client in network.waiting(front):
            if client not in backs:  # from the client's own host, as the conductor limits each
                backs[client] = network.udp_socket(address=client[0])
                loop.add_reader(backs[client], from_target, client)
            carry(backs[client], datagram, target, client)

    def from_target(client):
        for datagram, _ in network.waiting(backs[client]):
            carry(front, datagram, client, client)

    async def pour(reader, writer):
        with suppress(OSError):
            while chunk := await reader.read(1 << 16):
                writer.write(chunk)
                await writer.drain()
        writer.close()

    async def connect(reader, writer):
        with suppress(OSError):
            if in_range(writer.get_extra_info("peername")):
                far_reader, far_writer = await asyncio.open_connection(*target)
                await asyncio.gather(pour(reader, far_writer), pour(far_reader, writer))
        writer.close()

    loop.add_reader(front, from_clients)
    loop.run_until_complete(asyncio.start_server(connect, "127.0.0.1", port, backlog=1024))
    ready.set()
    loop.run_forever()
