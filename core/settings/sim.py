"""What the simulators read. No estimator does."""

from typing import Annotated, Literal

from core.settings.section import Section, about


class SimSettings(Section, frozen=True):
    seed: Annotated[int, about("Seed of all simulated noise", "", 0, 2**32 - 1)] = 0
    radar: Annotated[
        Literal["video", "plots"], about("Simulate spokes, or only the plots, which is faster")
    ] = "video"
