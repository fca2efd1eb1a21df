import gzip
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from core.geometry import Pose
from core.messages import Notice
from core.messages.robot import (
    Detection,
    Drive,
    Gas,
    Halt,
    Landmarks,
    Objects,
    Odometry,
    PoseFix,
    Sighting,
    Wind,
)
from core.settings import Settings
from devices.packets import Packet
from devices.robot import RobotDecoder, encode, read_command
from devices.robot.lines import TYPES
from devices.robot.log import RobotLog

SAMPLE = b"""{"t": 1.20, "type": "odometry", "v": 0.2, "w": 0.01}
{"t": 1.25, "type": "landmarks", "seen": [{"id": 7, "range": 2.1, "bearing": -0.3}, {"range": 1, "bearing": 0}]}
{"t": 1.30, "type": "pose", "x": 1.0, "y": 2.0, "heading": 0.5}
{"t": 1.35, "type": "objects", "frame": "map", "seen": [{"position": [1.0, 0.2], "class": {"cup": 0.8}}]}
{"t": 1.40, "type": "wind", "toward": 0.8}
{"t": 1.40, "type": "gas", "value": 0.37}
"""  # noqa: E501
MESSAGES = [
    Odometry(1.2, 0.2, 0.01),
    Landmarks(1.25, (Sighting(2.1, -0.3, 7), Sighting(1.0, 0.0))),
    PoseFix(1.3, Pose(1.0, 2.0, 0.5)),
    Objects(1.35, (Detection((1.0, 0.2), classes={"cup": 0.8}),), "map"),
    Wind(1.4, 0.8),
    Gas(1.4, 0.37),
]


def read_log(path):
    decoder = RobotDecoder()
    return [one for packet in RobotLog(path).packets(Settings()) for one in decoder.decode(packet)]


def times_of(arrivals):
    decoder = RobotDecoder()
    packets = (Packet(arrival, "robot", encode(Gas(stamp, 0.0))) for stamp, arrival in arrivals)
    return [decoder.decode(packet)[0].time for packet in packets]


@pytest.mark.parametrize(
    "content",
    [
        SAMPLE,
        b"".join(map(encode, MESSAGES)),
        gzip.compress(SAMPLE),
        SAMPLE.replace(b"}]", b"},]").replace(b"wind", b"Wind"),
        SAMPLE.replace(b"\n", b"\r\n").decode().encode("utf-16"),
        b"# a note\n\n" + SAMPLE.replace(b'{"t"', b'12:00:01.5 -> {"t"').rstrip(),
    ],
    ids=["plain", "encoded", "gzip", "sloppy", "windows", "serial monitor"],
)
def test_a_log_reads_alike_however_it_was_saved(tmp_path, content):
    (tmp_path / "log").write_bytes(content)
    assert read_log(tmp_path / "log") == MESSAGES


@given(st.lists(st.integers(0, len(SAMPLE))))
def test_a_stream_may_be_cut_anywhere_and_sources_do_not_mix(cuts):
    decoder, found, edges = RobotDecoder(), [], [0, *sorted(cuts), len(SAMPLE)]
    for start, end in zip(edges, edges[1:], strict=False):  # noqa: RUF007
        found += decoder.decode(Packet(5.0, "robot/a", SAMPLE[start:end]))
        decoder.decode(Packet(5.0, "robot/b", b'{"t":'))
    assert list(map(type, found)) == list(map(type, MESSAGES))


def test_beams_without_a_return():
    line = b'{"t":0,"type":"scan","angle_min":0,"angle_step":1,"range_max":30,"ranges":[1.5,null,0,30,nan,inf,-1]}'  # noqa: E501
    (scan,) = RobotDecoder().decode(Packet(0.0, "robot", line))
    assert scan.points().tolist() == [[1.5, 0.0]]
    (again,) = RobotDecoder().decode(Packet(0.0, "robot", encode(scan)))
    np.testing.assert_array_equal(again.ranges, scan.ranges)


def test_what_is_not_understood_is_counted_and_told_once():
    decoder = RobotDecoder()
    text = b'{"t":1,"type":"battery"}\n{"t":1,"type":"gas","value":1,"unit":"ppm"}\n{"t":1,"type":"odometry","v":1}\n'  # noqa: E501
    notices = [
        one.text for one in decoder.decode(Packet(1, "robot", 3 * text)) if isinstance(one, Notice)
    ]
    assert len(notices) == 2
    assert "'battery'" in notices[0]
    assert "message 3" in notices[1]
    assert "field w" in notices[1]
    counts = {"messages": {"gas": 3}, "unknown_types": 3, "unknown_fields": 3, "rejected": 3}
    assert decoder.counts() == {"robot": counts}


NAMES = "t v w x y heading seen range bearing id position ranges range_max value toward visible"
junk = st.recursive(
    st.none() | st.floats() | st.integers() | st.sampled_from(["nan", "1", "inf", ""]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(NAMES.split()), inner),
    max_leaves=8,
)


@given(
    st.sampled_from(sorted(TYPES)),
    st.dictionaries(st.sampled_from(NAMES.split()), junk),
    st.binary(),
)
def test_nothing_raises_and_the_next_line_is_read(kind, fields, noise):
    text = json.dumps({"type": kind} | fields).encode() + b"\n" + noise + b"\n"
    found = RobotDecoder().decode(Packet(0.0, "robot", text + b'{"type":"gas","value":2}\n'))
    assert found[-1] == Gas(0.0, 2.0)


def test_commands():
    assert json.loads(encode(Drive(0.1, 0.0))) == {"type": "drive", "v": 0.1, "w": 0.0}
    assert json.loads(encode(Halt())) == {"type": "stop"}
    assert [read_command(encode(one)) for one in (Drive(0.1, -0.5), Halt())] == [
        Drive(0.1, -0.5),
        Halt(),
    ]
    assert read_command(b'{"type": "drive", "v": "fast"}') is None


def test_a_backlog_keeps_its_age():
    backlog = [(stamp, 1020.0) for stamp in range(11, 21)]
    assert times_of([(10, 1010.0), *backlog]) == pytest.approx(list(range(1010, 1021)), abs=0.03)


def test_a_restarted_or_slow_clock_is_followed():
    restarted = [(500, 1000.0), *((step / 10, 1003 + step / 10) for step in range(8))]
    assert times_of(restarted)[-1] == pytest.approx(1003.7)
    assert times_of([(0.995 * second, second) for second in range(2000)])[-1] == pytest.approx(1999)


def test_a_log_with_a_late_line_a_wild_stamp_and_a_restart(tmp_path):
    stamps = [100, 100.5, 100.2, 101, 9e9, *np.arange(102, 110).tolist(), *range(9)]
    (tmp_path / "log").write_bytes(b"".join(encode(Gas(stamp, 0.0)) for stamp in stamps))
    times = [one.time for one in read_log(tmp_path / "log") if isinstance(one, Gas)]
    assert times[:4] == [100, 100.5, 100.2, 101]
    assert times[5:13] == list(range(102, 110))
    assert times[17:] == pytest.approx(113.1 + np.arange(5))  # once the restart is proven


def test_a_file_without_messages_is_refused(tmp_path):
    (tmp_path / "log").write_bytes(b'{"type": "gas", "value": 1}\n')
    with pytest.raises(InputError, match="log: line 1: no robot link message"):
        RobotLog(tmp_path / "log")
