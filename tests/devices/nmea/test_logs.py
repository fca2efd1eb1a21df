"""Real logs, and logs as people save them."""

import json
import math
from collections import Counter

import numpy as np
import pytest

from console.cli import main
from core.alerts import AlertBoard
from core.geometry import length, to_compass, wrap
from core.messages.marine import Fix, GroundTrack, Heading
from core.settings import Settings
from core.stations.bridge.instruments import Instruments
from devices.inputs import open_input
from devices.nmea import NmeaDecoder
from devices.nmea.framer import sentence

# Whether each has position, heading and AIS; and its bad lines by cause.
LOGS = {
    "gofree-merrimac.log": ("PHA", {"wrong checksum": 142}),
    "n2kd-183-merrimac.log": ("H", {}),
    "plaka.log": ("P", {}),
    "stupan.se-10112-tcp.log": ("PHA", {}),
    "Go_to_Guernesey.garbled.txt": (
        "PA",
        {"not a sentence": 1, "no checksum": 1, "wrong checksum": 1},
    ),
    "bundg_zeus_9.log": ("PH", {}),
    "hemi.log": ("PH", {}),
    "skytraq-PX1172RH_DS.log": ("PH", {"not a sentence": 3}),
    "ais-18-27.log": ("A", {"bad AIS message": 69}),  # static reports with a part number of 3
    "mixed.txt": ("PA", {"not a sentence": 2, "no checksum": 1, "wrong checksum": 1}),
    "gatehouse.nmea": ("A", {"wrong checksum": 1}),
}
NOON = 1_717_243_200  # 1 June 2024


def follow(path):
    """The counts; the heading and the position as shown just before and after each report."""
    decoder, settings, headings, positions = NmeaDecoder(), Settings(), [], []
    instruments = Instruments(settings, AlertBoard())
    navigator = instruments.navigator
    for packet in open_input(path).packets(settings):
        for message in decoder.decode(packet) if packet.protocol == "nmea" else ():
            time, at, shown = message.time, None, None
            if isinstance(message, Heading) and navigator.has_heading(time):
                at, shown = navigator.compass.at, headings
            elif isinstance(message, Fix | GroundTrack) and navigator.has_position(time):
                at, shown = navigator.positioner.at, positions
            before = at and at(time)
            instruments.handle(message, settings)
            if at:
                shown.append((before, at(time)))
    return decoder.counts(), np.reshape(headings, (-1, 2)), np.reshape(positions, (-1, 2, 2))


@pytest.mark.parametrize("name", LOGS)
def test_each_log_gives_what_it_holds_without_a_jump(data, name):
    counts, headings, positions = follow(data / "nmea" / name)
    kinds = {"P": "fixes", "H": "headings", "A": "ais_reports"}
    held = "".join(letter for letter, key in kinds.items() if counts[key])
    assert (held, counts["rejected_by_cause"]) == LOGS[name]
    assert np.abs(wrap(np.diff(headings))).max(initial=0) < math.radians(2)
    assert length(np.diff(positions, axis=1)).max(initial=0) < 5  # a second at 10 knots


def test_info_counts_sentences(data, capsys):
    assert main(["info", str(data / "nmea" / "hemi.log"), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    lines = (data / "nmea" / "hemi.log").read_text(encoding="utf-8").splitlines()
    qualities = Counter(line.split(",")[6] for line in lines if line.startswith("$GPGGA"))
    assert (facts["fixes"], facts["headings"], facts["rejected"]) == (qualities["1"], 215 - 211, 0)


def test_complaint_4_a_second_compass_18_degrees_off_is_never_shown(data):
    _, headings, _ = follow(data / "captures" / "halo_and_0183.pcap")
    assert len(headings) > 100
    assert to_compass(headings) == pytest.approx(296, abs=0.3)


@pytest.mark.parametrize(
    "form",
    [
        "2024-06-01T12:00:{second:02d}.000Z {line}",
        "[2024-06-01 14:00:{second:02d}+02:00] {line}",
        "{unix}.000 {line}",
        "{unix}000;N;{line}",
        "{line},{unix}",
        "\\s:pier,c:{unix}*00\\{line}",
        '"2024-06-01 12:00:{second:02d}","{line}"',
        "12:00:{second:02d}.000\t{line}",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_time_stamped_lines_keep_their_times(tmp_path, form, encoding):
    seconds, line = [0, 1, 3, 4], sentence("HEHDT", "10.0", "T").decode().strip()
    text = "\r\n".join(form.format(second=one, unix=NOON + one, line=line) for one in seconds)
    (path := tmp_path / "törn.txt").write_bytes(text.encode(encoding))
    decoder = NmeaDecoder()
    packets = open_input(path).packets(Settings())
    times = [one.time for packet in packets for one in decoder.decode(packet)]
    assert [time % 86_400 for time in times] == [43_200 + one for one in seconds]


def test_a_log_without_line_ends_keeps_its_clock(tmp_path):
    lines = (sentence("GPZDA", f"12000{one}", "01", "06", "2024", "", "") for one in range(3))
    (path := tmp_path / "log").write_bytes(b"".join(map(bytes.strip, lines)))
    assert [one.time - NOON for one in open_input(path).packets(Settings())] == [0, 1, 2]


def test_time_runs_on_through_midnight_and_a_clock_set_back(tmp_path):
    clocks = ["235958", "235959", "000000", "000001", "000000", "000001"]
    lines = (sentence("GPZDA", clock, "01", "06", "2024", "", "") for clock in clocks)
    (path := tmp_path / "log").write_bytes(b"".join(lines))
    steps = np.diff([packet.time for packet in open_input(path).packets(Settings())])
    assert steps == pytest.approx([1, 1, 1, 0.05, 1], abs=1e-3)
