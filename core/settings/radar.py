"""The radar's installation, and plot extraction."""

from typing import Annotated

from core.settings.section import Section, about


class RadarSettings(Section, frozen=True):
    beam_width: Annotated[
        float, about("Horizontal beam width; 0 takes it from the radar's model", "°", 0, 15)
    ] = 0.0
    lit_probability: Annotated[
        float,
        about("Chance that one spoke reports a cell as lit (p of the binomial)", "", 0.05, 0.95),
    ] = 0.5
    bearing_offset: Annotated[float, about("Added to every bearing, clockwise", "°", -180, 180)] = (
        0.0
    )
    range_scale: Annotated[float, about("Factor on every range", "", 0.8, 1.2)] = 1.0
    antenna_forward: Annotated[float, about("Radar ahead of the GPS antenna", "m", -400, 400)] = 0.0
    antenna_starboard: Annotated[
        float, about("Radar to starboard of the GPS antenna", "m", -50, 50)
    ] = 0.0
    least_range: Annotated[
        float, about("Echoes nearer than this are own ship and her wash", "m", 0, 500)
    ] = 10.0
    least_cells: Annotated[int, about("The smallest echo that makes a plot", "cells", 1, 1000)] = 4
    shore_margin: Annotated[
        float, about("Plots this near the charted shore count as land", "m", 0, 1000)
    ] = 10.0
    stream: Annotated[
        str, about("Part of the address of the spoke stream to use, if there are several")
    ] = ""
