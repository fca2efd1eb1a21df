import contextlib
import gzip
import random
import socket
import struct

import dpkt
import numpy as np
import pytest

from core.errors import InputError
from core.settings import Settings
from devices.capture.source import Capture
from devices.navico.frames import build_frame
from devices.nmea.framer import sentence

FRAME = build_frame(0, 2 * np.arange(32), 500.0, np.full((32, 1024), 3, np.uint8))
HEADING = sentence("HEHDT", "12.5", "T")
ETHERNET = bytes(12) + b"\x08\x00"


def ip(payload, protocol=17, to="236.6.7.8", number=1):
    """The packets that carry a payload, fragmented as on Ethernet."""
    for start in range(0, len(payload), 1480):
        piece, more = payload[start : start + 1480], start + 1480 < len(payload)
        ends = socket.inet_aton("10.0.0.2"), socket.inet_aton(to)
        flags = start // 8 | more << 13
        yield (
            struct.pack(
                ">BBHHHBBH4s4s", 0x45, 0, 20 + len(piece), number, flags, 9, protocol, 0, *ends
            )
            + piece
        )


def udp(data, port=6678, **how):
    return list(ip(bytes(dpkt.udp.UDP(sport=1, dport=port, ulen=8 + len(data), data=data)), **how))


def tcp(sequence, data):
    return next(
        ip(
            bytes(dpkt.tcp.TCP(sport=10110, dport=4000, seq=sequence, flags=16, data=data)),
            6,
            "10.0.0.3",
        )
    )


def write(path, packets, writer=dpkt.pcap.Writer, link=1, prefix=ETHERNET, times=None):
    with path.open("wb") as file:
        output = writer(file, snaplen=65535, linktype=link)
        for number, packet in enumerate(packets):
            output.writepkt(prefix + packet, times[number] if times else 100 + number / 1000)
    return path


def read(path):
    return list(Capture(path).packets(Settings()))


@pytest.mark.parametrize("writer", [dpkt.pcap.Writer, dpkt.pcapng.Writer])
@pytest.mark.parametrize("packed", [False, True])
def test_fragments_in_any_order_make_one_frame(tmp_path, writer, packed):
    pieces = udp(FRAME)
    random.Random(1).shuffle(pieces)
    path = write(tmp_path / "misleading.txt", pieces, writer)
    if packed:
        path.write_bytes(gzip.compress(path.read_bytes()))
    assert [(one.source, one.data) for one in read(path)] == [
        ("navico/10.0.0.2>236.6.7.8:6678", FRAME)
    ]


@pytest.mark.parametrize(
    ("link", "prefix"),
    [
        (1, bytes(12) + b"\x81\x00\x00\x05\x08\x00"),
        (113, bytes(14) + b"\x08\x00"),
        (101, b""),
        (0, b"\x02\0\0\0"),
    ],
)
def test_other_link_layers(tmp_path, link, prefix):
    path = write(tmp_path / "a", udp(HEADING, 10110, to="10.0.0.255"), link=link, prefix=prefix)
    assert [one.data for one in read(path)] == [HEADING]


def test_a_lost_fragment_loses_its_frame_alone(tmp_path):
    assert len(read(write(tmp_path / "a", udp(FRAME)[1:] + udp(FRAME, number=2)))) == 1


def test_tcp_is_put_in_order_without_repeats_across_the_wrap(tmp_path):
    stream, start = HEADING * 4, 2**32 - 30
    parts = [(0, 25), (40, len(stream)), (25, 45), (0, 25)]
    path = write(tmp_path / "a", [tcp((start + a) % 2**32, stream[a:b]) for a, b in parts])
    assert b"".join(one.data for one in read(path)) == stream


def test_a_clock_that_is_set_back_is_reported_and_time_runs_on(tmp_path):
    packets = read(write(tmp_path / "a", udp(HEADING, to="10.0.0.9") * 3, times=[500, 100, 101]))
    assert [(one.time, one.protocol) for one in packets] == [
        (500, "nmea"),
        (500, "notice"),
        (500, "nmea"),
        (501, "nmea"),
    ]


def test_a_cut_capture_gives_what_it_has_and_says_so(tmp_path):
    path = write(tmp_path / "a", udp(FRAME) + udp(FRAME, number=2))
    path.write_bytes(gzip.compress(path.read_bytes(), 0)[:-3000])
    frame, notice = read(path)
    assert frame.data == FRAME
    assert b"cut short" in notice.data


def section(order, interfaces, packets):
    """pcapng, from (link type, resolution) and (interface, ticks, frame)."""

    def block(kind, layout, *values, tail=b""):
        body = struct.pack(order + layout, *values) + tail + bytes(-len(tail) % 4)
        size = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + size + body + size

    blocks = [block(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)]
    blocks += [block(1, "H6xHHB3x4x", link, 9, 1, power) for link, power in interfaces]
    for number, ticks, frame in packets:
        sizes = len(frame), len(frame)
        blocks.append(block(6, "5I", number, *divmod(ticks, 2**32), *sizes, tail=frame))
    return b"".join(blocks)


def test_each_interface_and_section_has_its_own_link_type_and_clock(tmp_path):
    (line,) = udp(HEADING, 10110, to="10.0.0.255")
    packets = [(0, 99 * 10**6, b"usb"), (1, 100 * 10**9, ETHERNET + line), (2, 101 * 2**10, line)]
    first = section("<", [(220, 6), (1, 9), (101, 0x80 | 10)], packets)
    (tmp_path / "a").write_bytes(first + section(">", [(101, 3)], [(0, 102_000, line)]))
    notice, *lines = read(tmp_path / "a")
    assert b"link type 220" in notice.data
    assert [(one.time, one.data) for one in lines] == [(time, HEADING) for time in (100, 101, 102)]


@pytest.mark.parametrize("writer", [dpkt.pcap.Writer, dpkt.pcapng.Writer])
def test_a_capture_that_ends_within_a_packet_says_so(tmp_path, writer):
    path = write(tmp_path / "a", udp(FRAME) + udp(FRAME, number=2), writer)
    path.write_bytes(path.read_bytes()[:-100])
    assert [one.data for one in read(path)] == [FRAME, b"a is cut short or damaged after packet 23"]


def test_a_short_snap_length_is_named_as_the_cause(tmp_path):
    frames = [ETHERNET + piece for piece in udp(FRAME)]
    records = [struct.pack("<4I", 100, 0, 96, len(frame)) + frame[:96] for frame in frames]
    (tmp_path / "a").write_bytes(write(tmp_path / "a", []).read_bytes() + b"".join(records))
    with pytest.raises(InputError, match="snap length"):
        Capture(tmp_path / "a")


@pytest.mark.parametrize(
    ("port", "cause"), [(50102, "unsupported radar: Garmin"), (53, "no Navico radar or NMEA")]
)
def test_a_capture_with_nothing_of_ours_is_refused(tmp_path, port, cause):
    with pytest.raises(InputError, match=cause):
        Capture(write(tmp_path / "a", udp(bytes(40), port, to="239.254.2.0")))


@pytest.mark.parametrize("writer", [dpkt.pcap.Writer, dpkt.pcapng.Writer])
def test_random_damage_is_read_or_refused(tmp_path, writer):
    packets = [*udp(HEADING, to="10.0.0.9"), tcp(5, HEADING), *udp(FRAME[:3300])] * 2
    clean, chance, read_some = (
        write(tmp_path / "a", packets, writer).read_bytes(),
        random.Random(7),
        0,
    )
    for _ in range(300):
        damaged = bytearray(clean[: chance.randrange(len(clean) // 2, len(clean) + 1)])
        for _ in range(chance.randrange(1, 8)):
            damaged[chance.randrange(400)] = chance.choice([0, 255, chance.randrange(256)])
        (tmp_path / "b").write_bytes(damaged)
        with contextlib.suppress(InputError):
            read_some += bool(read(tmp_path / "b"))
    assert read_some > 100
