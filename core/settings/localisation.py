"""Robot localisation."""

from typing import Annotated, Literal

from core.settings.section import Section, about

Filter = Literal["ekf", "ukf", "mht"]


class LocalisationSettings(Section, frozen=True):
    filter: Annotated[Filter, about("Extended, unscented or multi-hypothesis filter")] = "mht"
    start: Annotated[
        tuple[float, float, float] | None,
        about("Start pose as x, y and heading; unknown if empty", "m, m, rad"),
    ] = None
    compare: Annotated[bool, about("Also run an EKF and a UKF, side by side")] = False
    use_ids: Annotated[bool, about("Believe the ids of landmark sightings")] = True
    calibrate: Annotated[bool, about("Learn the errors of the odometry and the sensor")] = True
    sensor_forward: Annotated[float, about("Landmark sensor ahead of the axle", "m", -5, 5)] = 0.0
    sensor_left: Annotated[float, about("Landmark sensor left of the centre", "m", -5, 5)] = 0.0
    sensor_turn: Annotated[float, about("Landmark sensor turned to the left", "°", -180, 180)] = 0.0
    range_noise: Annotated[
        float, about("Error of the range of a landmark near by", "m", 0.001, 5)
    ] = 0.02
    range_noise_share: Annotated[float, about("Further error, per metre of range", "", 0, 0.5)] = (
        0.012
    )
    bearing_noise: Annotated[float, about("Error of the bearing of a landmark", "°", 0.01, 30)] = (
        1.0
    )
    wall_noise: Annotated[
        float, about("Error of the room's map, as the laser sees it", "m", 0.005, 1)
    ] = 0.04
    motion_noise: Annotated[
        Literal["travel", "squares"],
        about("Odometry errs with the way travelled, or with the squares of the rates"),
    ] = "travel"
    distance_noise_per_metre: Annotated[
        float, about("Odometry: error of distance after 1 m driven", "m", 0, 1)
    ] = 0.04
    distance_noise_per_rad: Annotated[
        float, about("Odometry: error of distance after 1 rad turned", "m", 0, 1)
    ] = 0.02
    heading_noise_per_metre: Annotated[
        float, about("Odometry: error of heading after 1 m driven", "rad", 0, 1)
    ] = 0.04
    heading_noise_per_rad: Annotated[
        float, about("Odometry: error of heading after 1 rad turned", "rad", 0, 1)
    ] = 0.09
    gate: Annotated[float, about("A sighting further out is not used", "σ", 2, 10)] = 4.0
    clutter: Annotated[
        float,
        about(
            "Least share of walls and unlabelled sightings that are not on the map", "", 0.01, 0.9
        ),
    ] = 0.3
    hypotheses: Annotated[int, about("The most hypotheses that are kept", "", 4, 2000)] = 400
    most_uncertainty: Annotated[
        float, about("The robot is not driven with a position less sure than this", "m", 0.02, 50)
    ] = 0.5
    longest_delay: Annotated[
        float, about("A sighting or scan that comes later is dropped", "s", 0, 5)
    ] = 3.0
    fix_timeout: Annotated[
        float, about("Age at which a pose from outside is stale", "s", 0.1, 60)
    ] = 2.0
