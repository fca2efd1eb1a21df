"""Where targets and echoes have been. It is kept by the station, so a pause or a seek is right."""

import math
from collections.abc import Mapping, Sequence

import msgspec
import numpy as np

from core.geometry import Floats
from core.radar.scan import Plots
from core.vessels import OwnShip, Target

KEPT = 360.0  # s
RADAR_STEP, AIS_STEP = 2.0, 10.0  # s between entries, at the least
MOST_ECHOES = 8000

# The columns of an entry. An echo has the first three.
TIME, POSITION, OFFSET, VELOCITY, SHARES = 0, slice(1, 3), slice(3, 5), slice(5, 7), slice(7, None)


class Logbook(msgspec.Struct, frozen=True):
    """Entries oldest first. `OFFSET` is from own ship as she then lay, `SHARES` are the models'."""

    targets: Mapping[int, Floats] = {}
    echoes: Floats = msgspec.field(default_factory=lambda: np.empty((0, 5)))

    def with_targets(self, own: OwnShip, targets: Sequence[Target]) -> "Logbook":
        """Those that are no longer shown are forgotten."""
        pages = {}
        for target in targets:
            page = self.targets.get(target.id)
            since = math.inf if page is None else abs(own.time - page[-1, TIME])
            if target.status == "tracked" and since >= (
                RADAR_STEP if target.by_radar else AIS_STEP
            ):
                shares = target.models if target.by_radar else np.full(len(target.models), np.nan)
                offset = target.position - own.position
                entry = np.concatenate(
                    [[own.time], target.position, offset, target.velocity, shares]
                )
                page = entry[None] if page is None else np.vstack([_recent(page, own.time), entry])
            if page is not None:
                pages[target.id] = page
        return Logbook(pages, self.echoes)

    def with_echoes(self, time: float, plots: Plots) -> "Logbook":
        entries = np.column_stack([plots.times, plots.positions, plots.positions - plots.origins])
        echoes = np.concatenate([_recent(self.echoes, time), entries])
        return Logbook(self.targets, echoes[-MOST_ECHOES:])


def _recent(entries: Floats, time: float) -> Floats:
    ages = time - entries[:, TIME]
    return entries[(ages >= 0) & (ages <= KEPT)]
