"""Radar target tracking."""

from typing import Annotated, Literal

from core.settings.section import Section, about

Zone = tuple[float, float, float, float]
_ZONE = "Two ranges, then two bearings clockwise from the bow; equal bearings make a ring"


class TrackingSettings(Section, frozen=True):
    automatic: Annotated[
        bool, about("Acquire every echo; otherwise only by hand and inside guard zones")
    ] = True
    models: Annotated[
        Literal["all", "paper", "CV", "CTRV", "CA"],
        about("Motion models: from anchored to hard turning, the paper's three, or one of those"),
    ] = "all"
    association: Annotated[
        Literal["propagation", "permanent"],
        about("Joint association by belief propagation, or by the paper's permanent bound"),
    ] = "propagation"

    range_sigma: Annotated[float, about("Plot noise in range", "m", 0.1, 500)] = 3.0
    range_sigma_share: Annotated[
        float, about("Further range noise, as a share of the range", "", 0, 0.05)
    ] = 0.001
    bearing_sigma: Annotated[float, about("Plot noise in bearing", "°", 0.01, 10)] = 1.0
    glint: Annotated[float, about("How far an echo jumps about its target", "m", 0, 200)] = 4.0
    adapt_noise: Annotated[bool, about("Scale the plot noise to what the plots show")] = True
    compass_wander: Annotated[
        float, about("How far the compass error drifts in a minute", "°", 0, 10)
    ] = 0.2

    detection: Annotated[
        float, about("Chance that a target in plain view gives a plot", "", 0.3, 0.99)
    ] = 0.85
    usual_speed: Annotated[
        float, about("Deviation of a new target's velocity, each way", "m/s", 0.5, 30)
    ] = 6.0
    confirm: Annotated[
        float, about("Existence probability at which a target is tracked", "", 0.5, 0.9999)
    ] = 0.95
    acquisition_time: Annotated[
        float,
        about("Wait for a steady vector, since bearing noise grows with range", "s/NM", 0, 600),
    ] = 50.0
    coast: Annotated[float, about("The longest that an unseen target is kept", "s", 5, 300)] = 30.0
    lost_time: Annotated[float, about("How long a lost target stays on show", "s", 0, 600)] = 30.0
    lost_map_after: Annotated[
        float, about("A target unseen for this long goes on the map of lost targets", "s", 1, 600)
    ] = 10.0
    lost_map_time: Annotated[
        float, about("How long it stays on that map; 0 turns the map off", "s", 0, 3600)
    ] = 180.0
    lost_map_leg: Annotated[
        float, about("Typical time for which a lost boat holds its course and speed", "s", 5, 3600)
    ] = 60.0
    stationary_speed: Annotated[
        float, about("Targets slower than this are shown as stationary", "m/s", 0, 3)
    ] = 0.25

    ghost_range: Annotated[
        float, about("Targets nearer than this cast multipath ghosts; 0 for none", "m", 0, 3000)
    ] = 250.0
    ghost_breadth: Annotated[
        float,
        about("Ghosts lie behind their parent, or this far to either side of it", "m", 1, 200),
    ] = 25.0
    split_distance: Annotated[
        float, about("A plot this near a target may be a piece of its echo", "m", 0, 300)
    ] = 25.0

    guard_zone_1: Annotated[Zone | None, about(_ZONE, "m, m, °, °")] = None
    guard_zone_2: Annotated[Zone | None, about(_ZONE, "m, m, °, °")] = None

    learn_shore: Annotated[bool, about("Learn the shore from the radar picture")] = True
    least_shore: Annotated[
        float, about("A lasting echo shorter than this is an object, not land", "m", 10, 2000)
    ] = 60.0
    longest_ship: Annotated[float, about("A longer echo is never tracked", "m", 20, 2000)] = 450.0
    ais_timeout: Annotated[
        float, about("An AIS target silent for this long is lost", "s", 30, 3600)
    ] = 400.0
