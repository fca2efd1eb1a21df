"""Robot paths that weigh length against the risk of moving obstacles, and are watched for it."""

from typing import NamedTuple

import numpy as np

from core.decisions import Suggestion
from core.geometry import Pose
from core.messages import Mark
from core.obstacles.estimator import ObstacleMap
from core.obstacles.risk import Forecast
from core.paths import Path
from core.stations.lab.legs import Leg
from core.stations.lab.part import Context
from core.stations.lab.routing import NEAR_ENOUGH, Floors, suggest
from core.stations.lab.situation import Situation

ALERT = "obstacles/risk"
WORTHWHILE = 0.005  # the least gain, in collisions, for which a path is replaced


class _Option(NamedTuple):
    suggestion: Suggestion
    chance: float


class RiskPlanner:
    """The navigator's planner while the map is on. A path costs metres + price * risk."""

    def __init__(self, estimator: ObstacleMap) -> None:
        self.estimator = estimator
        self.chance: float | None = None  # of a collision on the rest of the path under way
        self._tolerated = 0.0  # the chance that the operator has accepted
        self._rejected = False  # whether a replacement for this path has been turned down
        self._flagged = False

    def plan(self, lab: Situation, floors: Floors, start: Pose, leg: Leg) -> Suggestion | None:
        option = self._search(lab, floors, start, leg)
        return option.suggestion if option else None

    def departed(self, lab: Context) -> None:
        """A path was accepted, with the risk that it has now."""
        rest = lab.navigator.remaining()
        self.chance = self._tolerated = self._forecast(lab).chance(rest) if rest else 0.0
        self.stand_down(lab)

    def rejected(self) -> None:
        """The operator keeps to the path under way, and is asked again only if it gets worse."""
        self._tolerated, self._rejected, self._flagged = self.chance or 0.0, True, False

    def stand_down(self, lab: Context) -> None:
        self._flagged = self._rejected = False
        lab.alerts.clear(ALERT)

    def guard(self, lab: Context) -> None:
        """Stop the robot if its path has become unsafe and no other has been accepted."""
        if lab.navigator.leg is None:
            self.chance = None
            if lab.navigator.offered is None:
                self.stand_down(lab)
        elif self._flagged and (self.chance or 0.0) > lab.settings.obstacles.danger_limit:
            text = f"Robot stopped: {self.chance:.0%} risk of a collision on its path"
            lab.alerts.raise_(lab.time, ALERT, "warning", text)
            lab.navigator.stop("the path turned unsafe")

    def review(self, lab: Context) -> None:
        """Weigh the path under way again, and bring what is on offer up to date."""
        navigator, pose = lab.navigator, lab.pose_at(lab.time)
        leg, rest, offered = navigator.leg, navigator.remaining(), navigator.offered
        if pose is None:
            return
        if leg is not None and rest is not None:
            self._review_path(lab, pose, leg, rest)
        if offered is not None and offered != leg and not navigator.go_to(offered):
            navigator.withdraw()

    def _review_path(self, lab: Context, pose: Pose, leg: Leg, rest: Path) -> None:
        settings, navigator = lab.settings.obstacles, lab.navigator
        self.chance = chance = self._forecast(lab).chance(rest)
        worse = chance > self._tolerated + settings.risk_limit
        sought = chance > settings.risk_limit and (worse or not self._rejected)
        option = self._search(lab, navigator.floors, pose, leg) if sought else None
        path, other = (option.suggestion.path, option.chance) if option else (rest, chance)
        saving = _cost(lab, rest, chance) - _cost(lab, path, other)
        better = other < chance and saving > WORTHWHILE * settings.collision_price
        self._flagged = better or (worse and chance > settings.danger_limit)
        if not self._flagged:
            if navigator.offered == leg:
                navigator.withdraw()
            if not worse:
                lab.alerts.clear(ALERT)
                return
        remedy = f"another has {other:.0%}" if better else "no other is better"
        text = f"The accepted path has a {chance:.0%} risk of collision; {remedy}"
        if self._flagged and option and navigator.offered in (None, leg):
            navigator.offer(leg, option.suggestion)
            if navigator.offered is None:  # taken at once, as part of an accepted series
                lab.emit(Mark(lab.time, "decision", f"Replanned: risk {chance:.0%} to {other:.0%}"))
                return
        lab.alerts.raise_(lab.time, ALERT, "warning" if self._flagged else "caution", text)

    def _forecast(self, lab: Situation) -> Forecast:
        return self.estimator.forecast(lab.time, lab.settings.robot.radius)

    def _search(self, lab: Situation, floors: Floors, start: Pose, leg: Leg) -> _Option | None:
        """Space and time make many nodes, so coarse floors go first."""
        robot, forecast = lab.settings.robot, self._forecast(lab)
        for floor, unmapped in floors.to_try([start[:2], leg.goal], coarse_first=True):
            risk, slack = forecast.risk(floor.grid, robot.speed), NEAR_ENOUGH * robot.radius
            path = floor.path(
                start[:2], leg.goal, robot.speed, lab.time, risk=risk, tolerance=slack
            )
            if path is not None:
                chance = forecast.chance(path)
                remark = f"collision risk {'under 1%' if chance < 0.005 else f'{chance:.0%}'}"
                safe = chance <= lab.settings.obstacles.danger_limit
                return _Option(suggest(leg, path, remark, safe=safe, unmapped=unmapped), chance)
        return None


def _cost(lab: Context, path: Path, chance: float) -> float:
    """In metres, with a wait counted as the distance that could have been driven."""
    metres = float(np.ptp(path.times)) * lab.settings.robot.speed
    return metres - lab.settings.obstacles.collision_price * float(np.log(1 - chance + 1e-12))
