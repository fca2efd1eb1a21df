"""This computer's network interfaces, and UDP sockets on them."""

import contextlib
import errno
import ipaddress
import socket
import sys
from collections.abc import Iterator
from typing import NamedTuple

import psutil

from devices.navico.discovery import Address

RECEIVE_BUFFER = 8 << 20  # bytes; the system may grant less
LARGEST_DATAGRAM = 65_536
MOST_AT_ONCE = 64  # datagrams from one socket, before the others have their turn
_IP_MULTICAST_ALL = 49


class LinkError(OSError):
    """Its text says what is wrong and what to do."""


class Interface(NamedTuple):
    name: str
    address: ipaddress.IPv4Interface | None
    running: bool


def interfaces() -> list[Interface]:
    """An entry for each IPv4 address, and for each interface that has none."""
    states, found = psutil.net_if_stats(), []
    for name, entries in psutil.net_if_addrs().items():
        running = name in states and states[name].isup
        addresses: list[ipaddress.IPv4Interface | None] = [
            ipaddress.IPv4Interface(f"{entry.address}/{entry.netmask or 32}")
            for entry in entries
            if entry.family == socket.AF_INET
        ]
        found += [Interface(name, address, running) for address in addresses or [None]]
    return found


def address_on(wanted: str) -> ipaddress.IPv4Interface:
    """Our address on the interface of that name or address. Raises LinkError."""
    every = interfaces()
    for name, address, running in every:
        if wanted == name or (address and wanted == str(address.ip)):
            if not running:
                raise LinkError(f"{name} is down: check the network cable and the radar's power")
            if address is None:
                raise LinkError(f"{name} has no IPv4 address: give it one, such as 169.254.1.2/16")
            return address
    names = ", ".join(dict.fromkeys(one.name for one in every))
    raise LinkError(f"no network interface {wanted}: plug it in, or choose among {names}")


def is_group(host: str) -> bool:
    try:
        return ipaddress.IPv4Address(host).is_multicast
    except ValueError:
        return False


def udp_socket(address: Address | None, interface: str = "") -> socket.socket:
    """A socket that never blocks, listening at that address if there is one.

    Groups are joined, and sent to, on the interface that has that address. Groups and broadcasts
    are shared with other programs; a port on one address is ours alone.
    """
    with contextlib.ExitStack() as failure:
        udp = failure.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        udp.setblocking(False)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        with contextlib.suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER)
        local = socket.inet_aton(interface) if interface else bytes(4)
        udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, local)
        host, port = address or (interface, 0)
        if port and (is_group(host) or not host):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        # Windows cannot bind a group, and tells groups apart by membership instead.
        udp.bind(("" if is_group(host) and sys.platform == "win32" else host, port))
        if is_group(host):
            membership = socket.inet_aton(host) + local
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
            if sys.platform == "linux":  # or it hears the group on every interface
                udp.setsockopt(socket.IPPROTO_IP, _IP_MULTICAST_ALL, 0)
        failure.pop_all()
    return udp


def datagrams(udp: socket.socket) -> Iterator[tuple[bytes, Address]]:
    """What is waiting, with its senders."""
    # Windows tells here that an earlier datagram found nobody listening.
    with contextlib.suppress(BlockingIOError, ConnectionResetError):
        for _ in range(MOST_AT_ONCE):
            yield udp.recvfrom(LARGEST_DATAGRAM)


def explain(error: OSError, place: str) -> str:
    """A failure of the network, with what to do about it."""
    match error:
        case LinkError():
            return str(error)
        case socket.gaierror():
            return f"the name in {place} is not known: check it, or give the IP address"
        case ConnectionRefusedError():
            return f"{place} refuses: check the port number, and that the device is serving"
        case TimeoutError() | OSError(errno=errno.EHOSTUNREACH | errno.ENETUNREACH):
            return f"{place} cannot be reached: check the cable or Wi-Fi, and the address"
        case ConnectionError():
            return f"{place} hung up: check its power and cable"
        case OSError(errno=errno.EADDRINUSE):
            return f"{place} is busy: close the program that listens there, or use another port"
        case OSError(errno=errno.EADDRNOTAVAIL):
            return f"{place} is not an address of this computer: give one that is, or a port alone"
        case PermissionError():
            return f"{place} is not permitted: use a port above 1023, and check the firewall"
    return f"{place}: {error.strerror or error}"
