"""The probability map of moving obstacles. The defaults suit people walking about a room."""

from typing import Annotated, Literal

from core.settings.section import Section, about


class ObstacleSettings(Section, frozen=True):
    count: Annotated[
        int, about("How many obstacles move about; 0 turns the map off", "", 0, 32)
    ] = 0
    at_most: Annotated[bool, about("The count is only an upper bound")] = False
    method: Annotated[
        Literal["bayes", "paper", "seen"],
        about("Use all evidence, detections alone as first published, or only the latest look"),
    ] = "bayes"
    area: Annotated[
        tuple[float, float, float, float] | None,
        about("Where they move: least x, least y, greatest x, greatest y; else the room", "m"),
    ] = None
    cell: Annotated[float, about("Side of a cell of the map", "m", 0.02, 100)] = 0.25
    step: Annotated[float, about("The longest step of a prediction", "s", 0.05, 5)] = 0.5

    speed: Annotated[float, about("Speed of an obstacle", "m/s", 0.01, 50)] = 1.0
    switch_rate: Annotated[
        float, about("How often an obstacle picks a new destination", "1/s", 0, 10)
    ] = 0.4
    stay_time: Annotated[
        float, about("Mean time until an obstacle leaves and another may come", "s", 1, 1e6)
    ] = 600.0
    radius: Annotated[float, about("Radius of an obstacle", "m", 0.01, 50)] = 0.3

    sensor_range: Annotated[
        float, about("Reach of the sensor, unless a look says what was visible", "m", 0.1, 1000)
    ] = 5.0
    sensor_angle: Annotated[float, about("Full angle of the sensor's cone", "°", 1, 360)] = 90.0
    sigma: Annotated[float, about("Error of a detection that states none", "m", 0.001, 50)] = 0.15
    detection: Annotated[
        float, about("Chance that one look finds an obstacle in view", "", 0.05, 0.99)
    ] = 0.9
    false_rate: Annotated[float, about("False detections in one look", "", 1e-4, 10)] = 0.05
    patience: Annotated[
        int, about("Looks that a lone detection waits for a second; 0 decides at once", "", 0, 50)
    ] = 2

    horizon: Annotated[float, about("How far ahead the map is predicted", "s", 0.5, 60)] = 10.0
    collision_price: Annotated[
        float, about("The detour that is as bad as one collision", "m", 0, 1e5)
    ] = 100.0
    risk_limit: Annotated[
        float, about("Chance of collision above which a better path is sought", "", 0.001, 1)
    ] = 0.03
    danger_limit: Annotated[
        float, about("Chance of collision above which a path is unsafe", "", 0.001, 1)
    ] = 0.4
    fetch: Annotated[
        tuple[float, float] | None, about("A place to go to at the start, and come back from", "m")
    ] = None
