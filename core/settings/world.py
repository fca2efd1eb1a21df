"""The world model of named objects. What each class of object does is in the knowledge base."""

from typing import Annotated, Literal

from core.settings.section import Section, about


class WorldSettings(Section, frozen=True):
    enabled: Annotated[bool, about("Keep a world model of the detected objects")] = True
    knowledge: Annotated[
        str, about("Knowledge base: a TOML file, or the name of a built-in one; empty for default")
    ] = ""
    method: Annotated[
        Literal["extended", "paper"],
        about("Anchoring with continuous attributes and merged detections, or as first published"),
    ] = "extended"
    hypotheses: Annotated[
        int, about("Most hypotheses kept for each independent cluster of objects", "", 1, 2000)
    ] = 100
    prune: Annotated[
        float, about("Odds against the best below which a hypothesis goes; 0 keeps all", "", 0, 0.1)
    ] = 1e-4
    gate: Annotated[
        float, about("How far from its prediction an object can be detected", "σ", 1, 100)
    ] = 5.0
    history: Annotated[
        float, about("Age at which a doubt is settled for the likelier side", "s", 0.1, 86400)
    ] = 120.0
    sigma: Annotated[
        float, about("Position error of a detection that states none", "m", 1e-5, 100)
    ] = 0.05
    camera_width: Annotated[
        float, about("Width of the surface that a camera's picture spans", "m", 1e-3, 1000)
    ] = 1.0
    camera_rate: Annotated[
        float, about("Pictures a second in a folder of images", "Hz", 0.01, 1000)
    ] = 10.0
    smallest_blob: Annotated[
        float, about("Smallest colour blob that counts, as a share of the picture", "%", 0, 100)
    ] = 0.05
