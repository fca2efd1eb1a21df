import pickle
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.messages.marine import (
    Level,
    RadarState,
    Sector,
    SetBlanking,
    SetLevel,
    SetMode,
    SetRange,
    SetTransmit,
)
from devices.navico import NavicoDecoder, commands, discovery
from devices.navico.decoder import navico_source
from devices.navico.frames import CELLS, build_frame, parse_frame
from devices.navico.reports import model_report, parse_model, state_reports
from devices.packets import Packet

SOURCE = navico_source("10.0.0.1", "236.6.7.8", 6678)
STATE = RadarState(
    *("HALO24", True, "transmit", 463.0, Level(0.2), Level(0.3, auto=True), Level(1.0), 2, 1),
    blanked=(Sector(True, 170.5, 190), Sector()),
)
REPLY = discovery.Announcement("1234", "10.0.0.1", discovery.USUAL)


def frame(sequence=0, cells=None):
    cells = np.zeros((32, CELLS), np.uint8) if cells is None else cells
    return build_frame(sequence, 2 * np.arange(32), 800.0, cells)


@pytest.mark.parametrize(
    ("size", "half_cells", "metres"),
    [(3597, 463, 3330.8), (128, 1952, 499.7), (169, 32768, 11075.6), (25465, 512, 26076.2)],
)
def test_reach_comes_from_the_spoke_header(size, half_cells, metres):
    header = bytearray(24)
    header[6:8], header[12:14] = size.to_bytes(2, "little"), half_cells.to_bytes(2, "little")
    header[8:12] = bytes([0, 4, 0, 0x48])  # a quarter turn from the bow; heading south, true
    (parsed,) = parse_frame(bytes([1, 0, 0, 0, 0, 1, 0, 2]) + header + b"\x21" * 512)
    assert parsed.reach == pytest.approx(metres, abs=0.1)
    assert (parsed.angles[0], parsed.headings[0]) == pytest.approx((-np.pi / 2, -np.pi / 2))
    assert not parsed.magnetic
    assert parsed.cells[0, :4].tolist() == [1, 2, 1, 2]


def test_a_built_frame_reads_back():
    cells = np.random.default_rng(1).integers(0, 16, (32, CELLS), np.uint8)
    (parsed,) = parse_frame(frame(4090, cells))
    assert (parsed.cells == cells).all()
    assert (parsed.sequence, parsed.reach) == (4090, pytest.approx(800, abs=0.2))


@pytest.mark.parametrize(
    ("frames", "lost"), [([126, 127, 0, 1], 0), ([0, 1, 4], 64), ([0, 2, 1, 3], 0), ([127, 1], 32)]
)
def test_loss_is_counted_by_sequence(frames, lost):
    decoder = NavicoDecoder()
    for number in frames:
        decoder.decode(Packet(0.0, SOURCE, frame(32 * number)))
    assert decoder.counts()["radars"][0]["lost_spokes"] == lost


@pytest.mark.parametrize(
    ("command", "halo", "datagrams"),
    [
        (SetLevel("sea", Level(0.2, auto=True)), False, ["06c1 02000000 01000000 33"]),
        (SetLevel("rain", Level(1.0)), True, ["06c1 04000000 00000000 ff"]),
        (SetLevel("sea", Level(0.4)), True, ["11c1 00 00 00 01", "11c1 00 28 28 02"]),
        (SetLevel("sea", Level(0.4, auto=True)), True, ["11c1 01 00 00 01", "11c1 01 00 f6 04"]),
        (SetMode("interference", 2), False, ["08c1 02"]),
        (SetRange(1852), False, ["03c1 58480000"]),
        (SetTransmit(False), True, ["00c1 01", "01c1 00"]),
        (
            SetBlanking(1, Sector(True, 170, 190)),
            True,
            ["0dc1 01000000 01", "c0c1 01000000 01 a406 6c07"],
        ),
    ],
)
def test_commands_have_their_documented_bytes_and_read_back(command, halo, datagrams):
    encoded = commands.encode(command, halo)
    assert encoded == [bytes.fromhex(one) for one in datagrams]
    assert list(filter(None, map(commands.decode, encoded))) == [command]


@given(st.binary(max_size=20))
def test_reports_read_back_whatever_newer_firmware_appends(extra):
    decoder = NavicoDecoder()
    for report in (model_report(16), *state_reports(STATE)):
        messages = decoder.decode(Packet(0.0, SOURCE, report + extra))
    assert messages[0].state == STATE


def test_a_future_model_gets_a_halos_commands():
    assert parse_model(model_report(23))[::2] == ("unknown", True)


def test_a_discovery_reply_reads_back_and_cannot_point_at_a_host():
    assert discovery.parse_reply(discovery.build_reply(REPLY)) == REPLY
    aimed = discovery.USUAL["A"]._replace(commands=("127.0.0.1", 9))
    assert not discovery.parse_reply(discovery.build_reply(REPLY._replace(channels={"A": aimed})))


def test_damaged_datagrams_never_raise_and_memory_stays_bounded():
    luck, decoder = random.Random(7), NavicoDecoder()
    seeds = [frame()[:1100], model_report(16), discovery.build_reply(REPLY), *state_reports(STATE)]
    seeds += commands.encode(SetBlanking(0, Sector()), True)
    for _ in range(3000):
        data = bytearray(luck.choice(seeds))
        for _ in range(luck.randrange(6)):
            data[luck.randrange(min(len(data), 40))] = luck.randrange(256)
        data = bytes(data[: luck.choice([None, luck.randrange(len(data))])])
        source = navico_source(f"10.0.0.{luck.randrange(3)}", "236.6.7.8", luck.randrange(200))
        decoder.decode(Packet(0.0, source, data))
        discovery.parse_reply(data)
        commands.decode(data)
    assert decoder.counts()["radars"]
    assert len(pickle.dumps(decoder)) < 60_000
