"""Robot localisation."""

from typing import Annotated, Literal

from core.settings.section import Section, about


class LocalisationSettings(Section, frozen=True):
    filter: Annotated[
        Literal["ekf", "ukf", "mht"], about("Extended, unscented or multi-hypothesis filter")
    ] = "mht"
    start: Annotated[
        tuple[float, float, float] | None,
        about("Start pose as x, y and heading; unknown if empty", "m, m, rad"),
    ] = None
    fix_timeout: Annotated[
        float, about("Age at which a pose from outside is stale", "s", 0.1, 60)
    ] = 2.0
