"""The running map: looks in, beliefs out, and a short past that the operator can overrule."""

import functools
from dataclasses import dataclass, field, replace

import msgspec
import shapely

from core.geometry import Floats
from core.hypotheses import Verdict
from core.obstacles.belief import Belief, Look
from core.obstacles.field import Field
from core.obstacles.register import Association
from core.obstacles.risk import Forecast
from core.settings.obstacles import ObstacleSettings

MEMORY = 10.0  # s; between this and twice this much of the past can be judged
MOST_LOOKS = 100  # in that time, so that a verdict is quick to apply
DOUBT = 0.1  # error above which following an obstacle is a decision worth showing
SHAPING = ("count", "at_most", "method", "cell")  # a change of these starts afresh

_forecast = functools.lru_cache(maxsize=1)(Forecast)  # asked for several times at one moment


@dataclass
class _Stretch:
    start: Belief
    looks: list[Look] = field(default_factory=list)


class ObstacleMap:
    """Densities of moving obstacles over an area.

    The latest looks are kept, with the belief before them. A verdict, or a change of the area or
    of the number of obstacles, runs them through the filter again.
    """

    def __init__(self, area: shapely.Geometry, settings: ObstacleSettings, time: float) -> None:
        self.belief = Belief.ignorant(Field(area, settings.cell), settings, time)
        self.decisions: dict[str, Association] = {}  # those that can still be judged, oldest first
        self.verdicts: dict[str, dict[int, Verdict]] = {}
        self._stretches = [_Stretch(self.belief)]
        self._looks = 0

    def look(self, time: float, positions: Floats, sigmas: Floats, outline: Floats) -> None:
        """Take detections (m, 2) with their errors (m,), and the outline (n, 2) of the view."""
        latest = self._stretches[-1]
        if time - latest.start.time > MEMORY or len(latest.looks) >= MOST_LOOKS:
            self._stretches = [latest, _Stretch(self.belief)]
            kept = {key for look in latest.looks for key in look.keys}
            self.decisions = {key: one for key, one in self.decisions.items() if key in kept}
            self.verdicts = {key: one for key, one in self.verdicts.items() if key in kept}
        self._looks += 1
        look = Look(self._looks, time, positions, sigmas, outline)
        self._stretches[-1].looks.append(look)
        self._take(look)

    def wait(self, time: float) -> None:
        """Let time pass without a look."""
        self.belief = self.belief.at(time)

    def forecast(self, time: float, robot_radius: float) -> Forecast:
        """The map ahead of that time, as a robot of that radius meets it."""
        return _forecast(self.belief, time, robot_radius)

    def judge(self, key: str, source: int, verdict: Verdict | None) -> None:
        """Confirm or rule out one source of a detection; None takes the verdict back."""
        if key not in self.decisions or source not in self.decisions[key].chances:
            return
        standing = {
            other: old
            for other, old in self.verdicts.get(key, {}).items()
            if other != source and not old == verdict == "confirmed"
        }
        self.verdicts[key] = standing | ({source: verdict} if verdict else {})
        self._again(self._stretches[0].start)

    def configure(self, area: shapely.Geometry, settings: ObstacleSettings) -> None:
        old = self.belief.settings
        shaping = msgspec.structs.replace(old, **{key: getattr(settings, key) for key in SHAPING})
        if shaping == old and area.equals(self.belief.field.area):
            self.belief = replace(self.belief, settings=settings)
            for stretch in self._stretches:
                stretch.start = replace(stretch.start, settings=settings)
            return
        self.verdicts = {}
        ground = Field(area, settings.cell)
        self._again(Belief.ignorant(ground, settings, self._stretches[0].start.time))

    def _again(self, start: Belief) -> None:
        now, self.belief, self.decisions = self.belief.time, start, {}
        for stretch in self._stretches:
            stretch.start = self.belief
            for look in stretch.looks:
                self._take(look)
        self.wait(now)

    def _take(self, look: Look) -> None:
        self.belief = self.belief.after(look, self.verdicts)
        for one in self.belief.associations:
            notable = one.state != "followed" or one.error > DOUBT or one.key in self.verdicts
            if one.key in self.decisions or (notable and one.key in look.keys):
                self.decisions[one.key] = one
