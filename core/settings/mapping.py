"""The occupancy map."""

from typing import Annotated

from core.settings.section import Section, about


class MappingSettings(Section, frozen=True):
    enabled: Annotated[bool, about("Add laser scans to the map")] = True
    resolution: Annotated[float, about("Side of a cell", "m", 0.01, 2)] = 0.05
    hit: Annotated[
        float, about("Chance that the cell where a beam ends is occupied", "", 0.51, 0.99)
    ] = 0.85
    miss: Annotated[
        float, about("Chance that a cell which a beam crosses is occupied", "", 0.01, 0.49)
    ] = 0.4
    longest_beam: Annotated[
        float, about("A beam clears no farther than this, and marks nothing beyond", "m", 0.5, 200)
    ] = 30.0
