import numpy as np
import pytest
import shapely

from core.earth import LocalFrame
from core.messages.maps import Chart
from core.radar.coast import Coast


@pytest.mark.parametrize("is_water", [False, True])
def test_a_chart_holds_across_the_date_line(is_water):
    frame = LocalFrame(-16.8, 179.99)
    halves = shapely.box(179.9, -17, 180, -16.6) | shapely.box(-180, -17, -179.9, -16.6)
    coast = Coast(Chart(0.0, halves, is_water), frame, np.zeros(2))
    places = frame.to_local(np.full(3, -16.8), np.array([179.95, -179.95, -179.8]))
    assert coast.afloat(places, 0.0).tolist() == [is_water, is_water, not is_water]
