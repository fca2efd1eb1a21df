"""Own ship."""

from typing import Annotated

from core.settings.section import Section, about


class VesselSettings(Section, frozen=True):
    length: Annotated[float, about("Length overall", "m", 1, 500)] = 8.0
    mmsi: (
        Annotated[int, about("Her own AIS number, so that she is no target", "", 1, 999_999_999)]
        | None
    ) = None
    turning_radius: Annotated[float, about("Radius of the turning circle", "m", 1, 5000)] = 25.0
    acceleration: Annotated[float, about("How fast she gains or loses way", "m/s²", 0.001, 5)] = (
        0.25
    )
