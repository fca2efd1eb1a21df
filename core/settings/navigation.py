"""Own ship's heading and position."""

from typing import Annotated

from core.settings.section import Section, about


class NavigationSettings(Section, frozen=True):
    heading_sources: Annotated[
        tuple[str, ...], about("Preferred compasses, best first: part of a name, such as HEHDT")
    ] = ()
    position_sources: Annotated[
        tuple[str, ...], about("Preferred receivers, best first: part of a name, such as COM3")
    ] = ()
    variation: (
        Annotated[
            float, about("Magnetic variation, east positive; empty: as received", "°", -180, 180)
        ]
        | None
    ) = None
    heading_timeout: Annotated[float, about("A heading older than this is stale", "s", 0.5, 30)] = (
        3.0
    )
    position_timeout: Annotated[
        float, about("A position older than this is stale", "s", 1, 120)
    ] = 6.0
    position_noise: Annotated[float, about("Scatter of a fix (sigma)", "m", 0.01, 100)] = 1.5
    need_checksum: Annotated[bool, about("Reject NMEA sentences that have no checksum")] = True
