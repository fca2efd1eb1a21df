"""Where unseen moving obstacles probably are (after Jun and D'Andrea), and the risk of a path."""

from core.obstacles.belief import Belief
from core.obstacles.estimator import ObstacleMap
from core.obstacles.heat import Heat
from core.obstacles.lost import LostTargets
from core.obstacles.risk import Forecast

__all__ = ["Belief", "Forecast", "Heat", "LostTargets", "ObstacleMap"]
