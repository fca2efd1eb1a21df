from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.errors import InputError
from devices.gpx import read_route, route_text, track_text

SAMPLE = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="A plotter" xmlns="http://www.topografix.com/GPX/1/1">
  <wpt lat="1" lon="1"/>
  <rte><name>Über & zurück</name>
    <rtept lat="47.66" lon="9.18"><name>A</name></rtept>
    <rtept lon="9.20" lat="47.67"/>
  </rte>
  <rte><rtept lat="2" lon="2"/></rte>
</gpx>
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "route.gpx").write_bytes(text.encode(encoding))
        return read_route(tmp_path / "route.gpx")

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [SAMPLE, "\r\n" + SAMPLE.replace("47.66", "47,66"), SAMPLE[:-20]])
def test_the_first_route_is_read_however_it_was_saved(read, text, encoding):
    assert read(text, encoding).tolist() == [[47.66, 9.18], [47.67, 9.20]]


def test_a_track_is_thinned_to_its_corners_even_if_cut_short(read):
    east = [(54.0, 10 + step / 1e4) for step in range(100)]
    north = [(54 + step / 1e4, 10.01) for step in range(101)]
    text = track_text("Out", np.array(east + north), 1.7e9 + np.arange(201))
    assert "<time>2023-11-14T22:13:20.000Z</time>" in text
    assert read(text).tolist() == [[54, 10], [54, 10.01], [54.01, 10.01]]
    assert read(text[: text.rindex("<trkpt") + 12])[-1].tolist() == [54.0099, 10.01]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAMPLE.replace("47.67", "97"), "line 6: lat is '97'"),
        (SAMPLE.replace('lon="9.18"', ""), "line 5: lon is ''"),
        (SAMPLE.replace("</name></rtept>", "</rtept>"), "line 5: not valid XML"),
        (SAMPLE[: SAMPLE.index("<rtept lon")], "ends in the middle of the route"),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx/>', "entity"),
        ("<gpx/>", "no route"),
        ("lat,lon", "not GPX"),
    ],
)
def test_a_bad_file_is_refused_with_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"route.gpx: .*{message}"):
        read(text)


@given(st.text(), st.lists(st.tuples(st.floats(-90, 90), st.floats(-180, 180)), min_size=1))
def test_a_written_route_is_well_formed_whatever_its_name(name, places):
    points = ElementTree.fromstring(route_text(name, np.array(places))).findall("{*}rte/{*}rtept")
    written = [(float(point.get("lat")), float(point.get("lon"))) for point in points]
    assert np.array(written) == pytest.approx(np.array(places), abs=1e-7)
