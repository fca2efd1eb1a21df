"""The driver of a Navico radar: finding it, keeping it going, and saying why it is not there."""

import contextlib
import ipaddress
import math
import socket
import time
from collections.abc import Callable, Iterator

from core.links import LinkState
from core.messages import Outbound
from core.messages.marine import OwnMotion, Power, RadarOrder
from devices.links.driver import PATIENCE, Driver
from devices.links.network import address_on, datagrams, is_group, udp_socket
from devices.links.profiles import Radar, split_address
from devices.links.transports import POLL, readable
from devices.navico import commands, discovery
from devices.navico.decoder import navico_source
from devices.navico.discovery import Address, Announcement, Channel
from devices.navico.frames import is_frame
from devices.navico.reports import UNKNOWN_MODEL, parse_model, parse_power

BEAT = 1.0  # s between keep-alives, and between queries while the radar is missing
REPORT_PATIENCE = 6.0  # s; a radar that nobody asks reports every two or three
COURSE_EVERY = 2  # headings
MOST_FOUND = 16


class RadarDriver(Driver):
    """It never asks for transmit or standby by itself, and keeps calling through any silence.

    `found` gets each radar that answers, by its serial number.
    """

    def __init__(
        self, device: Radar, sent: Callable[[bytes], None], found: dict[str, Announcement]
    ) -> None:
        self._device, self._sent, self._found = device, sent, found
        self._local = address_on(device.interface)
        self._by_hand = all(device.addresses)
        self._sockets: dict[Address, socket.socket] = {}
        self._channel: Channel | None = None
        self._radar: Announcement | None = None
        self._model = UNKNOWN_MODEL
        self._power: Power | None = None
        self._opened = time.monotonic()
        self._beaten = self._reported = self._painted = self._switched = -math.inf
        self._feeds = self._headings = 0
        self._sender = udp_socket(None, str(self._local.ip)) if device.sends else None
        try:
            if self._by_hand:
                self._tune(Channel(*map(split_address, device.addresses)))
            else:
                self._tune(None if device.serial else discovery.USUAL[device.channel])
        except OSError:
            self.close()
            raise

    def poll(self) -> Iterator[tuple[str, bytes]]:
        if time.monotonic() - self._beaten >= BEAT:
            self._beat()
        ready = readable(list(self._sockets.values()), POLL)
        arrived = [
            (sender, address, data)
            for address, one in self._sockets.items()
            if one in ready
            for data, (sender, _) in datagrams(one)
        ]
        for sender, address, data in arrived:
            if self._take(address, data):
                yield navico_source(sender, *address), data

    def send(self, output: Outbound) -> None:
        if self._channel is None:
            return
        if isinstance(output, RadarOrder):
            self._write(commands.encode(output.command, self._model.halo), self._channel.commands)
        elif isinstance(output, OwnMotion):
            self._headings += 1
            feeds = [commands.heading_feed, commands.course_feed]
            # A radar behind a gateway, or the simulator on loopback, is not reached by a group.
            direct = self._channel.commands
            for feed in feeds[: 1 + (self._headings % COURSE_EVERY == 0)]:
                self._feeds += 1
                address = commands.FEED_ADDRESS if is_group(direct[0]) else direct
                self._write([feed(self._feeds, output)], address)

    def status(self) -> tuple[LinkState, str]:
        now, device = time.monotonic(), self._device
        if self._missing(now):
            if now - self._opened < PATIENCE:
                return "opening", f"looking on {device.interface}"
            return "silent", self._diagnosis()
        if self._power == "transmit" and now - max(self._painted, self._switched) > PATIENCE:
            return "silent", (
                "It transmits, but no picture arrives. Use a cable and not Wi-Fi, and let "
                "fragmented UDP through the firewall."
            )
        model = "radar" if self._model.name == UNKNOWN_MODEL.name else self._model.name
        which = f" {self._radar.serial} at {self._radar.address}" if self._radar else ""
        manner = ", listening only" * device.listen_only
        return "up", f"{model}{which} on {device.interface}{manner}"

    def close(self) -> None:
        for one in (*self._sockets.values(), self._sender):
            if one is not None:
                one.close()

    def _missing(self, now: float) -> bool:
        return now - max(self._reported, self._painted) > REPORT_PATIENCE

    def _tune(self, channel: Channel | None) -> None:
        wanted = [*([] if self._by_hand else [discovery.DISCOVERY]), *(channel or ())[:2]]
        for address in self._sockets.keys() - wanted:
            self._sockets.pop(address).close()
        for address in wanted:
            if address not in self._sockets:
                self._sockets[address] = udp_socket(address, str(self._local.ip))
        self._channel = channel

    def _take(self, address: Address, data: bytes) -> bool:
        """Returns whether it is the radar's, and not some display's."""
        now = time.monotonic()
        if address == discovery.DISCOVERY:
            if radar := discovery.parse_reply(data):
                self._consider(radar, now)
            return radar is not None
        if is_frame(data):
            self._painted = now
        elif data[1:2] == b"\xc4":
            self._reported, self._model = now, parse_model(data) or self._model
            if (power := parse_power(data)) and power != self._power:
                self._power, self._switched = power, now
        return True

    def _consider(self, radar: Announcement, now: float) -> None:
        """Keep to one radar while it is heard. A HALO may have new addresses after a restart."""
        if len(self._found) < MOST_FOUND:
            self._found[radar.serial] = radar
        channel, held = radar.channels.get(self._device.channel), self._radar
        ours = held.serial == radar.serial if held else channel == self._channel
        if self._device.serial in ("", radar.serial) and (ours or self._missing(now)):
            self._radar = radar
            self._tune(channel)

    def _beat(self) -> None:
        now = self._beaten = time.monotonic()
        if self._missing(now) and address_on(self._device.interface) != self._local:
            raise ConnectionResetError
        if not self._by_hand and (self._radar is None or self._missing(now)):
            for address in (discovery.DISCOVERY, discovery.BR24_DISCOVERY):
                self._write([discovery.QUERY], address)
        if self._channel and (self._by_hand or self._radar or math.isfinite(self._reported)):
            self._write(commands.keep_alive(self._model.halo), self._channel.commands)

    def _write(self, messages: list[bytes], address: Address) -> None:
        if self._sender is not None:
            for data in messages:
                with contextlib.suppress(BlockingIOError):
                    self._sender.sendto(data, address)
                    self._sent(data)

    def _diagnosis(self) -> str:
        device, radar = self._device, self._radar
        here = f"{device.interface} ({self._local})"
        if math.isfinite(max(self._reported, self._painted)):
            return f"It has fallen silent on {here}. Check its network cable and its power."
        if self._by_hand:
            return f"Nothing at {device.reports} on {here}. Check the addresses and the firewall."
        if radar is None and self._found:
            return f"{device.serial} does not answer on {here}, but {', '.join(self._found)} does."
        if radar is None:
            asking = "Listen-only needs a plotter to wake it. " * device.listen_only
            return (
                f"No radar answers on {here}. {asking}Check its power and network cable, that this "
                "is the right interface, and that the firewall lets UDP multicast in."
            )
        if device.channel not in radar.channels:
            return f"{radar.serial} has no channel {device.channel}. Choose channel A."
        if ipaddress.IPv4Address(radar.address) not in self._local.network:
            return f"It is at {radar.address}, outside {here}. Give us an address in its network."
        return f"It answers on {here}, but nothing follows. Let UDP multicast through the firewall."
