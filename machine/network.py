"""Sockets, on the interface that `BATTUTA_INTERFACE` names or else on all. IPv4 only."""

import errno
import ipaddress
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import suppress

import ifaddr

from protocol.errors import BattutaError

ANY, LOOPBACK = "0.0.0.0", "127.0.0.1"
# Adapters that are seldom the hall's Wi-Fi.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "tun", "tap", "utun", "wg", "tails")
_RECEIVE_BUFFER_BYTES = 1 << 20  # a whole orchestra may join in the same instant


def interface() -> str:
    """The address to bind."""
    chosen = os.environ.get("BATTUTA_INTERFACE", "").strip() or ANY
    try:
        ipaddress.IPv4Address(chosen)
    except ValueError:
        raise BattutaError(f"BATTUTA_INTERFACE is {chosen!r}, not an IPv4 address") from None
    return chosen


def adapters() -> dict[str, str]:
    """Every address of this machine, with its adapter's name."""
    return {
        ip.ip: adapter.nice_name
        for adapter in ifaddr.get_adapters()
        for ip in adapter.ips
        if isinstance(ip.ip, str)
    }


def is_virtual(adapter: str) -> bool:
    return adapter.lower().startswith(_VIRTUAL) or "vpn" in adapter.lower()


def addresses() -> list[str]:
    """Where others can reach us, the likeliest first. Loopback only if there is nothing else."""
    if (chosen := interface()) != ANY:
        return [chosen]
    found = {ip: name for ip, name in adapters().items() if not ip.startswith("127.")}
    ranked = sorted(found, key=lambda ip: (is_virtual(found[ip]), ip.startswith("169.254.")))
    return ranked or [LOOPBACK]


def resolve(host: str) -> str:
    try:
        return socket.gethostbyname(host)
    except (OSError, UnicodeError):
        raise BattutaError(f"no host is called {host!r} on this network") from None


def udp_socket(port: int = 0, address: str | None = None) -> socket.socket:
    """Bound, and not blocking."""
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    with suppress(OSError):
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
    return _bound(udp, address or interface(), port)


def tcp_listener(port: int) -> socket.socket:
    tcp = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    if sys.platform != "win32":  # where this would let two servers share the port
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    return _bound(tcp, interface(), port)


def multicast_listener(group: tuple[str, int]) -> socket.socket:
    """Hears a group on each of our addresses that allows it. Other programs may too."""
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    for address in addresses():
        with suppress(OSError):
            membership = socket.inet_aton(group[0]) + socket.inet_aton(address)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    # Windows cannot bind a group's address.
    return _bound(udp, interface() if sys.platform == "win32" else group[0], group[1])


def send(udp: socket.socket, datagram: bytes, to: tuple[str, int]) -> None:
    """Wi-Fi comes and goes, and a packet that cannot leave is just one more that is lost."""
    with suppress(OSError):
        udp.sendto(datagram, to)


def multicast(udp: socket.socket, datagram: bytes, group: tuple[str, int], via: list[str]) -> None:
    for address in via:
        with suppress(OSError):
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(address))
            udp.sendto(datagram, group)


def waiting(udp: socket.socket, most: int = 64) -> Iterator[tuple[bytes, tuple[str, int]]]:
    """The datagrams that have arrived; at most `most`, so that a flood starves nothing else."""
    for _ in range(most):
        try:
            yield udp.recvfrom(65536)
        except ConnectionError:
            continue  # Windows reports here that an earlier packet found nobody
        except OSError:
            return


def _bound(sock: socket.socket, address: str, port: int) -> socket.socket:
    try:
        sock.bind((address, port))
    except OSError as error:
        sock.close()
        if error.errno == errno.EADDRINUSE:
            raise BattutaError(f"port {port} is in use: choose another") from None
        raise BattutaError(f"cannot use port {port} on {address}: {error.strerror}") from None
    sock.setblocking(False)
    return sock
