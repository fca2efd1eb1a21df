import math
import pickle
import random
from functools import reduce

import numpy as np
import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.geometry import KNOT, from_compass, to_compass
from core.messages.marine import (
    AisReport,
    Fix,
    GroundTrack,
    Heading,
    RateOfTurn,
    RouteReport,
    TargetReport,
    TimeOfDay,
    Variation,
)
from devices.nmea import NmeaDecoder, output
from devices.packets import Packet

RMC = "GPRMC,120000,A,4730.000,N,00915.000,W,10.0,90.0,010624,2.0,W,A"
STATIC = [
    "AIVDM,2,1,1,A,55?MbV02;H;s<HtKR20EHE:0@T4@Dn2222222216L961O5Gf0NSQEp6ClRp8,0",
    "AIVDM,2,2,1,A,88888888880,2",
]
BODIES = [
    RMC,
    "GPGGA,120000,4730.000,S,00915.000,E,1,08,0.9,5.0,M,46.9,M,,",
    "GNGNS,120000,4730.000,S,00915.000,E,AN,08,0.9,5.0,46.9,,",
    "IIGLL,4730.000,S,915.000,E,120000,A,A",
    "HCHDG,100.0,1.0,W,3.0,E",
    "HEHDT,10.0,T",
    "GPVTG,180.0,T,,M,2.0,N,,K,A",
    "TIROT,60.0,A",
    "GPZDA,010203.50,01,06,2024,,",
    "AIVDM,1,1,,A,13HOI:0P0000VOHLCnHQKwvL05Ip,0",
    *STATIC,
]


def line(body):
    start = "!" if "AIVD" in body else "$"
    return f"{start}{body}*{reduce(lambda a, b: a ^ b, body.encode(), 0):02X}\r\n".encode()


def read(*pieces, decoder=None):
    decoder = decoder or NmeaDecoder()
    return [one for data in pieces for one in decoder.decode(Packet(0.0, "nmea/x", data))]


def test_rmc_gives_position_variation_and_track():
    fix, variation, track = read(line(RMC))
    assert fix == Fix(0.0, "GP x", 47.5, -9.25)
    assert variation == Variation(0.0, pytest.approx(math.radians(2)))  # west: anticlockwise
    assert track.velocity == pytest.approx((10 * KNOT, 0), abs=1e-9)


@pytest.mark.parametrize("body", BODIES[1:4])
def test_other_position_sentences(body):
    assert [(one.lat, one.lon) for one in read(line(body))] == [(-47.5, 9.25)]


@pytest.mark.parametrize(
    ("body", "degrees", "magnetic"),
    [
        ("HEHDT,10.0,T", 10, False),
        ("GNTHS,359.9,A", 359.9, False),
        ("04HDM,20.0,M", 20, True),
        ("HCHDG,100.0,1.0,W,3.0,E", 99, True),
        ("VWVHW,,T,30.0,M,5.0,N,,K", 30, True),
    ],
)
def test_heading_sentences(body, degrees, magnetic):
    heading = read(line(body))[-1]
    assert (to_compass(heading.angle), heading.magnetic) == (pytest.approx(degrees), magnetic)


def test_track_turn_and_clock():
    assert read(*map(line, BODIES[6:9])) == [
        GroundTrack(0.0, "GP x", pytest.approx((0, -2 * KNOT), abs=1e-9)),
        RateOfTurn(0.0, pytest.approx(-math.radians(1))),
        TimeOfDay(0.0, 3723.5),
    ]


@pytest.mark.parametrize(
    "body",
    [
        RMC.replace(",A,", ",V,"),
        "GPRMC,120000,A,,,,,,,010624,,,A",
        "GPGGA,120000,4730.000,S,00915.000,E,0,00,,,M,,M,,",
        "GNGNS,120000,4730.000,S,00915.000,E,NN,08,0.9,5.0,46.9,,",
        "GPGGA,120000,4730.000,S,00915.000,E,6,00,,,M,,M,,",
        "GPGLL,4730.000,N,00915.000,E,120000,A,M",
        "GNGNS,120000,4730.000,S,00915.000,E,EN,08,0.9,5.0,46.9,,",
        "GPGLL,9930.000,N,00915.000,E,120000,A,A",
        "HEHDT,,T",
        "HEHDT,nan,T",
        "HEHDT,400,T",
        "GNTHS,10.0,V",
        "TIROT,5.0,V",
        STATIC[1],
    ],
)
def test_void_and_impossible_values_give_nothing(body):
    assert read(line(body)) == []


def test_own_ship_is_no_target_once_her_transponder_has_named_her():
    heard, other = line(BODIES[9]), map(line, STATIC)
    own = line(BODIES[9].replace("VDM", "VDO"))
    assert [one.name for one in read(heard, own, heard, *other)] == [None, "EVER DIADEM"]


def test_a_talker_without_checksums_is_pointed_out_once():
    (notice,) = read(*[b"$HEHDT,10.0,T\r\n"] * 50)
    assert "navigation.need_checksum" in notice.text


def test_ais_parts_are_joined_across_other_sentences():
    heading, ship = read(line(STATIC[0]), line("HEHDT,1,T"), line(STATIC[1]))
    assert isinstance(heading, Heading)
    assert ship == AisReport(0.0, 351759000, name="EVER DIADEM", length=295.0)


def test_a_missing_checksum_is_accepted_by_setting_and_a_wrong_one_never():
    strict, lax = NmeaDecoder(), NmeaDecoder(need_checksum=False)
    lines = b"$HEHDT,10.0,T\r\n$HEHDT,10.0,T*00\r\nnoise\r\n" + line("HEHDT,x,T")
    assert (len(read(lines, decoder=strict)), len(read(lines, decoder=lax))) == (0, 1)
    causes = ["no checksum", "wrong checksum", "not a sentence", "bad field"]
    assert strict.counts()["rejected_by_cause"] == dict.fromkeys(causes, 1)


@given(st.lists(st.integers(1, 90), max_size=30))
def test_a_stream_reads_the_same_however_it_is_cut(sizes):
    stream = b"".join(b"\\s:a*1F\\" + line(body) for body in BODIES)
    cuts, whole, cut = [0, *np.cumsum(sizes).tolist(), None], NmeaDecoder(), NmeaDecoder()
    pieces = [stream[cuts[index] : cuts[index + 1]] for index in range(len(cuts) - 1)]
    assert read(*pieces, decoder=cut) == read(stream, decoder=whole)
    assert cut.counts() == whole.counts()
    assert cut.counts()["rejected"] == 0


def test_damaged_sentences_never_raise_or_give_impossible_values():
    luck, decoder = random.Random(3), NmeaDecoder()
    junk = ["", "-", ".", "nan", "inf", "1e999", "9" * 40, "-1", "0", "N", "_", "9999.99", "w"]
    for _ in range(4000):
        fields = luck.choice(BODIES).split(",")
        place = luck.randrange(1, len(fields))
        fields[place] = luck.choice([*junk, fields[place][: luck.randrange(20)]])
        data = line(",".join(fields[: luck.choice([None, None, luck.randrange(2, 9)])]))
        for message in read(luck.choice([data] * 9 + [luck.randbytes(200)]), decoder=decoder):
            values = [getattr(message, name) for name in message.__struct_fields__]
            assert all(math.isfinite(one) for one in values if isinstance(one, float))
            assert abs(getattr(message, "lat", 0) or 0) <= 90.001
    read(b"$" + b"A" * 1_000_000, decoder=decoder)
    assert decoder.counts()["fixes"]
    assert len(pickle.dumps(decoder)) < 10_000


def parsed(report):
    lines = output.encode(report).decode("ascii").splitlines()
    assert all(len(one) <= 80 for one in lines)
    return [pynmea2.parse(one, check=True) for one in lines]


def target(name="", place=(-47.5, 9.25), lost=False):
    motion = (926.0, from_compass(45.0), 10 * KNOT, from_compass(270.0), 185.2, -9e9)
    return TargetReport(7, name, lost, 3723.0, *motion, place is not None, place)


def test_an_independent_library_reads_our_targets():
    ttm, tll = parsed(target("MOEWE"))
    numbers = (ttm.distance, ttm.bearing, ttm.speed, ttm.cog, ttm.dist_cpa, ttm.time_cpa)
    assert list(map(float, numbers)) == [0.5, 45, 10, 270, 0.1, -99.9]
    assert (ttm.target_number, ttm.brg_ref, ttm.name, ttm.status) == (7, "T", "MOEWE", "T")
    assert (tll.latitude, tll.longitude, tll.target_name) == (-47.5, 9.25, "MOEWE")
    assert ttm.timestamp.strftime("%H%M%S") == "010203"
    (relative,) = parsed(target(place=None, lost=True))
    assert (relative.brg_ref, relative.cog_unit, relative.status) == ("R", "R", "L")


@given(st.text("A,*$!\\^~\r\né<", max_size=30))
def test_a_name_stays_one_plain_field(name):
    ttm, tll = parsed(target(name))
    assert (len(ttm.data), len(tll.data)) == (15, 9)
    assert set(ttm.data[10]) <= set("A< ")


def test_an_independent_library_reads_our_route():
    places = np.column_stack([np.linspace(47, 47.1, 11), np.linspace(-0.05, 0.05, 11)])
    *points, first, second = parsed(RouteReport(places))
    for one, place in zip(points, places, strict=True):
        lat, lon = pynmea2.dm_to_sd(one.lat), pynmea2.dm_to_sd(one.lon)
        assert (lat, -lon if one.lon_dir == "W" else lon) == pytest.approx(place, abs=1e-6)
    assert first.waypoint_list + second.waypoint_list == [one.waypoint_id for one in points]
    assert [one.waypoint_list for one in parsed(RouteReport(places[:0]))] == [[]]
