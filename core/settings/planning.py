"""Collision avoidance on the bridge."""

from typing import Annotated, Literal

from core.settings.section import Section, about


class PlanningSettings(Section, frozen=True):
    passing_distance: Annotated[
        float,
        about(
            "Least passing distance; 0 takes it from own length (0.5 NM for ships)", "m", 0, 10_000
        ),
    ] = 0.0
    warning_time: Annotated[
        float,
        about(
            "Warn this long before a target comes too close; 0 takes it from size and speed",
            "s",
            0,
            3600,
        ),
    ] = 0.0
    shore_clearance: Annotated[
        float, about("Least distance from the shore; 0 takes it from own length", "m", 0, 5000)
    ] = 0.0
    uncertainty: Annotated[
        float, about("Domains grow by this much of a track's predicted error", "σ", 0, 4)
    ] = 1.0
    compass_drift: Annotated[
        float,
        about("How fast the compass's error may change, which blurs far courses", "°/min", 0, 5),
    ] = 0.15
    harbour: Annotated[
        bool, about("Harbour mode: no alerts for moored boats, or for the shore")
    ] = False
    method: Annotated[
        Literal["rules", "paper"],
        about("With the steering rules, slowing and track errors, or by ship domains alone"),
    ] = "rules"
