"""The robot's size and how it is driven."""

from typing import Annotated

from core.settings.section import Section, about


class RobotSettings(Section, frozen=True):
    radius: Annotated[float, about("Radius of the robot", "m", 0.01, 10)] = 0.1
    margin: Annotated[
        float, about("Gap that a path keeps beside the robot where it can", "m", 0, 10)
    ] = 0.1
    speed: Annotated[float, about("Greatest speed along a path", "m/s", 0.01, 20)] = 0.1
    turn_rate: Annotated[float, about("Greatest rate of turn", "°/s", 5, 1800)] = 90.0
    link_timeout: Annotated[
        float, about("Silence after which the link counts as lost", "s", 0.2, 10)
    ] = 1.0
    cell: Annotated[
        float, about("Cell of the planner's grid; 0 takes a quarter of the radius", "m", 0, 10)
    ] = 0.0
