"""The decoder and our commands against real radars and real displays."""

import json
import math
from functools import cache

import pytest

from console.cli import main
from core.geometry import from_compass
from core.messages.marine import (
    Level,
    OwnMotion,
    RadarReport,
    Sector,
    SetLevel,
    SetMode,
    SetRange,
    SetTransmit,
)
from core.settings import Settings
from devices.capture.source import Capture
from devices.navico import NavicoDecoder, commands, discovery
from devices.navico.frames import is_frame

# Model, spokes and non-zero cells, as an independent decoder counted them.
COUNTS = {
    "halo_and_0183.pcap": ("HALO24", 6528, 365108),
    "4g-heading.pcap.gz": ("4G", 38176, 4963319),
    "4g-ranges-mixed.pcap.gz": ("4G", 46144, 3275060),
    "br24-ranges-nm.pcap.gz": ("BR24", 103968, 6181476),
    "br24-standby-transmit.pcap.gz": ("BR24", 8480, 425389),
    "halo-velocitytrack-away.pcap.gz": ("HALO24", 20320, 2061293),
    "halo_start_transmit_off.pcap.gz": ("HALO", 5152, 598082),
    "startstop.pcap": ("BR24", 6336, 830167),
    "set_scanning_norm.pcap": ("BR24", 5600, 965363),
    "set_gain_auto.pcap": ("BR24", 1920, 217229),
    "halo_doppler_off_on.pcap.gz": None,
    "halo24-23hrs.pcap.gz": None,
    "br24-power-on.pcapng": None,
}
BR24_RANGES = [50, 75, 100, 231, 463, 926, 1389, 1852, 2778, 3704, 5556, 7408, 11112, 14816]


@pytest.fixture(scope="module")
def traffic(data):
    """All of a capture's radar traffic but its spokes."""

    @cache
    def read(name):
        packets = Capture(data / "captures" / name).packets(Settings())
        return [one for one in packets if one.protocol == "navico" and not is_frame(one.data)]

    return read


def states(packets, port):
    decoder = NavicoDecoder()
    reports = (one for packet in packets for one in decoder.decode(packet))
    return [one.state for one in reports if one.channel.endswith(f":{port}")]


def changes(values):
    values = [value for value in values if value is not None]
    return [value for index, value in enumerate(values) if not index or value != values[index - 1]]


def holds_in_order(packets, datagrams):
    sent = [packet.data for packet in packets]
    return any(sent[index : index + len(datagrams)] == datagrams for index in range(len(sent)))


@pytest.mark.parametrize("name", COUNTS)
def test_info_counts_what_each_capture_holds(data, capsys, name):
    assert main(["info", str(data / "captures" / name), "--json"]) == 0
    radars = json.loads(capsys.readouterr().out)["radars"]
    counts = [(radar["model"], radar["spokes"], radar["nonzero_cells"]) for radar in radars]
    assert counts == ([COUNTS[name]] if COUNTS[name] else [])
    if name == "startstop.pcap":
        assert radars[0]["lost_spokes"] == 161


def test_another_makers_radar_is_named(data, capsys):
    assert main(["info", str(data / "captures" / "garmin_xhd.pcap.gz")]) == 2
    assert "unsupported radar: Garmin" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "command", "halo"),
    [
        ("4g-heading.pcap.gz", SetTransmit(True), False),
        ("4g-heading.pcap.gz", SetTransmit(False), False),
        ("startstop.pcap", SetTransmit(True), False),
        ("halo_start_transmit_off.pcap.gz", SetTransmit(True), True),
        ("halo_start_transmit_off.pcap.gz", SetTransmit(False), True),
        ("set_gain_auto.pcap", SetLevel("gain", Level(161 / 255, auto=True)), False),
        *(("halo_doppler_off_on.pcap.gz", SetMode("doppler", mode), True) for mode in range(3)),
        *(("br24-ranges-nm.pcap.gz", SetRange(metres), False) for metres in BR24_RANGES),
    ],
)
def test_commands_equal_those_of_real_displays(traffic, name, command, halo):
    orders = [packet for packet in traffic(name) if packet.data[1:2] == b"\xc1"]
    orders = [packet for packet in orders if packet.data != commands.KEEP_ALIVE]
    assert holds_in_order(orders, commands.encode(command, halo))


@pytest.mark.parametrize(
    ("name", "halo"), [("4g-heading.pcap.gz", False), ("halo_and_0183.pcap", True)]
)
def test_keep_alives_are_those_of_real_displays(traffic, name, halo):
    sent = {packet.data for packet in traffic(name) if packet.data[1:2] == b"\xc2"}
    assert set(commands.keep_alive(halo)) == sent | {b"\xa0\xc1"}
    assert commands.KEEP_ALIVE in [packet.data for packet in traffic(name)]


def test_the_heading_feed_equals_a_real_one(traffic):
    feeds = [one.data for one in traffic("halo_and_0183.pcap") if one.data.startswith(b"NKOE")]
    heading, course = feeds[0], feeds[2]

    def motion(feed, offset):
        degrees = math.degrees(int.from_bytes(feed[offset : offset + 2], "little") / 10_000)
        time = int.from_bytes(feed[40:48], "little") / 1000
        return OwnMotion(time, from_compass(degrees), from_compass(degrees), 0.0)

    assert commands.course_feed(0x6167, motion(course, 66)) == course
    ours = commands.heading_feed(0x6165, motion(heading, 65))
    assert ours[:69] + ours[71:] == heading[:69] + heading[71:]  # we give no variation


def test_reports_give_the_power(traffic):
    def powers(name, port):
        return changes(state.power for state in states(traffic(name), port))

    assert powers("4g-heading.pcap.gz", 6679) == ["standby", "starting", "transmit", "standby"]
    assert powers("4g-heading.pcap.gz", 6659) == ["standby"]
    assert powers("startstop.pcap", 6679) == ["standby", "transmit", "off"]
    assert powers("br24-standby-transmit.pcap.gz", 6679) == ["standby", "transmit"]


def test_reports_echo_each_command(traffic):
    packets = traffic("br24-ranges-nm.pcap.gz")
    asked = [commands.decode(packet.data) for packet in packets]
    ranges = changes(one.metres for one in asked if isinstance(one, SetRange))
    assert changes(state.range for state in states(packets, 6679))[1:] == ranges

    gains = changes(state.gain for state in states(traffic("set_gain_auto.pcap"), 6679))
    assert gains == [Level(161 / 255), Level(161 / 255, auto=True)]

    packets = traffic("halo_doppler_off_on.pcap.gz")
    last = states(packets, 7064)[-1]
    assert (last.model, last.range, last.power, last.doppler) == ("HALO24", 463, "standby", 0)


def test_reports_give_blank_sectors(traffic):
    state = states(traffic("halo24-23hrs.pcap.gz"), 6517)[-1]
    assert state.blanked[:2] == (Sector(False, 170, 190), Sector(False, 260, 280))


def test_complaint_6_new_firmware_is_the_same_model(traffic):
    """One HALO24, with old firmware and with new."""
    names = ("halo-velocitytrack-away.pcap.gz", "halo_and_0183.pcap")
    assert [states(traffic(name), 7061)[-1].model for name in names] == ["HALO24"] * 2


def test_a_channels_reports_are_paired_with_its_spokes(data):
    decoder, paired = NavicoDecoder(), {}
    for packet in Capture(data / "captures" / "halo_and_0183.pcap").packets(Settings()):
        for one in decoder.decode(packet):
            paired |= {one.state.power: one.radar} if isinstance(one, RadarReport) else {}
    assert paired == {"transmit": "236.6.9.51:7059", "standby": None}


def test_discovery_names_the_addresses_that_the_radar_uses(traffic):
    packets = traffic("halo_start_transmit_off.pcap.gz")
    assert discovery.QUERY in [packet.data for packet in packets]
    radar = next(filter(None, (discovery.parse_reply(packet.data) for packet in packets)))
    assert radar[:2] == ("1509032122", "192.168.0.240")
    groups = [("236.6.7.100", 6132), ("236.6.7.102", 6134), ("236.6.7.101", 6133)]
    assert list(radar.channels["A"]) == groups
    assert radar.channels["B"].reports == ("236.6.7.105", 6137)
