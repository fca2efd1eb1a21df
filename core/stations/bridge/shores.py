"""The land that the bridge knows: the chart, and the shore that the radar has learnt."""

import shapely

from core.earth import LocalFrame
from core.geometry import Floats
from core.messages import Command
from core.messages.maps import Chart
from core.radar.coast import Coast
from core.radar.shoreline import Shoreline

DECIMALS = 7  # of a degree, about a centimetre


class LoadShore(Command, frozen=True):
    """Replace the learnt shore by land given as WKT in degrees; without any, forget it."""

    wkt: str = ""


class Shores:
    """`charted` and `land`, which is both kinds together, are in local metres or None.

    While nothing ties the map frame to the earth, the shore learnt before is put by in degrees.
    """

    def __init__(self, learnt: Shoreline) -> None:
        self.coast: Coast | None = None
        self.land: shapely.Geometry | None = None
        self._learnt = learnt
        self._chart: Chart | None = None
        self._frame: LocalFrame | None = None
        self._put_by: shapely.Geometry | None = None
        self._joined: tuple[shapely.Geometry | None, shapely.Geometry | None] = (None, None)

    @property
    def charted(self) -> shapely.Geometry | None:
        return self.coast.land if self.coast and self._frame else None

    @property
    def has_chart(self) -> bool:
        return self._chart is not None

    def set_chart(self, chart: Chart) -> None:
        self._chart, self.coast = chart, None

    def load(self, command: LoadShore) -> None:
        area = shapely.from_wkt(command.wkt, on_invalid="ignore") if command.wkt else None
        self._put_by = None if area is None else shapely.make_valid(area)
        self._learnt.load(None)

    def reframe(self) -> None:
        """Call before the learnt shore is cleared for a new frame of reference."""
        if self._frame and self._learnt.land is not None:
            self._put_by = shapely.make_valid(in_degrees(self._learnt.land, self._frame))

    def place(self, frame: LocalFrame | None, here: Floats) -> None:
        """Bring the land up to date for own ship at that place."""
        self._frame = frame
        if frame and self._chart and not (self.coast and self.coast.serves(here)):
            self.coast = Coast(self._chart, frame, here)
        if frame and self._put_by is not None:
            self._learnt.load(Coast(Chart(0.0, self._put_by), frame, here).land)
            self._put_by = None
        charted, learnt = self.charted, self._learnt.land
        if charted is not self._joined[0] or learnt is not self._joined[1]:
            self._joined, self.land = (charted, learnt), _together(charted, learnt)


def in_degrees(land: shapely.Geometry, frame: LocalFrame) -> shapely.Geometry:
    def convert(points: Floats) -> Floats:
        converted = points.copy()
        converted[:, 1], converted[:, 0] = frame.to_degrees(points)
        return converted.round(DECIMALS)

    return shapely.transform(land, convert)


def as_chart(land: shapely.Geometry, frame: LocalFrame) -> Chart:
    """A learnt shore in the form in which it is saved."""
    return Chart(0.0, in_degrees(land, frame))


def _together(
    charted: shapely.Geometry | None, learnt: shapely.Geometry | None
) -> shapely.Geometry | None:
    """Polygons that do not overlap. A true union would have to read the whole chart."""
    if charted is None or learnt is None:
        return learnt if charted is None else charted
    near = shapely.make_valid(shapely.clip_by_rect(charted, *learnt.bounds))
    added = shapely.get_parts(shapely.difference(learnt, near))
    return shapely.multipolygons([*shapely.get_parts(charted), *added[shapely.area(added) > 0]])
