import math

import numpy as np
import pytest
import shapely

from core.errors import InputError
from core.geometry import Pose, wrap
from core.settings import Settings
from devices.simulators.odour import open_room
from devices.simulators.odour_field import read_field
from resources import FOLDER

ROOM = FOLDER / "rooms" / "two-pillars.geojson"
HEADER = "x_m,y_m,u_mps,v_mps,gas_1,gas_2\n"


@pytest.fixture
def field(tmp_path):
    """A wind to the north where x < 1, and calm beyond; the gas is x, or twice that."""
    rows = (
        f"{x:.1f},{y:.1f},0,{0.2 if x < 1 else 0.02},{x:.1f},{2 * x:.1f}\n"
        for x in np.arange(0, 2.6, 0.1)
        for y in np.arange(0, 2.4, 0.1)
    )
    path = tmp_path / "field.csv"
    path.write_text(HEADER + "".join(rows), encoding="utf-8")
    return path


def begin(field, start=(0.4, 1.8, 0.0), **values):
    simulator = open_room(ROOM)
    next(
        simulator.packets(
            Settings().changed({"odour": {"field": str(field), "start": start, **values}})
        )
    )
    return simulator


def read(simulator, count):
    winds, gases = zip(*(simulator.sense(0.0) for _ in range(count)), strict=True)
    return np.array([one.toward for one in winds]), np.array([one.value for one in gases])


def test_the_vane_has_the_stated_error_and_the_sensors_are_on_the_front_rim(field):
    simulator = begin(field, (0.4, 1.8, math.pi), gas_column="Gas 2")
    toward, gas = read(simulator, 2000)
    errors = np.degrees(wrap(toward + math.pi / 2))
    assert np.median(np.abs(errors)) / 0.6745 == pytest.approx(21, abs=1.5)
    assert np.mean(np.abs(errors) > 90) == pytest.approx(0.025, abs=0.01)
    assert 0.3 <= simulator.gain <= 3
    assert gas.mean() / simulator.gain == pytest.approx(2 * 0.3, rel=0.01)
    assert gas.std() / gas.mean() == pytest.approx(0.05, rel=0.1)


def test_the_vane_is_random_in_a_calm(field):
    assert abs(np.exp(1j * read(begin(field, (2.0, 1.8, 0.0)), 500)[0]).mean()) < 0.12


def test_the_gas_sensor_rises_in_2_s_and_falls_in_8(field, monkeypatch):
    monkeypatch.setattr("devices.simulators.odour.GAS_NOISE", 0.0)
    simulator = begin(field)
    read(simulator, 1)
    simulator.body.pose = Pose(1.4, 1.8, 0.0)
    assert read(simulator, 200)[1][9] / simulator.gain == pytest.approx(1.5 - 1 / math.e)
    simulator.body.pose = Pose(0.4, 1.8, 0.0)
    assert read(simulator, 40)[1][-1] / simulator.gain == pytest.approx(0.5 + 1 / math.e)


def test_without_a_start_the_robot_stands_clear_of_everything(field):
    simulator = open_room(ROOM)
    next(simulator.packets(Settings().changed({"odour.field": str(field)})))
    assert simulator.room.floor().buffer(-0.4).intersects(shapely.Point(simulator.body.pose[:2]))


def test_a_field_as_a_spreadsheet_saves_it(field, tmp_path):
    other = tmp_path / "other.csv"
    text = field.read_text(encoding="utf-8").replace(",", ";").replace(".", ",").upper()
    other.write_text(text + "9;9;;;;\n", encoding="utf-16", newline="\r\n")
    assert read_field(other).at((0.33, 0.77)) == pytest.approx([0, 0.2, 0.33])


@pytest.mark.parametrize(
    ("text", "values", "cause"),
    [
        ("x_m,y_m\n1,2\n", {}, "line 1: no header"),
        ("x_m,y_m,u_mps,v_mps\n1,2,3,4\n", {}, "no gas column"),
        (HEADER, {}, "0 rows"),
        (HEADER + "0,0,0,0,x,0\n", {}, "line 2: gas_1"),
        (HEADER + "0,0,0,0,1,0\n0,0,0,0,2,0\n", {}, "line 3: other values"),
        (HEADER + "9,9,0,0,1,0\n9,8,0,0,1,0\n8,9,0,0,1,0\n8,8,0,0,1,0\n", {}, "does not cover"),
        (None, {"gas_column": "gas_9"}, "'gas_9'.*gas_1, gas_2"),
        (None, {"start": (1.3, 1.3, 0)}, "odour.start.*not on the floor"),
    ],
)
def test_bad_input_is_named(field, text, values, cause):
    if text is not None:
        field.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        begin(field, **values)


def test_a_room_needs_a_field():
    with pytest.raises(InputError, match=r"odour\.field"):
        next(open_room(ROOM).packets(Settings()))
