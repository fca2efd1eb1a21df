"""The odour search."""

from typing import Annotated, Literal

from core.settings.section import Section, about


class OdourSettings(Section, frozen=True):
    method: Annotated[
        Literal["informed", "paper"],
        about("Search by expected information, or sector by sector as Kowadlo and Russell do"),
    ] = "informed"
    hypotheses: Annotated[int, about("The most airflows that are weighed", "", 1, 64)] = 12
    map_error: Annotated[
        float, about("Standard deviation of an obstacle's place on the map", "m", 0, 1)
    ] = 0.04
    clearance: Annotated[
        float, about("Least gap between the robot and a mapped surface", "m", 0, 2)
    ] = 0.06
    inlet_speed: Annotated[float, about("Speed of the air at an inlet", "m/s", 0.01, 20)] = 0.5
    vane_threshold: Annotated[float, about("Slowest wind that turns the vane", "m/s", 0.001, 2)] = (
        0.03
    )
    rise_time: Annotated[float, about("Time constant of the gas sensor, rising", "s", 0.01, 60)] = (
        2.0
    )
    fall_time: Annotated[
        float, about("Time constant of the gas sensor, falling", "s", 0.01, 300)
    ] = 8.0
    detection_limit: Annotated[
        float, about("Gas readings below this cannot be told from clean air", "", 1e-9, 1e9)
    ] = 0.01
    outlet_reading: Annotated[
        float, about("Gas reading expected at an outlet, to within a factor of 30", "", 1e-9, 1e9)
    ] = 1.0
    dwell: Annotated[float, about("Time spent sniffing at each stop", "s", 0.5, 120)] = 4.0
    confidence: Annotated[
        float, about("Probability at which the source counts as found", "", 0.5, 0.999)
    ] = 0.95
    most_travel: Annotated[
        float,
        about(
            "Distance after which a search gives up; 0 takes 2.5 × the room's perimeter",
            "m",
            0,
            1e4,
        ),
    ] = 0.0
    field: Annotated[str, about("Simulation: CSV file of the true wind and gas")] = ""
    gas_column: Annotated[
        str, about("Simulation: the column of the field to smell; empty takes the first")
    ] = ""
    start: Annotated[
        tuple[float, float, float] | None,
        about("Simulation: the robot's first x, y and heading", "m, m, rad"),
    ] = None
