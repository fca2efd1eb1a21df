import json

import pytest

from console.runtime import open_run, play_through
from core.errors import InputError
from core.settings import Settings
from devices.inputs import open_input

HEADER = "time_s,east_m,north_m,own_east_m,own_north_m"


@pytest.fixture
def saved(tmp_path):
    def save(*rows, header=HEADER):
        (path := tmp_path / "plots.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        return path

    return save


def scans(path):
    return [(one.time, json.loads(one.data)) for one in open_input(path).packets(Settings())]


def test_a_repeated_plot_counts_once_and_own_ship_may_stand_in_one_row(saved):
    path = saved("01:00:02.5,1,2,,", "01:00:02.5,3,4,5,6", "01:00:02.5,1,2,,")
    assert scans(path) == [(3602.5, {"positions": [[1, 2], [3, 4]], "own": [5, 6]})]


def test_a_scan_without_own_ship_is_refused_by_its_line(saved):
    with pytest.raises(InputError, match="line 3: no row of this scan has own_east_m"):
        open_input(saved("0,1,2,0,0", "2,1,2,,", "4,1,2,0,0"))


def test_the_missing_columns_are_named(saved):
    with pytest.raises(InputError, match=r"line 2: .* columns own_east_m, own_north_m$"):
        open_input(saved("0,1,2", header="A trial\ntime_s,east_m,north_m"))


def test_times_in_milliseconds_and_a_chart_that_cannot_be_placed_are_pointed_out(saved, tmp_path):
    island = {"type": "Polygon", "coordinates": [[[5, 53], [5.1, 53], [5, 53.1], [5, 53]]]}
    (chart := tmp_path / "land.geojson").write_text(json.dumps(island), encoding="utf-8")
    run = open_run(saved("0,1,2,0,0", "2500,1,2,0,0"), chart)
    list(play_through(run))
    slow, unplaced = run.station.warnings
    assert "is time_s in seconds?" in slow
    assert "chart is not used" in unplaced
